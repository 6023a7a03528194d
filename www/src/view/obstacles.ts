import type { Obstacle, Point } from "../core/types";
import { middle, polar, sidesOf, TURN } from "../editing/geometry";
import { disc, line, paint, polygon, union, type Brush } from "./brush";
import { isFixed, obstacleAt, turns } from "./motion";
import { fade } from "./palette";

const CIRCLE_SIDES = 48;
const MOST_KEYFRAMES = 16;

export const cornersOfObstacle = (obstacle: Obstacle): Point[] =>
  obstacle.shape === "polygon"
    ? obstacle.points
    : Array.from({ length: CIRCLE_SIDES }, (_, side) =>
        polar(obstacle.center, (TURN * side) / CIRCLE_SIDES, obstacle.radius),
      );

export const middleOf = (obstacle: Obstacle) =>
  obstacle.shape === "circle" ? obstacle.center : middle(obstacle.points);

export function section(brush: Brush, obstacle: Obstacle, height = 0): Path2D {
  if (obstacle.shape === "polygon")
    return polygon(obstacle.points.map((corner) => brush.project(corner, height)));
  return disc(brush.project(obstacle.center, height), obstacle.radius * brush.scale, brush.squash);
}

/** From above, with one edge round them all: the walls of a map are many pieces that overlap. */
export function drawFixed(brush: Brush, obstacles: Obstacle[]): void {
  const outlines = obstacles.flatMap((it) => (it.shape === "polygon" ? [it.points] : []));
  const all = union(brush, outlines);
  for (const it of obstacles) if (it.shape === "circle") all.addPath(section(brush, it));
  paint(brush, all, { stroke: brush.colors.obstacleEdge, width: 2 });
  paint(brush, all, { fill: brush.colors.obstacle });
}

/** Where a moving obstacle is drawn in the scenario, and the way that it goes. */
export function drawRoute(brush: Brush, obstacle: Obstacle): void {
  if (isFixed(obstacle)) return;
  const stroke = brush.colors.obstacleEdge;
  const { path = [] } = obstacle;
  const stops = path.map(({ time }) => brush.project(middleOf(obstacleAt(obstacle, time))));
  const home = turns(obstacle) ? obstacleAt(obstacle, obstacle.from ?? 0) : obstacle;
  paint(brush, section(brush, home), { stroke, dash: [4, 4] });
  paint(brush, line(...stops), { stroke, width: 1.5, dash: [1, 5] });
  // A recording has a keyframe at every step.
  if (stops.length <= MOST_KEYFRAMES)
    for (const stop of stops) paint(brush, disc(stop, 2.5), { fill: stroke });
}

/** An obstacle as it is drawn; in 3D, a pillar of `height` that can be seen through. */
export function drawObstacle(brush: Brush, obstacle: Obstacle, height: number) {
  const { colors } = brush;
  const stroke = colors.obstacleEdge;
  paint(brush, section(brush, obstacle), { fill: colors.obstacle, stroke });
  if (!brush.orbit) return;
  for (const [from, to] of sidesOf(cornersOfObstacle(obstacle))) {
    const foot = [from, to].map((corner) => brush.project(corner));
    const top = [to, from].map((corner) => brush.project(corner, height));
    paint(brush, polygon([...foot, ...top]), {
      fill: fade(colors.obstacleSide, 0.45),
      stroke: obstacle.shape === "polygon" ? fade(stroke, 0.35) : undefined,
    });
  }
  paint(brush, section(brush, obstacle, height), {
    fill: fade(colors.obstacle, 0.85),
    stroke,
  });
}
