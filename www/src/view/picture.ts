// A whole scene and its plan. What never moves is apart from what does, so that it can be cached.
import type { Obstacle, Point, Scenario } from "../core/types";
import { boxAround, inBox } from "../editing/geometry";
import { halfWidth } from "../state/body";
import { robotsOf, type Pose, type Robot } from "../state/scene";
import type { Track } from "../worker/frames";
import { boundsOf } from "./bounds";
import {
  faded,
  isolated,
  line,
  makeBrush,
  paint,
  place,
  polygon,
  type Brush,
  type Viewport,
} from "./brush";
import { drawArena, drawGrid, floorOf } from "./floor";
import { drawFollow } from "./follow";
import { drawHeat } from "./heat";
import { drawLane } from "./lanes";
import {
  isFixed,
  motionOf,
  existsAt,
  obstacleAt,
  poseAt,
  type Motion,
  type Traveller,
} from "./motion";
import { drawMover, drawReach, expectedAt } from "./movers";
import { stretchesBefore } from "./occlusion";
import { cornersOfObstacle, drawFixed, drawObstacle, drawRoute, middleOf } from "./obstacles";
import { fade, robotColor } from "./palette";
import {
  drawBody,
  drawGoal,
  drawName,
  drawRegion,
  drawStart,
  drawWaypoints,
  SMALLEST_DETAILED,
} from "./robots";
import { grow } from "./sweep";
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

/** The tubes and paths, or only the `stretches` of each. */
function drawPlan(
  brush: Brush,
  { motion, standing, plain }: Picture,
  stretches = (traveller: Traveller) => [traveller],
): void {
  const travellers = motion?.travellers ?? [];
  const crowding = plain ? 1 : crowdingOf(travellers.length);
  const colorOf = (index: number) =>
    standing === "stale" ? brush.colors.muted : robotColor(index);
  const drawn = travellers.flatMap((traveller, index) =>
    (traveller.robot.placed ? stretches(traveller) : []).map((it) => [it, index] as const),
  );
  drawn.forEach(([traveller, index]) => drawTube(brush, traveller, colorOf(index), crowding));
  drawn.forEach(([{ poses, robot }, index]) => {
    if (brush.orbit && robot.flies) {
      const shadow = poses.map((pose) => ({ ...pose, height: 0 }));
      paint(brush, pathOf(brush, shadow), { stroke: fade(brush.colors.text, 0.15) });
    }
    const dash = standing === "final" ? undefined : [6, 5];
    paint(brush, pathOf(brush, poses), {
      stroke: fade(colorOf(index), 1 / crowding),
      // A small picture is shown at half its size.
      width: plain ? 2.5 : 1.25,
      dash,
    });
  });
}

/** The floor, the fixed obstacles of the top view, the tubes and paths, and the starts and goals. */
export function drawStill(brush: Brush, picture: Picture): void {
  const { scene, robots, motion, standing, plain } = picture;
  const floor = floorOf(brush, () => boundsOf(scene, motion));
  if (!plain) drawGrid(brush, floor);
  drawHeat(brush, scene, floor);
  if (scene.arena) drawArena(brush, scene.arena);
  // Under the paths, so that one through a wall is seen.
  if (!brush.orbit) drawFixed(brush, scene.obstacles?.filter(isFixed) ?? []);
  for (const obstacle of scene.obstacles ?? []) drawRoute(brush, obstacle);
  robots.forEach(({ agent: { lane } }, index) => lane && drawLane(brush, lane, robotColor(index)));
  faded(brush, OPACITY[standing], () => drawPlan(brush, picture));
  robots.forEach((robot, index) => {
    if (!robot.placed) return;
    drawRegion(brush, robot, robotColor(index));
    drawGoal(brush, robot, robotColor(index));
    drawWaypoints(brush, robot, robotColor(index), !plain);
    drawStart(brush, robot, robotColor(index));
  });
}

/** A robot where it is now, with the traveller that holds its tube, if it has a plan. */
export function castAt({ robots, motion, standing, pushed }: Picture, seconds: number) {
  // Bodies on a stale path would look like a plan of this scene, so they wait at their starts.
  const current = standing === "stale" || standing === "trailing" ? undefined : motion;
  const step = seconds / (current?.scene.dt ?? 1);
  return robots.map((robot, index) => {
    const traveller = current?.travellers[index];
    const pose = poseAt(pushed?.[index] ?? traveller?.poses ?? [], step) ?? robot.start;
    return { robot, traveller, pose, step, color: robotColor(index) };
  });
}

/** Pillars have no top, so they are drawn to above the highest flight. */
function pillarHeight({ robots, motion }: Picture): number {
  const tops = robots.map(({ start, goal, radius }, index) => {
    const poses = [start, goal ?? start, ...(motion?.travellers[index]?.poses ?? [])];
    return poses.reduce((top, { height }) => Math.max(top, height), 0) + 2 * radius;
  });
  return Math.max(0, ...tops);
}

/** An obstacle over the still picture, with what it must not hide drawn on it again. */
function drawOver(brush: Brush, picture: Picture, obstacle: Obstacle, height: number): void {
  drawObstacle(brush, obstacle, height);
  const corners = cornersOfObstacle(obstacle);
  const [foot = [], top = []] = [0, height].map((up) =>
    corners.map((corner) => brush.project(corner, up)),
  );
  const box = boxAround([...foot, ...top]);
  isolated(brush, () => {
    if (!brush.orbit) return;
    brush.context.clip(polygon(grow([...foot, ...top], 0)));
    faded(brush, OPACITY[picture.standing], () =>
      drawPlan(brush, picture, (traveller) => stretchesBefore(brush, traveller, foot, top)),
    );
  });
  picture.robots.forEach((robot, index) => {
    if (robot.placed && robot.goal && inBox(place(brush, robot.goal), box))
      drawGoal(brush, robot, robotColor(index));
  });
}

/** The other obstacles, bodies and reachable sets at one time, the furthest first. */
export function drawMoment(brush: Brush, picture: Picture, seconds: number): void {
  const { scene, plain } = picture;
  const cast = castAt(picture, seconds).filter(({ robot }) => robot.placed);
  for (const link of scene.follow ?? []) {
    const [follower, leader] = [link.follower, link.leader].map((name) =>
      cast.find(({ robot }) => robot.name === name),
    );
    if (follower && leader) drawFollow(brush, link, follower.pose, leader.pose, follower.color);
  }

  for (const mover of scene.movers ?? []) {
    drawReach(brush, mover, seconds, brush.colors.muted);
    drawMover(brush, expectedAt(mover, seconds), mover.radius, brush.colors.muted);
  }
  const tallest = brush.orbit ? pillarHeight(picture) : 0;
  const obstacles = (scene.obstacles ?? [])
    .filter((it) => (brush.orbit ?? !isFixed(it)) && existsAt(it, seconds))
    .map((it) => obstacleAt(it, seconds));
  const things: { foot: Point; draw: () => void }[] = [
    ...obstacles.map((obstacle) => ({
      foot: middleOf(obstacle),
      draw: () => drawOver(brush, picture, obstacle, tallest),
    })),
    ...cast.map(({ robot, traveller, pose, step, color }) => ({
      foot: pose.position,
      draw: () => {
        if (traveller) drawBodyReach(brush, traveller, color, step);
        drawBody(brush, robot, pose, color);
        const { canvas, text } = brush.colors;
        const ink = { fill: fade(canvas, 0.18), stroke: fade(text, 0.6) };
        if (traveller && halfWidth(robot) * brush.scale >= SMALLEST_DETAILED)
          drawCentreReach(brush, traveller, step, ink);
      },
    })),
  ];
  if (brush.orbit) things.sort((a, b) => brush.project(a.foot)[1] - brush.project(b.foot)[1]);
  for (const { draw } of things) draw();

  if (plain || cast.length > MOST_NAMES) return;
  for (const { robot, pose } of cast) drawName(brush, robot, pose);
}

/** For models with no position: every state over time. */
function drawStates(brush: Brush, tracks: Track[]): void {
  const series = tracks.flatMap(({ states }) =>
    (states[0] ?? []).map((_, k) => states.map((row) => row[k] ?? 0)),
  );
  const { low, high } = boxAround(
    series.flatMap((values) => values.map((value, step): Point => [step, value])),
  );
  const share = (value: number, axis: 0 | 1) =>
    0.1 + 0.8 * ((value - low[axis]) / (high[axis] - low[axis]) || 0);
  series.forEach((values, index) => {
    const points = values.map((value, step): Point => [
      brush.width * share(step, 0),
      brush.height * (1 - share(value, 1)),
    ]);
    paint(brush, line(...points), { stroke: robotColor(index), width: 2.5 });
  });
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
  if (tracks && picture.robots.every(({ placed }) => !placed)) return drawStates(brush, tracks);
  drawStill(brush, picture);
  drawMoment(brush, picture, motion ? 0.3 * scene.dt * motion.scene.steps : 0);
}
