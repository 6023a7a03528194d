import { expect, test } from "vitest";
import type { BodyPart, Point } from "../core/types";
import type { Footprint } from "../state/body";
import { holds } from "./footprints";

const outline = (...points: Point[]): BodyPart => ({ shape: "polygon", points });
const square = (half: number) =>
  outline([-half, -half], [half, -half], [half, half], [-half, half]);
const shaped = (...body: BodyPart[]) => ({ body });
const notched = outline([-2, -2], [2, -2], [2, 0.4], [0, 0.5], [2, 0.6], [2, 2], [-2, 2]);
const jointed = { ...square(1), joint: "hitch" };

test.each<[string, Footprint, Footprint, boolean]>([
  ["itself", shaped(notched, jointed), shaped(notched, jointed), true],
  ["a smaller disc", { radius: 1 }, { radius: 0.9 }, true],
  ["a larger disc", { radius: 1 }, { radius: 1.1 }, false],
  ["a disc within its sides", shaped(square(1)), { radius: 1 }, true],
  ["a disc past its sides", shaped(square(1)), { radius: 1.01 }, false],
  ["corners within its rim", { radius: 1.42 }, shaped(jointed), true],
  ["corners past its rim", { radius: 1.41 }, shaped(square(1)), false],
  ["a smaller outline", shaped(square(2)), shaped(square(1)), true],
  ["an outline that its notch cuts", shaped(notched), shaped(square(1)), false],
  ["a part that swings apart from it", shaped(square(1)), shaped(jointed), false],
])("whether a footprint holds %s", (_, outer, inner, expected) => {
  expect(holds(outer, inner)).toBe(expected);
});
