// A whole scene and its plan. What never moves is apart from what does, so that it can be cached.
import type { Point, Scenario } from "../core/types";
import { halfWidth } from "../state/body";
import { robotsOf, type Pose, type Robot } from "../state/scene";
import type { Track } from "../worker/frames";
import { boundsOf } from "./bounds";
import { faded, makeBrush, paint, type Brush, type Viewport } from "./brush";
import { drawArena, drawGrid, floorOf } from "./floor";
import { drawFollow } from "./follow";
import { drawHeat } from "./heat";
import { motionOf, offsetAt, poseAt, type Motion } from "./motion";
import { drawFixed, drawObstacle, drawRoute, isFixed, middleOf } from "./obstacles";
import { fade, robotColor } from "./palette";
import {
  drawBody,
  drawGoal,
  drawName,
  drawStart,
  drawWaypoints,
  SMALLEST_DETAILED,
} from "./robots";
import { drawBodyReach, drawCentreReach, drawTube, pathOf } from "./tubes";

/** More names than this would hide the robots. */
const MOST_NAMES = 12;

/**
 * How far a plan can be trusted: `draft` is still being solved, `trailing` is a moment behind a
 * drag, and `stale` is of an older scene.
 */
export type Standing = "final" | "draft" | "trailing" | "stale";

const OPACITY: Record<Standing, number> = { final: 1, draft: 0.75, trailing: 0.65, stale: 0.35 };

export interface Picture {
  scene: Scenario;
  robots: Robot[];
  motion?: Motion;
  standing: Standing;
  /** Whether to leave out the grid and text. */
  plain?: boolean;
  /** The paths that the bodies take, by robot, if noise has pushed them off the plan. */
  pushed?: Pose[][];
}

/** From 1 up: how much paler lines must be for so many robots to stand out on them. */
export const crowdingOf = (robots: number) => Math.max(1, Math.min(robots / MOST_NAMES, 3));

function drawPlan(brush: Brush, { movers }: Motion, standing: Standing): void {
  const crowding = crowdingOf(movers.length);
  const colorOf = (index: number) =>
    standing === "stale" ? brush.colors.muted : robotColor(index);
  movers.forEach((mover, index) => drawTube(brush, mover, colorOf(index), crowding));
  movers.forEach(({ poses, robot }, index) => {
    if (brush.orbit && robot.flies) {
      const shadow = poses.map((pose) => ({ ...pose, height: 0 }));
      paint(brush, pathOf(brush, shadow), { stroke: fade(brush.colors.text, 0.15) });
    }
    const dash = standing === "final" ? undefined : [6, 5];
    paint(brush, pathOf(brush, poses), {
      stroke: fade(colorOf(index), 1 / crowding),
      width: 1.25,
      dash,
    });
  });
}

/** The floor, the fixed obstacles of the top view, the tubes and paths, and the starts and goals. */
export function drawStill(brush: Brush, { scene, robots, motion, standing, plain }: Picture): void {
  const floor = floorOf(brush, () => boundsOf(scene, motion));
  if (!plain) drawGrid(brush, floor);
  drawHeat(brush, scene, floor);
  if (scene.arena) drawArena(brush, scene.arena);
  // Under the paths, so that one through a wall is seen.
  if (!brush.orbit) drawFixed(brush, scene.obstacles?.filter(isFixed) ?? []);
  for (const obstacle of scene.obstacles ?? []) drawRoute(brush, obstacle);
  if (motion) faded(brush, OPACITY[standing], () => drawPlan(brush, motion, standing));
  robots.forEach((robot, index) => {
    drawGoal(brush, robot, robotColor(index));
    drawWaypoints(brush, robot, robotColor(index), !plain);
    drawStart(brush, robot, robotColor(index));
  });
}

/** A robot where it is now, with the mover that holds its tube, if it has a plan. */
function castAt({ robots, motion, standing, pushed }: Picture, seconds: number) {
  // Bodies on a stale path would look like a plan of this scene, so they wait at their starts.
  const current = standing === "stale" || standing === "trailing" ? undefined : motion;
  const step = seconds / (current?.scene.dt ?? 1);
  return robots.map((robot, index) => {
    const mover = current?.movers[index];
    const pose = poseAt(pushed?.[index] ?? mover?.poses ?? [], step) ?? robot.start;
    return { robot, mover, pose, step, color: robotColor(index) };
  });
}

/** Pillars have no top, so they are drawn to above the highest flight. */
function pillarHeight({ robots, motion }: Picture): number {
  const tops = robots.map(({ start, goal, radius }, index) => {
    const poses = [start, goal ?? start, ...(motion?.movers[index]?.poses ?? [])];
    return poses.reduce((top, { height }) => Math.max(top, height), 0) + 2 * radius;
  });
  return Math.max(0, ...tops);
}

/** The other obstacles, bodies and reachable sets at one time, the furthest first. */
export function drawMoment(brush: Brush, picture: Picture, seconds: number): void {
  const { scene, plain } = picture;
  const cast = castAt(picture, seconds);
  for (const link of scene.follow ?? []) {
    const [follower, leader] = [link.follower, link.leader].map((name) =>
      cast.find(({ robot }) => robot.name === name),
    );
    if (follower && leader) drawFollow(brush, link, follower.pose, leader.pose, follower.color);
  }

  const tallest = brush.orbit ? pillarHeight(picture) : 0;
  const obstacles = (scene.obstacles ?? []).filter((it) => brush.orbit ?? !isFixed(it));
  const things: { foot: Point; draw: () => void }[] = [
    ...obstacles.map((obstacle) => ({
      foot: middleOf(obstacle, offsetAt(obstacle, seconds)),
      draw: () => drawObstacle(brush, obstacle, seconds, tallest),
    })),
    ...cast.map(({ robot, mover, pose, step, color }) => ({
      foot: pose.position,
      draw: () => {
        if (mover) drawBodyReach(brush, mover, color, step);
        drawBody(brush, robot, pose, color);
        const { canvas, text } = brush.colors;
        const ink = { fill: fade(canvas, 0.18), stroke: fade(text, 0.6) };
        if (mover && halfWidth(robot) * brush.scale >= SMALLEST_DETAILED)
          drawCentreReach(brush, mover, step, ink);
      },
    })),
  ];
  if (brush.orbit) things.sort((a, b) => brush.project(a.foot)[1] - brush.project(b.foot)[1]);
  for (const { draw } of things) draw();

  if (plain || cast.length > MOST_NAMES) return;
  for (const { robot, pose } of cast) drawName(brush, robot, pose);
}

/** A small picture of a resolved scenario, with its plan part of the way in. */
export function drawPicture(
  context: CanvasRenderingContext2D,
  view: Viewport,
  scene: Scenario,
  tracks?: Track[],
): void {
  const brush = makeBrush(context, view);
  const motion = tracks && motionOf(scene, tracks);
  const picture: Picture = {
    scene,
    robots: robotsOf(scene),
    motion,
    standing: "final",
    plain: true,
  };
  drawStill(brush, picture);
  drawMoment(brush, picture, motion ? 0.3 * scene.dt * motion.scene.steps : 0);
}
