import type { Obstacle, Point } from "../core/types";
import { add, middle, polar, sidesOf, TURN } from "../editing/geometry";
import { disc, line, paint, polygon, union, type Brush } from "./brush";
import { offsetAt } from "./motion";
import { fade } from "./palette";

const CIRCLE_SIDES = 48;

export function cornersAt(obstacle: Obstacle, offset: Point): Point[] {
  const corners =
    obstacle.shape === "polygon"
      ? obstacle.points
      : Array.from({ length: CIRCLE_SIDES }, (_, side) =>
          polar(obstacle.center, (TURN * side) / CIRCLE_SIDES, obstacle.radius),
        );
  return corners.map((corner) => add(corner, offset));
}

export const middleOf = (obstacle: Obstacle, offset: Point) =>
  add(obstacle.shape === "circle" ? obstacle.center : middle(obstacle.points), offset);

function section(brush: Brush, obstacle: Obstacle, offset: Point, height = 0): Path2D {
  if (obstacle.shape === "polygon") {
    return polygon(cornersAt(obstacle, offset).map((corner) => brush.project(corner, height)));
  }
  const center = brush.project(middleOf(obstacle, offset), height);
  return disc(center, obstacle.radius * brush.scale, brush.squash);
}

export const isFixed = ({ path }: Obstacle) => !path?.length;

/** From above, with one edge round them all: the walls of a map are many pieces that overlap. */
export function drawFixed(brush: Brush, obstacles: Obstacle[]): void {
  const outlines = obstacles.flatMap((it) => (it.shape === "polygon" ? [it.points] : []));
  const all = union(brush, outlines);
  for (const it of obstacles) if (it.shape === "circle") all.addPath(section(brush, it, [0, 0]));
  paint(brush, all, { stroke: brush.colors.obstacleEdge, width: 2 });
  paint(brush, all, { fill: brush.colors.obstacle });
}

/** Where a moving obstacle is drawn in the scenario, and the way that it goes. */
export function drawRoute(brush: Brush, obstacle: Obstacle): void {
  if (!obstacle.path?.length) return;
  const stroke = brush.colors.obstacleEdge;
  const stops = obstacle.path.map(({ offset }) => brush.project(middleOf(obstacle, offset)));
  paint(brush, section(brush, obstacle, [0, 0]), { stroke, dash: [4, 4] });
  paint(brush, line(...stops), { stroke, width: 1.5, dash: [1, 5] });
  for (const stop of stops) paint(brush, disc(stop, 2.5), { fill: stroke });
}

/** An obstacle where it is at one time; in 3D, a pillar of `height` that can be seen through. */
export function drawObstacle(brush: Brush, obstacle: Obstacle, seconds: number, height: number) {
  const { colors } = brush;
  const offset = offsetAt(obstacle, seconds);
  const stroke = colors.obstacleEdge;
  paint(brush, section(brush, obstacle, offset), { fill: colors.obstacle, stroke });
  if (!brush.orbit) return;
  for (const [from, to] of sidesOf(cornersAt(obstacle, offset))) {
    const foot = [from, to].map((corner) => brush.project(corner));
    const top = [to, from].map((corner) => brush.project(corner, height));
    paint(brush, polygon([...foot, ...top]), {
      fill: fade(colors.obstacleSide, 0.45),
      stroke: obstacle.shape === "polygon" ? fade(stroke, 0.35) : undefined,
    });
  }
  paint(brush, section(brush, obstacle, offset, height), {
    fill: fade(colors.obstacle, 0.85),
    stroke,
  });
}
