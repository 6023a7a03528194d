// A whole scene and its plan. What never moves is apart from what does, so that it can be cached.
import type { Point, Scenario } from "../core/types";
import { boxAround, distance, inPolygon } from "../editing/geometry";
import { halfWidth } from "../state/body";
import type { Viewport } from "../state/camera";
import { isFixed, movingAt } from "../state/keyframes";
import { cornersOfObstacle } from "../state/obstacle";
import { robotsOf, type Pose, type Robot } from "../state/scene";
import type { Track } from "../worker/frames";
import { boundsOf } from "./bounds";
import { faded, line, makeBrush, paint, type Brush } from "./brush";
import { drawArena, drawGrid, floorOf, labelArena } from "./floor";
import { drawFollow } from "./follow";
import { drawHeat } from "./heat";
import { drawLane } from "./lanes";
import { drawGoal, drawRegion, drawStart, drawWaypoints, labelGoal } from "./markers";
import { motionOf, poseAt, type Motion } from "./motion";
import { drawMover, drawReach, expectedAt } from "./movers";
import { drawObstacles, drawRoute, fullHeight, labelObstacles } from "./obstacles";
import { fade, robotColor } from "./palette";
import { drawBody, drawNames, SMALLEST_DETAILED } from "./robots";
import { spaceOf } from "./space";
import { drawBodyReach, drawCentreReach, drawTube, pathOf } from "./tubes";

/** How strongly a start or a goal shows through an obstacle in 3D. */
const HIDDEN_MARKER = 0.3;
/** More names than this would hide the robots. */
const MOST_NAMES = 12;

/**
 * How far a plan can be trusted: `draft` is still being solved, `trailing` is a moment behind a
 * drag, and `stale` is of an older scene.
 */
export type Standing = "final" | "draft" | "trailing" | "stale";

export const OPACITY: Record<Standing, number> = {
  final: 1,
  draft: 0.75,
  trailing: 0.65,
  stale: 0.35,
};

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

/** The tubes and paths. In 3D, only what lies on the floor: ground robots' tubes and flyers' shadows. */
function drawPlan(brush: Brush, { motion, standing, plain }: Picture): void {
  const travellers = motion?.travellers ?? [];
  const crowding = plain ? 1 : crowdingOf(travellers.length);
  const colorOf = (index: number) =>
    standing === "stale" ? brush.colors.muted : robotColor(index);
  travellers.forEach((traveller, index) => {
    const { placed, flies } = traveller.robot;
    if (placed && !(brush.orbit && flies)) drawTube(brush, traveller, colorOf(index), crowding);
  });
  travellers.forEach(({ poses, robot }, index) => {
    if (!robot.placed) return;
    if (brush.orbit) {
      const shadow = line(...poses.map(({ position }) => brush.project(position)));
      return paint(brush, shadow, { stroke: fade(brush.colors.text, 0.15 / crowding ** 1.5) });
    }
    paint(brush, pathOf(brush, poses), {
      stroke: fade(colorOf(index), 1 / crowding),
      // A small picture is shown at half its size.
      width: plain ? 2.5 : 1.25,
      dash: standing === "final" ? undefined : [6, 5],
    });
  });
}

/** The robot that is bound for the goal of the one at `index`: another, if they may exchange goals. */
function takerOf({ scene, robots, motion, standing }: Picture, index: number): number {
  const goal = robots[index]?.goal;
  if (!scene.assign_goals || !goal || !motion || standing === "stale") return index;
  const gaps = motion.travellers.map(({ poses }) => {
    const { position, height } = poses.at(-1) ?? goal;
    return Math.hypot(distance(position, goal.position), height - goal.height);
  });
  return gaps.indexOf(Math.min(...gaps));
}

function drawMarkers(brush: Brush, picture: Picture): void {
  const { scene, robots, plain } = picture;
  const isFew = !plain && robots.length <= MOST_NAMES;
  // In 3D a crowd's markers stand before each other's robots.
  const strength = brush.orbit ? 1 / crowdingOf(robots.length) ** 0.75 : 1;
  const seen = (pose: Pose, draw: () => void) =>
    faded(
      brush,
      spaceOf(brush)?.isHidden(brush, scene, pose) ? HIDDEN_MARKER * strength : strength,
      draw,
    );
  robots.forEach((robot, index) => {
    if (!robot.placed) return;
    const color = robotColor(index);
    if (robot.goal)
      seen(robot.goal, () => drawGoal(brush, robot, robotColor(takerOf(picture, index))));
    if (isFew && !brush.orbit) labelGoal(brush, robot, robots);
    drawWaypoints(brush, robot, color, !plain, seen);
    seen(robot.start, () => drawStart(brush, robot, color));
  });
}

/** The floor, the fixed obstacles, the tubes and paths, and the starts and goals. */
export function drawStill(brush: Brush, picture: Picture): void {
  const { scene, robots, motion, standing, plain } = picture;
  const { arena, obstacles = [] } = scene;
  const full = fullHeight(arena, robots);
  const floor = floorOf(brush, () => boundsOf(scene, motion));
  if (!plain) drawGrid(brush, floor);
  drawHeat(brush, scene, floor);
  if (arena) drawArena(brush, arena);
  // Under the paths, so that one through a wall is seen.
  if (!brush.orbit) drawObstacles(brush, obstacles.filter(isFixed), full);
  for (const obstacle of obstacles) drawRoute(brush, obstacle);
  robots.forEach(({ agent: { lane } }, index) => lane && drawLane(brush, lane, robotColor(index)));
  faded(brush, OPACITY[standing], () => drawPlan(brush, picture));
  robots.forEach((robot, index) => robot.placed && drawRegion(brush, robot, robotColor(index)));
  spaceOf(brush)?.drawStill(brush, picture);
  drawMarkers(brush, picture);
  if (plain || brush.orbit) return;
  labelObstacles(brush, obstacles.filter(isFixed), full);
  if (arena) labelArena(brush, arena);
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

export type Actor = ReturnType<typeof castAt>[number];

/** Draws what lies on the floor, which obstacles hide in 3D. */
export function drawOnFloor(brush: Brush, scene: Scenario, draw: (brush: Brush) => void): void {
  const space = spaceOf(brush);
  if (space) space.drawOnFloor(brush, scene, draw);
  else draw(brush);
}

function drawLinksAndMovers(brush: Brush, scene: Scenario, cast: Actor[], seconds: number): void {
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
}

function drawFromAbove(brush: Brush, picture: Picture, cast: Actor[], seconds: number): void {
  const { scene, robots, plain } = picture;
  const moving = movingAt(scene, seconds);
  const full = fullHeight(scene.arena, robots);
  drawObstacles(brush, moving, full);
  if (!plain) labelObstacles(brush, moving, full);
  robots.forEach((robot, index) => {
    const { placed, goal } = robot;
    if (placed && goal && moving.some((it) => inPolygon(goal.position, cornersOfObstacle(it))))
      drawGoal(brush, robot, robotColor(index));
  });
  const { canvas, text } = brush.colors;
  const ink = { fill: fade(canvas, 0.18), stroke: fade(text, 0.6) };
  const lowestFirst = cast.toSorted((a, b) => a.pose.height - b.pose.height);
  for (const { robot, traveller, pose, step, color } of lowestFirst) {
    if (traveller) drawBodyReach(brush, traveller, color, step);
    drawBody(brush, robot, pose, color);
    if (traveller && halfWidth(robot) * brush.scale >= SMALLEST_DETAILED)
      drawCentreReach(brush, traveller, step, ink);
  }
}

/** The other obstacles, bodies and reachable sets at one time. */
export function drawMoment(brush: Brush, picture: Picture, seconds: number): void {
  const { scene, plain } = picture;
  const cast = castAt(picture, seconds).filter(({ robot }) => robot.placed);
  if (scene.follow?.length || scene.movers?.length)
    drawOnFloor(brush, scene, (floor) => drawLinksAndMovers(floor, scene, cast, seconds));
  const space = spaceOf(brush);
  if (space) space.drawMoment(brush, picture, cast, seconds);
  else drawFromAbove(brush, picture, cast, seconds);
  if (!plain && cast.length <= MOST_NAMES) drawNames(brush, cast);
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
