// The badge's words, for plans that the core has really made.
import { expect, test } from "vitest";
import { core } from "../core/testing";
import type { Agent } from "../core/types";
import type { Outcome } from "../worker/frames";
import { arrivalsOf, describeArrival, verdictOn } from "./verdict";

const RUN = { seconds: 0.1, stopped: false };

function outcomeOf(...agents: Agent[]): Outcome {
  const rovers = agents.map((agent, y) => ({ model: "unicycle", start: { x: 0, y }, ...agent }));
  return { ...core.solve({ steps: 50, agents: rovers }), margins: [] };
}

test("a plan that arrives is plainly good, and gives each robot's time", () => {
  const outcome = outcomeOf({ goal: { x: 1, y: 0 } }, { goal: { x: 0, y: 1 } }, {});
  expect(verdictOn(outcome, RUN)).toMatchObject({
    tone: "good",
    title: "Certified safe",
    misses: [],
  });
  expect(arrivalsOf(outcome).map(describeArrival)).toEqual([
    expect.stringMatching(/^Arrives at [2-5](\.\d)? s$/),
    "Stays at its goal",
  ]);
});

test("a miss is in the title, with the core's words and no advice of the page's", () => {
  const outcome = outcomeOf({ goal: { x: 1, y: 0 } }, { name: "far", goal: { x: 30, y: 1 } });
  const { tone, title, advice, misses } = verdictOn(outcome, RUN);
  expect([tone, title]).toEqual(["warn", "Certified safe · does not arrive"]);
  expect(advice).toBeUndefined();
  expect(misses).toEqual([outcome.goal_misses[1]]);
  expect(misses?.map(describeArrival)).toEqual(["Does not arrive"]);
});

test("a robot that ends at its goal but skips a waypoint has not arrived", () => {
  const waypoints = [{ time: 0.2, state: { x: 0.5, y: 0 } }];
  const outcome = outcomeOf({ goal: { x: 1, y: 0 }, waypoints });
  expect(verdictOn(outcome, RUN).title).toContain("does not arrive");
  expect(arrivalsOf(outcome).map(describeArrival).join()).toMatch(/but misses a waypoint$/);
});

test("no robot of an unsafe plan arrives", () => {
  const outcome = outcomeOf({ goal: { x: 1, y: 0 }, noise: 0.5, limits: { y: [-0.01, 0.01] } });
  expect(outcome.status).toBe("unsafe");
  expect(arrivalsOf(outcome)).toEqual([]);
});

test("warnings are counted in the badge's one line", () => {
  const outcome = outcomeOf({ start: { heading: 90 } });
  const { note, warnings } = verdictOn(outcome, RUN);
  expect(warnings?.map(({ field }) => field)).toEqual(["agents[0].start.heading"]);
  expect(note).toMatch(/^1 warning · /);
});
