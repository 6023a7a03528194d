// An obstacle's outline from above and its heights, whichever shape it has.
import type { Obstacle, Point } from "../core/types";
import { convexHull, cornersOfCircle, distance, middle, polar, TURN } from "../editing/geometry";

const CIRCLE_SIDES = 48;

/** A circle or a polygon. */
export type Flat = Extract<Obstacle, { shape: "circle" | "polygon" }>;

/** The lowest and the highest of some heights. */
export type Span = [low: number, high: number];

export type Point3 = [number, number, number];

export const below = ([x, y]: Point3): Point => [x, y];

export const spanAround = (heights: number[]): Span => [
  heights.reduce((a, b) => Math.min(a, b), Infinity),
  heights.reduce((a, b) => Math.max(a, b), -Infinity),
];

/** What it covers of the floor. */
export function shadowOf(obstacle: Obstacle): Flat {
  if (obstacle.shape === "sphere")
    return { shape: "circle", center: below(obstacle.center), radius: obstacle.radius };
  if (obstacle.shape === "hull")
    return { shape: "polygon", points: convexHull(obstacle.points.map(below)) };
  return obstacle;
}

/** None for a pillar, which has no top or bottom. */
export function spanOf(obstacle: Obstacle): Span | undefined {
  if (obstacle.shape === "hull") return spanAround(obstacle.points.map(([, , z]) => z));
  if (obstacle.shape !== "sphere") return obstacle.z ?? undefined;
  const { center, radius } = obstacle;
  return [center[2] - radius, center[2] + radius];
}

export function cornersOfObstacle(obstacle: Obstacle): Point[] {
  const flat = shadowOf(obstacle);
  if (flat.shape === "polygon") return flat.points;
  return cornersOfCircle(flat.center, flat.radius, CIRCLE_SIDES);
}

export function middleOf(obstacle: Obstacle): Point {
  const flat = shadowOf(obstacle);
  return flat.shape === "circle" ? flat.center : middle(flat.points);
}

/** The obstacle with its centre or corners put elsewhere, at the same heights. */
export function relocated(obstacle: Obstacle, place: (point: Point) => Point): Obstacle {
  const placeAloft = (point: Point3): Point3 => [...place(below(point)), point[2]];
  switch (obstacle.shape) {
    case "circle":
      return { ...obstacle, center: place(obstacle.center) };
    case "polygon":
      return { ...obstacle, points: obstacle.points.map(place) };
    case "sphere":
      return { ...obstacle, center: placeAloft(obstacle.center) };
    case "hull":
      return { ...obstacle, points: obstacle.points.map(placeAloft) };
  }
}

/** The obstacle with other heights, over the same place. A pillar has none to change. */
export function relevelled(obstacle: Obstacle, level: (height: number) => number): Obstacle {
  const lift = ([x, y, z]: Point3): Point3 => [x, y, level(z)];
  if (obstacle.shape === "sphere") return { ...obstacle, center: lift(obstacle.center) };
  if (obstacle.shape === "hull") return { ...obstacle, points: obstacle.points.map(lift) };
  return obstacle.z ? { ...obstacle, z: [level(obstacle.z[0]), level(obstacle.z[1])] } : obstacle;
}

/** The obstacle of another shape that takes about the same room. A pillar gets the heights `usual`. */
export function reshaped(obstacle: Obstacle, shape: Obstacle["shape"], usual: Span): Obstacle {
  const { path, from, until } = obstacle;
  const [flat, z, center] = [shadowOf(obstacle), spanOf(obstacle), middleOf(obstacle)];
  const [low, high] = z ?? usual;
  const radius =
    flat.shape === "circle"
      ? flat.radius
      : Math.max(0, ...flat.points.map((point) => distance(point, center)));
  const points =
    flat.shape === "polygon"
      ? flat.points
      : [1, 3, 5, 7].map((eighth) => polar(center, (TURN * eighth) / 8, Math.SQRT2 * radius));
  const ring = (height: number) => points.map((point): Point3 => [...point, height]);
  const shapes: Record<Obstacle["shape"], Obstacle> = {
    circle: { shape: "circle", center, radius, z },
    polygon: { shape: "polygon", points, z },
    sphere: { shape: "sphere", center: [...center, (low + high) / 2], radius },
    hull: { shape: "hull", points: [...ring(low), ...ring(high)] },
  };
  // This also drops the fields that are not given.
  const rounded = (_: string, value: unknown) =>
    typeof value === "number" ? Number(value.toFixed(9)) : value;
  return JSON.parse(JSON.stringify({ ...shapes[shape], path, from, until }, rounded)) as Obstacle;
}
