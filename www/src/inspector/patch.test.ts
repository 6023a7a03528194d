import { expect, test } from "vitest";
import { patched } from "./patch";

const model = { states: ["x", "y"], inputs: ["u"], equations: {}, position: [] };

test.each([
  [
    "one end of a limit",
    { x: [0, 1], y: [2, 3] },
    { x: [-5, 5] },
    { x: [-5, 4] },
    { x: [0, 4], y: [2, 3] },
  ],
  ["one state's noise", 0.5, 0.1, { x: 0.2, y: 0.1 }, { x: 0.2, y: 0.5 }],
  ["a removed entry", { x: 1, y: 2 }, { x: 3, y: 4 }, { y: 4 }, { y: 2 }],
  ["a new constraint", ["x <= 1"], undefined, ["y <= 2"], ["x <= 1", "y <= 2"]],
  ["a plain number", 1, 2, 3, 3],
])(
  "a change of %s leaves the rest of another robot's field alone",
  (_, own, was, now, expected) => {
    expect(patched(own, was, now, model)).toEqual(expected);
  },
);
