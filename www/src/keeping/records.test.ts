// Frozen samples of the browser's storage, opened by the page's own code.
import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { core } from "../core/testing";
import { planIn, type KeptPlan } from "./records";

const sample = <Value>(name: string) =>
  JSON.parse(
    readFileSync(new URL(`../../tests/samples/${name}`, import.meta.url), "utf8"),
  ) as Value;

const records = sample<Record<string, string>>("storage-1-drafts.json");
const storage = { ...records, getItem: (key: string) => records[key] ?? null };
vi.stubGlobal("localStorage", storage);
vi.stubGlobal("sessionStorage", storage);
vi.stubGlobal("addEventListener", () => {});
const { homeOf, lastDocument, savedDocument, savedScenes } = await import("./library");

function opened(name: string) {
  const scene = savedScenes.value.find((it) => it.name === name);
  if (!scene) throw new Error(`no scene is saved as ${name}`);
  return savedDocument(scene);
}

const OPTIONS = { mode: "certified", alpha: 1, max_rounds: 50, tolerance: 0.001, time_limit: null };

test("the scenes are listed with the newest first, and the last one opens in its place", () => {
  expect(savedScenes.value.map(({ id, name, saved }) => [id, name, saved])).toEqual([
    ["3-4", "Chosen", "2027-01-02T12:00:00.000Z"],
    ["5-6", "Draft", "2027-01-02T11:00:00.000Z"],
    ["7-8", "Tasks", "2027-01-02T10:00:00.000Z"],
  ]);
  const last = lastDocument();
  expect(last && [homeOf(last), last.scenario.name]).toEqual(["3-4", "Chosen"]);
});

test("a link with heights, tasks and movers opens with every field", () => {
  const { scenario, options } = opened("Tasks");
  expect(scenario).toEqual(sample("scenario-1-tasks.json"));
  expect(options).toEqual({ ...OPTIONS, fixed_gains: true });
});

test("a scene that no link can hold opens with every field, and its mistake", () => {
  const { scenario, options } = opened("Draft");
  expect(scenario).toEqual({
    version: 1,
    name: "Draft",
    dt: 0.25,
    steps: 8,
    noise_set: "ball",
    between_steps: true,
    stacked_flight: false,
    agents: [{ model: "integrator", start: { x: 0, y: 0 }, goal: { x: 0.5 }, delay: 0.2 }],
  });
  expect(options).toEqual(OPTIONS);
  expect(() => core.readDraft(scenario)).toThrow(
    expect.objectContaining({ field: "agents[0].delay" }),
  );
});

test("a kept plan is found for its scene alone, and still verifies", () => {
  const [kept, scene] = [sample<KeptPlan>("kept-plan-1.json"), opened("Chosen")];
  const plan = planIn(kept, scene);
  expect(plan?.origin).toBe("equilibria");
  const solution = core.Solution.read(plan?.file ?? "");
  expect(solution.summary()).toMatchObject({ status: "certified", scenario: { steps: 8 } });
  expect(solution.verify({ rollouts: 50 }).passed).toBe(true);
  expect(planIn(kept, { ...scene, scenario: { ...scene.scenario, steps: 9 } })).toBeUndefined();
});
