// Changes of model and type, judged by the core's own reading of the scenario that they leave.
import { expect, test } from "vitest";
import { core } from "../core/testing";
import type { Agent, BodyPart, Model } from "../core/types";
import { renameVariable } from "../editing/variables";
import { acceptWeakenings, watchForWeakening, weakenings } from "../editing/weakening";
import { edit, scenario, startDocument } from "../state/document";
import { withInherited } from "../state/scene";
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
  put("body", agent.body && JSON.stringify(agent.body));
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
        ["radius", /the (radius|body)/],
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

const first = () => core.resolveScenario(scenario.peek()).agents[0] ?? {};

const box = (back: number, front: number, side: number, joint?: string): BodyPart => ({
  shape: "polygon",
  points: [
    [back, -side],
    [front, -side],
    [front, side],
    [back, side],
  ],
  ...(joint && { joint }),
});

test("a robot with its model's shape takes the next model's, and is told what that uncovers", () => {
  start({ agents: [{ model: "unicycle", start: {} }] });
  setRobotModel(0, "car");
  expect(first().body).toEqual(
    core.resolveScenario({ agents: [{ model: "car", start: {} }] }).agents[0]?.body,
  );
  expect(weakenings.value).toContain(
    "robot1: the radius was 0.1 m, now a body of 0.46 × 0.22 m, which does not cover it.",
  );
  setRobotModel(0, "unicycle");
  expect([first().radius, first().body, weakenings.value]).toEqual([0.1, undefined, []]);
});

test("a body goes along, becomes a disc round it where it cannot, and comes back", () => {
  const body = [box(-0.1, 0.4, 0.2), box(-0.8, -0.3, 0.2, "hitch")];
  for (const owner of ["robot", "type"]) {
    const types = { rig: { model: "car_with_trailer", ...(owner === "type" && { body }) } };
    start({ types, agents: [{ type: "rig", start: {}, ...(owner === "robot" && { body }) }] });
    const reach = first().radius ?? NaN;
    for (const model of ["omni", "quadrotor", "car"]) {
      setRobotModel(0, model);
      expect(first().body).toBeUndefined();
      expect(first().radius).toBeGreaterThanOrEqual(reach);
      expect(weakenings.value.join()).not.toMatch(/body|radius/);
    }
    setRobotModel(0, "car_with_trailer");
    expect(first().body).toEqual(body);
  }
  start({ agents: [{ model: "dubins", start: {}, body: body.slice(0, 1) }] });
  setRobotModel(0, "car");
  expect(first().body).toEqual(body.slice(0, 1));
});

test("a radius and a body stand for each other between a robot and its types", () => {
  const body = [box(-0.3, 0.3, 0.2)];
  const types = { shaped: { model: "omni", body }, round: { model: "omni", radius: 0.25 } };
  start({ types, agents: [{ type: "shaped", radius: 0.5, start: {} }] });
  setRobotType(0, undefined);
  expect([first().radius, first().body]).toEqual([0.5, undefined]);
  setRobotType(0, "shaped");
  expect(first().body).toEqual(body);
  acceptWeakenings();
  setRobotType(0, "round");
  expect([first().radius, first().body]).toEqual([0.25, undefined]);
  expect(weakenings.value).toEqual([
    "robot1: the body was 0.6 × 0.4 m, now a radius of 0.25 m, which does not cover it.",
  ]);
});

test("goal tolerances and the price of time outlast another model, or their loss is told", () => {
  const goal_tolerance = { x: 0.1, heading: 0.2, speed: 0.05 };
  const robot = { start: {}, goal: { x: 1, heading: 0 }, goal_tolerance, cost: { time: 7 } };
  start({ agents: [{ model: "unicycle", ...robot }] });
  setRobotModel(0, "cart");
  expect(first().goal_tolerance).toEqual({ east: 0.1, theta: 0.2, speed: 0.05 });
  setRobotModel(0, "dubins");
  expect([first().goal_tolerance, first().cost?.time]).toEqual([{ x: 0.1, heading: 0.2 }, 7]);
  expect(weakenings.value.join()).toContain("goal tolerance on speed (-0.05 to 0.05 m/s) is gone");
  setRobotModel(0, "unicycle");
  expect([first().goal_tolerance, first().cost]).toEqual([goal_tolerance, { time: 7 }]);
});

test("a renamed state keeps its joint and its tolerance", () => {
  const body = [box(0, 1, 0.1, "speed")];
  const robot = { start: {}, goal: { east: 1 }, goal_tolerance: { speed: 0.1 }, body };
  start({ agents: [{ model: "cart", ...robot }] });
  edit((draft) => renameVariable(draft, "cart", "speed", "pace"));
  expect([first().body?.[0]?.joint, first().goal_tolerance]).toEqual(["pace", { pace: 0.1 }]);
});

test("the fields shown for a robot are the core's, under either horizon and a shadowed model", () => {
  for (const horizon of [undefined, "auto"]) {
    for (const models of [{}, { car: cart }]) {
      start({ horizon, models, agents: [{ model: "car", start: {} }] });
      const { cost, limits, body } = withInherited(scenario.peek(), { model: "car" });
      expect([cost, limits, body]).toEqual([first().cost, first().limits, first().body]);
    }
  }
});

test("sensors and slip go along to another model, and what cannot is told", () => {
  const sensors = {
    measured: ["x", "y", "heading"],
    measurement_error: { x: 0.01, heading: 0.02 },
    delay: 2,
    slip: { along: 0.05 },
  };
  start({ agents: [{ model: "unicycle", start: {}, ...sensors }] });
  const before = scenario.value.agents[0];
  setRobotModel(0, "cart");
  expect(scenario.value.agents[0]).toMatchObject({
    ...sensors,
    measured: ["east", "north", "theta"],
    measurement_error: { east: 0.01, theta: 0.02 },
  });
  edit((draft) => renameVariable(draft, "cart", "theta", "yaw"));
  expect(core.resolveScenario(scenario.value).agents[0]?.measured).toContain("yaw");
  setRobotModel(0, "unicycle");
  expect(scenario.value.agents[0]).toEqual(before);
  acceptWeakenings();
  setRobotModel(0, "integrator");
  expect(weakenings.value.join()).toMatch(/slip \(along\).*gone.*sensor error on heading.*gone/);
});

test("downwash and height go with their kind of model, even from a type, and a loss is told", () => {
  const types = { drone: { model: "point_mass", radius: 0.2, downwash: 3 } };
  const rover = { model: "omni", height: 0.4, start: { x: 2 } };
  start({ types, agents: [{ type: "drone", start: { z: 1 } }, rover] });
  const team = () => core.resolveScenario(scenario.peek()).agents;
  setRobotModel(0, "quadrotor");
  expect(team()[0]).toMatchObject({ radius: 0.2, downwash: 3 });
  setRobotModel(0, "unicycle");
  expect(team()[0]?.downwash).toBeUndefined();
  expect(weakenings.value.join()).toContain("robot1: the downwash (3) is gone");
  setRobotModel(0, "point_mass");
  setRobotModel(1, "point_mass");
  expect(team()[1]?.height).toBeUndefined();
  setRobotModel(1, "omni");
  expect(team()).toMatchObject([{ radius: 0.2, downwash: 3 }, { height: 0.4 }]);
  expect(weakenings.value).toEqual([]);
});

test("a robot that is given a type keeps its lane, its body's goal, its time and its sigmas", () => {
  const own = {
    lane: {
      points: [
        [0, 0],
        [3, 0],
      ],
      width: 1,
    },
    body_goal: { point: [0.1, 0], region: { shape: "circle", center: [3, 0], radius: 0.5 } },
    goal_time: [2, 20],
    noise_sigmas: 5,
  };
  const types = { small: { radius: 0.05 }, quick: { model: "omni", goal_time: [1, 9] } };
  start({ horizon: "auto", types, agents: [{ model: "unicycle", start: {}, ...own }] });
  setRobotType(0, "small");
  expect(first()).toMatchObject({ ...own, radius: 0.05 });
  setRobotType(0, "quick");
  expect(first()).toMatchObject({ ...own, model: "omni", goal_time: [1, 9] });
});
