// The area that a convex set covers as it moves, on the screen.
import type { Point } from "../core/types";
import { bearing, polar, TURN } from "../editing/geometry";

/** The point of the hull of `points`, grown by `radius`, that lies furthest toward `angle`. */
function furthest(points: Point[], radius: number, angle: number): Point {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  let best: Point = [0, 0];
  let most = -Infinity;
  for (const point of points) {
    const reach = cos * point[0] + sin * point[1];
    if (reach > most) {
      most = reach;
      best = point;
    }
  }
  return polar(best, angle, radius);
}

function middleAndSize(points: Point[]): [Point, number] {
  const [left, right] = [furthest(points, 0, TURN / 2)[0], furthest(points, 0, 0)[0]];
  const [top, bottom] = [furthest(points, 0, -TURN / 4)[1], furthest(points, 0, TURN / 4)[1]];
  return [[(left + right) / 2, (top + bottom) / 2], Math.max(right - left, bottom - top) / 2];
}

/** The hull of `points` grown by `radius`, with as many corners as its size in pixels needs. */
export function grow(points: Point[], radius: number): Point[] {
  const pixels = middleAndSize(points)[1] + radius;
  const count = 4 * Math.min(16, Math.ceil(1.3 * Math.sqrt(pixels + 1)));
  return Array.from({ length: count }, (_, at) => furthest(points, radius, (TURN * at) / count));
}

/**
 * Polygons whose union is the area swept by each set, grown by `radius`, moving straight to the
 * next. All wind the same way, so one fill paints the union evenly.
 */
export function sweep(sets: Point[][], radius: number): Point[][] {
  const middles = sets.map((points) => middleAndSize(points)[0]);
  return sets.flatMap((points, index) => {
    const [from, to, next] = [middles[index], middles[index + 1], sets[index + 1]];
    if (!from || !to || !next) return [grow(points, radius)];
    const ahead = bearing(from, to);
    const side = (set: Point[], sign: number) => furthest(set, radius, ahead + (sign * TURN) / 4);
    return [
      grow(points, radius),
      [side(points, -1), side(next, -1), side(next, 1), side(points, 1)],
    ];
  });
}
