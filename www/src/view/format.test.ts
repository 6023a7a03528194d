import { expect, test } from "vitest";
import { core } from "../core/testing";
import { formatRoom } from "./format";

test("room is given in the unit of what it is about", () => {
  const agents = [{ model: "dubins", start: {}, goal: { x: 1.5, y: 0.5 } }];
  const movers = [{ position: [0.5, -2], velocity: [0, 0], radius: 0.2, max_speed: 0.1 }];
  const { tightest } = core.solve({ agents, movers, arena: { x: [-1, 3], y: [-3, 1] } } as object);
  const roomOf = (words: string) => {
    const margin = tightest.find(({ label }) => label.includes(words));
    return margin && formatRoom(margin);
  };
  expect(roomOf("speed limit")).toMatch(/\d m\/s to spare$/);
  expect(roomOf("arena")).toMatch(/\d [cm]?m to spare$/);
  expect(roomOf("from the reach of")).toMatch(/\d [cm]?m to spare$/);
});
