// The area that a convex set covers as it moves, on the screen.
import type { Point } from "../core/types";
import { bearing, distance, polar, simplified, subtract, TURN } from "../editing/geometry";

const UNSEEN_PIXELS = 0.2;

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

/** A set, with its middle and its half widths across, down and on the slant. */
interface Gauged {
  points: Point[];
  middle: Point;
  sizes: number[];
}

function gauge(points: Point[]): Gauged {
  const span = (right: number, down: number): Point => {
    let [low, high] = [Infinity, -Infinity];
    for (const point of points) {
      const reach = right * point[0] + down * point[1];
      low = Math.min(low, reach);
      high = Math.max(high, reach);
    }
    return [(low + high) / 2, (high - low) / 2];
  };
  const [across, down, slant] = [span(1, 0), span(0, 1), span(Math.SQRT1_2, Math.SQRT1_2)];
  return { points, middle: [across[0], down[0]], sizes: [across[1], down[1], slant[1]] };
}

/** By how many pixels a set differs from the nearest on the straight way between two others. */
function departure({ middle, sizes }: Gauged, from: Gauged, to: Gauged): number {
  const [way, offset] = [subtract(to.middle, from.middle), subtract(middle, from.middle)];
  const ahead = (offset[0] * way[0] + offset[1] * way[1]) / (way[0] ** 2 + way[1] ** 2) || 0;
  const share = Math.max(0, Math.min(ahead, 1));
  const growths = sizes.map((size, axis) =>
    Math.abs(size - (1 - share) * (from.sizes[axis] ?? 0) - share * (to.sizes[axis] ?? 0)),
  );
  return Math.max(distance(offset, [share * way[0], share * way[1]]), ...growths);
}

/** The hull of `points` grown by `radius`, with as many corners as its size in pixels needs. */
export function grow(points: Point[], radius: number): Point[] {
  const pixels = Math.max(...gauge(points).sizes) + radius;
  const count = 4 * Math.min(16, Math.ceil(1.3 * Math.sqrt(pixels + 1)));
  return Array.from({ length: count }, (_, at) => furthest(points, radius, (TURN * at) / count));
}

/**
 * Polygons whose union is the area swept by each set, grown by `radius`, moving straight to the
 * next. All wind the same way, so one fill paints the union evenly.
 */
export function sweep(sets: Point[][]): (radius: number) => Point[][] {
  const kept = simplified(sets.map(gauge), departure, UNSEEN_PIXELS);
  return (radius) =>
    kept.flatMap(({ points, middle }, index) => {
      const following = kept[index + 1];
      if (!following) return [grow(points, radius)];
      const [next, ahead] = [following.points, bearing(middle, following.middle)];
      const side = (set: Point[], sign: number) => furthest(set, radius, ahead + (sign * TURN) / 4);
      return [
        grow(points, radius),
        [side(points, -1), side(next, -1), side(next, 1), side(points, 1)],
      ];
    });
}
