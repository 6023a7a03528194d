import { expect, test } from "vitest";
import { core } from "../core/testing";
import { robotsOf } from "../state/scene";
import { nearestRestingPlace } from "./reachable";

function placeIn(source: object): number[] | undefined {
  const scene = core.resolveScenario(source);
  const team = robotsOf(scene);
  return team[0] && nearestRestingPlace(scene, team, team[0]);
}

const wall = (x: number[], y: number[], z?: number[]) => ({
  shape: "polygon",
  points: [0, 1, 3, 2].map((corner) => [x[corner % 2], y[corner >> 1]]),
  z,
});

const arena = { x: [-1, 5], y: [-1, 1], z: [0, 3] };
const rover = { model: "omni", radius: 0.1, start: {}, goal: { x: 3, y: 0 } };
const drone = { ...rover, model: "point_mass", start: { z: 0.5 } };

test("a goal behind a wall of any thinness comes to this side of it", () => {
  for (const thickness of [0.5, 0.001]) {
    const obstacles = [wall([2, 2 + thickness], [-2, 2])];
    expect(placeIn({ arena, agents: [rover], obstacles })).toEqual([expect.closeTo(1.82, 1), 0, 0]);
  }
});

test("a door counts if the robot fits through it", () => {
  const placeWith = (half: number) =>
    placeIn({
      arena,
      agents: [rover],
      obstacles: [wall([2, 2.2], [half, 2]), wall([2, 2.2], [-2, -half])],
    })?.[0];
  expect(placeWith(0.13)).toBe(3);
  expect(placeWith(0.09)).toBeLessThan(2);
});

test("a low robot passes under a beam, and a flyer goes over a wall or rests on top of a box", () => {
  const beam = [wall([2, 2.2], [-2, 2], [0.5, 1])];
  expect(placeIn({ arena, agents: [{ ...rover, height: 0.3 }], obstacles: beam })?.[0]).toBe(3);
  expect(placeIn({ arena, agents: [rover], obstacles: beam })?.[0]).toBeLessThan(2);
  const low = [wall([2, 2.2], [-2, 2], [0, 2])];
  expect(placeIn({ arena, agents: [drone], obstacles: low })).toEqual([3, 0, 0.5]);
  const box = [wall([2, 4], [-2, 2], [0, 0.6])];
  const above = [expect.closeTo(3), expect.closeTo(0), expect.closeTo(0.78, 1)];
  expect(placeIn({ arena, agents: [drone], obstacles: box })).toEqual(above);
});

test("it keeps away from where another robot ends", () => {
  const [x = 3, y = 0] = placeIn({ agents: [rover, { ...rover, start: { y: 1 } }] }) ?? [];
  expect(Math.hypot(x - 3, y)).toBeCloseTo(0.32, 1);
});
