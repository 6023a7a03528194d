import { expect, test } from "vitest";
import type { Point } from "../core/types";
import { cornersOf, distanceToSegment } from "../editing/geometry";
import { sweep } from "./sweep";

/** As a canvas fills: by how often the outlines wind round the point, with their signs. */
function isFilled(polygons: Point[][], [x, y]: Point): boolean {
  const crossings = polygons.flatMap((corners) =>
    corners.map(([ax, ay], at) => {
      const [bx, by] = corners[(at + 1) % corners.length] ?? [ax, ay];
      const crosses = ay > y !== by > y && ax + ((y - ay) * (bx - ax)) / (by - ay) > x;
      return crosses ? Math.sign(by - ay) : 0;
    }),
  );
  return crossings.reduce((sum, sign) => sum + sign, 0) !== 0;
}

test("a swept disc covers what is within its radius of a path that stops, reverses and crosses itself", () => {
  const path: Point[] = [
    [0, 0],
    [60, 0],
    [60, 0],
    [20, 3],
    [50, 50],
    [35, -30],
  ];
  const polygons = sweep(path.map((point) => [point]))(10);
  for (let x = -20.5; x < 80; x += 2) {
    for (let y = -50.5; y < 70; y += 2) {
      const gaps = path.map((from, at) => distanceToSegment([x, y], [from, path[at + 1] ?? from]));
      const gap = Math.min(...gaps);
      if (Math.abs(gap - 10) > 0.2) expect(isFilled(polygons, [x, y]), `${x}, ${y}`).toBe(gap < 10);
    }
  }
});

test("a set that swells on a straight way, or at rest, is drawn at its widest", () => {
  const square = (x: number, size: number) =>
    cornersOf({ low: [x - size, -size], high: [x + size, size] });
  for (const speed of [0, 5]) {
    const sizes = [1, 1, 1, 1, 6, 1, 1, 1, 1];
    const polygons = sweep(sizes.map((size, step) => square(speed * step, size)))(0);
    expect(isFilled(polygons, [4 * speed, 5.9])).toBe(true);
    expect(isFilled(polygons, [4 * speed, 6.1])).toBe(false);
  }
});
