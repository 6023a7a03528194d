import type { Point } from "../core/types";

export const TURN = 2 * Math.PI;

export const add = (a: Point, b: Point): Point => [a[0] + b[0], a[1] + b[1]];
export const subtract = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1]];
export const distance = (a: Point, b: Point) => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const bearing = (from: Point, to: Point) => Math.atan2(to[1] - from[1], to[0] - from[0]);

export const mix = (from: number, to: number, share: number) => from + (to - from) * share;

export const mixPoints = (from: Point, to: Point, share: number): Point => [
  mix(from[0], to[0], share),
  mix(from[1], to[1], share),
];

/** The point `length` away from `from` in the direction `angle`. */
export const polar = (from: Point, angle: number, length: number): Point =>
  add(from, [length * Math.cos(angle), length * Math.sin(angle)]);

export const cornersOfCircle = (center: Point, radius: number, sides: number) =>
  Array.from({ length: sides }, (_, side) => polar(center, (TURN * side) / sides, radius));

/** A point turned about the origin. */
export function turned([x, y]: Point, angle: number): Point {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [cos * x - sin * y, sin * x + cos * y];
}

export interface Box {
  low: Point;
  high: Point;
}

export function boxAround(points: Point[]): Box {
  const corner = (pick: typeof Math.min, seed: number) =>
    points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])], [seed, seed]);
  return { low: corner(Math.min, Infinity), high: corner(Math.max, -Infinity) };
}

export const inBox = ([x, y]: Point, { low, high }: Box) =>
  low[0] <= x && x <= high[0] && low[1] <= y && y <= high[1];

export const overlap = (a: Box, b: Box) =>
  ([0, 1] as const).every((axis) => a.low[axis] < b.high[axis] && b.low[axis] < a.high[axis]);

export function cornersOf({ low, high }: Box): Point[] {
  return [low, [high[0], low[1]], high, [low[0], high[1]]];
}

/** The middle of the box around the points. */
export function middle(points: Point[]): Point {
  const { low, high } = boxAround(points);
  return [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2];
}

/** Each side of a closed outline. */
export const sidesOf = (points: Point[]) =>
  points.map((point, index): [Point, Point] => [point, points[index + 1] ?? points[0] ?? point]);

export function distanceToSegment(point: Point, [from, to]: [Point, Point]): number {
  const [along, offset] = [subtract(to, from), subtract(point, from)];
  const share = (offset[0] * along[0] + offset[1] * along[1]) / distance(from, to) ** 2 || 0;
  const within = Math.min(1, Math.max(0, share));
  return distance(offset, [along[0] * within, along[1] * within]);
}

export function inPolygon([x, y]: Point, points: Point[]): boolean {
  const crossed = sidesOf(points).filter(
    ([[ax, ay], [bx, by]]) => ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax),
  );
  return crossed.length % 2 === 1;
}

export const distanceToOutline = (point: Point, points: Point[]) =>
  Math.min(...sidesOf(points).map((side) => distanceToSegment(point, side)));

/** 0 inside any of them. */
export const distanceToPolygons = (point: Point, polygons: Point[][]) =>
  Math.min(
    ...polygons.map((points) => (inPolygon(point, points) ? 0 : distanceToOutline(point, points))),
  );

/** Twice the area of a polygon; negative if its corners run clockwise. */
export const windingOf = (points: Point[]) =>
  sidesOf(points).reduce((sum, [[ax, ay], [bx, by]]) => sum + ax * by - bx * ay, 0);

/** The corners of the least convex polygon that holds the points, by Andrew's monotone chain. */
export function convexHull(points: Point[]): Point[] {
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  const chain = (list: Point[]) => {
    const kept: Point[] = [];
    for (const point of list) {
      while (kept.length > 1 && windingOf([...kept.slice(-2), point]) <= 0) kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  return sorted.length < 3 ? sorted : [...chain(sorted), ...chain(sorted.toReversed())];
}

/** Douglas and Peucker's method: leaves out what departs by at most `tolerance` from the way between those kept. */
export function simplified<Item>(
  items: Item[],
  departure: (item: Item, from: Item, to: Item) => number,
  tolerance: number,
): Item[] {
  const [from, to] = [items[0], items.at(-1)];
  if (!from || !to || items.length < 3) return items;
  const departures = items.slice(1, -1).map((item) => departure(item, from, to));
  const most = Math.max(...departures);
  if (!(most > tolerance)) return [from, to];
  const split = departures.indexOf(most) + 1;
  return [
    ...simplified(items.slice(0, split + 1), departure, tolerance),
    ...simplified(items.slice(split), departure, tolerance).slice(1),
  ];
}
