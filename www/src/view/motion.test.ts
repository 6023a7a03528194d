import { expect, test } from "vitest";
import { core } from "../core/testing";
import { middle } from "../editing/geometry";
import { outlinesAt } from "../state/body";
import { motionOf, poseAt } from "./motion";

const scene = core.resolveScenario({
  horizon: "auto",
  agents: [{ model: "car_with_trailer", start: {} }],
});
const states = [
  [0, 0, 0, 0],
  [2, 4, Math.PI, -Math.PI],
];
const motion = motionOf(scene, [{ states, outlines: [] }]);

test("a motion has the steps of its paths, and not those of the draft", () => {
  expect([scene.steps, motion.scene.steps]).toEqual([80, 1]);
});

test("between steps a car turns with its heading, and its trailer further by the hitch", () => {
  const middles = motion.travellers.flatMap(({ robot, poses }) =>
    outlinesAt(robot, poseAt(poses, 0.5) ?? robot.start)?.map(middle),
  );
  expect(middles).toEqual([
    [expect.closeTo(1), expect.closeTo(2.12)],
    [expect.closeTo(1 - 0.475, 3), expect.closeTo(2)],
  ]);
});
