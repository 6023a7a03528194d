// Changes of model and type, judged by the core's own reading of the scenario that they leave.
import { expect, test } from "vitest";
import { core } from "../core/testing";
import type { Agent, Model } from "../core/types";
import { acceptWeakenings, watchForWeakening, weakenings } from "../editing/weakening";
import { scenario, startDocument } from "../state/document";
import { dissolveType, makeType, setRobotModel, setRobotType, setTypeModel } from "./changes";

const cart: Model = {
  states: ["east", "north", "theta", "speed"],
  inputs: ["steer", "accel"],
  params: { gain: 1 },
  equations: {
    east: "speed * cos(theta)",
    north: "speed * sin(theta)",
    theta: "steer",
    speed: "gain * accel",
  },
  position: ["east", "north"],
  heading: "theta",
};
const MODELS: Record<string, Model> = { ...core.builtinModels(), cart };
const NAMES = Object.keys(MODELS);

let documents = 0;

function start(scene: object): void {
  const draft = core.readScenario(JSON.stringify({ models: { cart }, ...scene }));
  startDocument({ id: String(documents++), scenario: draft, options: core.readOptions({}) });
}

start({ agents: [{ model: "unicycle", start: {} }] });
watchForWeakening();

/** Park and Miller's generator. */
function generator(seed: number) {
  let state = seed * 7919 + 1;
  const unit = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const pick = <Value>(values: Value[]) => values[Math.floor(unit() * values.length)] as Value;
  return { unit, pick };
}

/** A robot of a type, with each field its own, its type's or the default. */
function randomScene({ unit, pick }: ReturnType<typeof generator>) {
  const model = pick(NAMES);
  const { states, inputs, params = {} } = MODELS[model] ?? cart;
  const bounded = [...states, ...inputs];
  const size = () => Math.ceil(unit() * 9) / 1000;
  const some = <Value>(names: string[], value: () => Value) =>
    Object.fromEntries(names.filter(() => unit() < 0.6).map((name) => [name, value()]));
  const limit = (): [number, number | null] => [-1000 * size(), pick([null, 1000 * size()])];
  const formula = () => pick([size(), size(), `0.004 + 0.001 * ${pick(states)}^2`]);
  const fields: Agent = {
    radius: 50 * size(),
    noise: pick<Agent["noise"]>([size(), some(states, formula)]),
    noise_matrix: { [pick(states)]: states.map(() => pick([0, size()])) },
    start_error: pick<Agent["start_error"]>([size(), some(states, size)]),
    params: some(Object.keys(params), (): [number, number] => [1, 1 + size()]),
    limits: some(bounded, limit),
    timed_limits: [{ from: 1, limits: { ...some(bounded, limit), [pick(bounded)]: limit() } }],
    constraints: [`${pick(bounded)} <= 20`, `${pick(bounded)} + ${pick(bounded)} <= 30`],
  };
  const [own, shared]: [Agent, Agent] = [{}, { model }];
  for (const [key, value] of Object.entries<unknown>({ ...fields }))
    Object.assign(pick([own, shared, {}]), { [key]: value });
  return {
    model,
    scene: { types: { kind: shared }, agents: [{ type: "kind", start: {}, ...own }] },
  };
}

/** What the proof assumes of the first robot, one number or text at a time. */
function assumptions(): Record<string, number | string> {
  const agent = core.resolveScenario(scenario.peek()).agents[0] ?? {};
  const { states } = MODELS[agent.model ?? ""] ?? cart;
  const all: Record<string, number | string> = { radius: agent.radius ?? NaN };
  const put = (key: string, value?: number | string | null) => value && (all[key] = value);
  for (const [column, state] of states.entries()) {
    for (const key of ["noise", "start_error"] as const) {
      const vector = agent[key];
      put(`${key} ${state}`, typeof vector === "object" ? vector?.[state] : vector);
    }
    for (const [row, cells] of Object.entries(agent.noise_matrix ?? {}))
      put(`matrix ${row} ${state}`, cells[column]);
  }
  for (const span of [agent, ...(agent.timed_limits ?? [])]) {
    for (const [name, ends] of Object.entries(span.limits ?? {}))
      put(`${span === agent ? "limit" : "timed"} ${name}`, ends.join());
  }
  for (const [name, value] of Object.entries(agent.params ?? {})) put(name, String(value));
  for (const text of agent.constraints ?? []) put(text, text);
  return all;
}

const SEEDS = Array.from({ length: 150 }, (_, seed) => seed);

test("another model and back leaves a robot its type and every assumption", () => {
  for (const seed of SEEDS) {
    const random = generator(seed);
    const { model, scene } = randomScene(random);
    start(scene);
    const before = assumptions();
    const change = seed % 2 ? setRobotModel.bind(null, 0) : setTypeModel.bind(null, "kind");
    for (const next of [random.pick(NAMES), model]) {
      change(next);
      expect(core.resolveScenario(scenario.peek()).agents[0]?.model).toBe(next);
    }
    const after = assumptions();
    for (const [key, was] of Object.entries(before)) {
      if (typeof was === "number")
        expect(after[key], `${seed}: ${key}`).toBeGreaterThanOrEqual(was);
      else expect(after[key], `${seed}: ${key}`).toBe(was);
    }
    expect(scenario.peek().agents[0]?.type).toBe("kind");
    expect(weakenings.value, `seed ${seed}`).toEqual([]);
  }
});

test("whatever a change of model or type cannot keep is told", () => {
  let told = 0;
  for (const seed of SEEDS) {
    const random = generator(seed);
    const { scene } = randomScene(random);
    const other = randomScene(random).scene.types.kind;
    start({ ...scene, types: { ...scene.types, other } });
    for (let step = 0; step < 4; step++) {
      const before = assumptions();
      const type = scenario.peek().agents[0]?.type;
      random.pick([
        () => setRobotModel(0, random.pick(NAMES)),
        () =>
          setRobotType(0, random.pick([undefined, ...Object.keys(scenario.peek().types ?? {})])),
        () => type && setTypeModel(type, random.pick(NAMES)),
        () => type && dissolveType(type),
        () => makeType(0),
      ])();
      const after = assumptions();
      // These names mean the same in every model that has them, and have no other name.
      for (const [key, words] of [
        ["radius", /the radius/],
        ["noise speed", /the noise on [\w, ]*speed/],
        ["start_error roll", /the start error on [\w, ]*roll/],
        ["limit accel", /the limit on [\w, ]*accel/],
        ["timed vx", /the end on [\w, ]*vx/],
        ["speed <= 20", /“speed <= 20”/],
      ] as const) {
        if (!(key in before) || (key in after && !(Number(after[key]) < Number(before[key]))))
          continue;
        expect(weakenings.value.join(), `seed ${seed}`).toMatch(words);
        told++;
      }
      if (JSON.stringify(before) === JSON.stringify(after)) expect(weakenings.value).toEqual([]);
      acceptWeakenings();
    }
  }
  expect(told).toBeGreaterThan(50);
});

test("positions and headings keep their noise and limits under other names", () => {
  const robot = {
    model: "unicycle",
    start: { x: 1, heading: 0.5 },
    waypoints: [{ time: 2, state: { x: 2, y: 1 } }],
    noise: { x: "0.002 * (1 + y^2)", heading: 0.03 },
    limits: { y: [-3, 3], turn_rate: [-1, 1] },
    constraints: ["x + y <= 9"],
  };
  start({ agents: [robot] });
  setRobotModel(0, "cart");
  expect(scenario.peek().agents[0]).toEqual({
    model: "cart",
    start: { east: 1, theta: 0.5 },
    waypoints: [{ time: 2, state: { east: 2, north: 1 } }],
    noise: { east: "0.002 * (1 + north^2)", north: 0, theta: 0.03, speed: 0 },
    limits: { north: [-3, 3] },
    constraints: ["east + north <= 9"],
  });
  expect(weakenings.value).toEqual([
    "robot1: the limit on turn_rate (-57.2958 to 57.2958°/s) is gone: cart has no such variable.",
  ]);
});
