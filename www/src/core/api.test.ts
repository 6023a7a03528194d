// The WebAssembly module as a Node program uses it.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { initSync, solve, Solver } from "../generated/leeway_wasm";

initSync({ module: readFileSync(new URL("../generated/leeway_wasm_bg.wasm", import.meta.url)) });

const robot = { model: "unicycle", start: { x: 0, y: 0 }, goal: { x: 1, y: 0 } };
const scenario = { steps: 40, agents: [robot] };

test("a solve in rounds gives the plan of a solve at once, and a summary leaves it whole", async () => {
  const solution = await new Solver(JSON.stringify(scenario)).run();
  const [agent] = solution.summary().agents;
  expect(agent?.response ?? agent?.gains).toBeUndefined();
  const plan = solve(scenario);
  expect(plan.status).toBe("certified");
  expect(JSON.parse(solution.toJson())).toEqual(plan);
});

test("an aborted solve ends with the plan that it has", async () => {
  const controller = new AbortController();
  const solving = new Solver(scenario).run(controller.signal);
  controller.abort();
  const { converged, agents } = (await solving).summary();
  expect(converged).toBe(false);
  expect(agents[0]?.states).toHaveLength(41);
});

test.each([
  ["agents[0].radius", () => solve({ agents: [{ ...robot, radius: -1 }] })],
  ["agents[0].radius", () => solve({ agents: [{ ...robot, radius: NaN }] })],
  ["options.alpha", () => solve(scenario, { alpha: 2 })],
  ["options.time_limit", () => solve(scenario, { time_limit: NaN })],
])("a wrong %s throws an error that names it", (field, call) => {
  expect(call).toThrow(expect.objectContaining({ name: "InputError", field }));
});
