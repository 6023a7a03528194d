// The scenario as the core understands it: checked, with types and defaults written out.
import { computed } from "@preact/signals";
import { toInputError } from "../core/errors";
import type { Agent, BodyPart, InputError, Model, Obstacle, Point, Scenario } from "../core/types";
import { core } from "../core/wasm";
import { cornersOfPart, layered, radiusHolding } from "./body";
import { inGesture, scenario } from "./document";

export interface Pose {
  position: Point;
  /** 0 on the ground. */
  height: number;
  /** Left out where the model has none, or a goal leaves it free. */
  heading?: number;
  /** The states that turn parts of its body, by name. */
  joints?: Map<string, number>;
}

/** What drawing and editing need to know of one robot. */
export interface Robot {
  name: string;
  agent: Agent;
  model: Model;
  /** Of its disc, or of one that holds its body. */
  radius: number;
  /** Left out for a disc. */
  body?: BodyPart[];
  flies: boolean;
  /** False for a model with no position, which is not on the canvas. */
  placed: boolean;
  start: Pose;
  goal?: Pose;
  waypoints: Pose[];
  /** The shapes of its goal region. */
  region: Obstacle[];
}

export const builtinModels = computed(() => core.builtinModels());

const knownDefaults = new Map<string, Agent>();

/** The fields of a robot of this model that gives none, as the core has them. */
function defaultsOf({ models = {}, horizon }: Scenario, name: string): Agent {
  const isBuiltin = Object.hasOwn(builtinModels.value, name) && !Object.hasOwn(models, name);
  const model = isBuiltin ? name : "own";
  const key = `${model} ${horizon}`;
  const known = knownDefaults.get(key);
  if (known) return known;
  // Every own model has the same defaults, so any one shows them.
  const own = { ...UNKNOWN_MODEL, inputs: ["u"], equations: { x: "u", y: "u" } };
  const scene = { horizon, models: { own }, agents: [{ model, start: { x: 0, y: 0 } }] };
  const [resolved] = core.resolveScenario(scene).agents;
  const defaults = { ...resolved, name: undefined, model: undefined, start: undefined };
  knownDefaults.set(key, defaults);
  return defaults;
}

/** A robot or type with the fields that it takes from its type and its model's defaults. */
export function withInherited(scene: Scenario, agent: Agent): Agent {
  const typed = layered(scene.types?.[agent.type ?? ""], agent);
  const defaults = defaultsOf(scene, typed.model ?? "");
  const full = layered(typed.slip ? { ...defaults, noise: 0 } : defaults, typed);
  return full.body ? { ...full, radius: radiusHolding(full.body) } : full;
}

export const nameOf = ({ name }: Agent, index: number) => name ?? `robot${index + 1}`;

/** Stands in for the core's answer, so that a scene with a mistake can be drawn and mended. */
function sketch(written: Scenario): Scenario {
  const agents = written.agents.map((agent, index) => ({
    ...withInherited(written, agent),
    name: nameOf(agent, index),
  }));
  return { ...written, agents };
}

/** Checking more obstacles than this at each move would make a drag stutter. */
const MOST_CHECKED_IN_A_DRAG = 100;

/** The solver checks a map's obstacles all the same, and so does the page when the drag ends. */
function resolve(written: Scenario): Scenario {
  const { obstacles = [] } = written;
  return obstacles.length > MOST_CHECKED_IN_A_DRAG && inGesture.value
    ? { ...core.resolveScenario({ ...written, obstacles: [] }), obstacles }
    : core.resolveScenario(written);
}

const checked = computed((): { scene: Scenario; error?: InputError } => {
  try {
    return { scene: resolve(scenario.value) };
  } catch (error) {
    return { scene: sketch(scenario.value), error: toInputError(error) };
  }
});

/** The scenario with types and defaults written out, as far as a mistake in it allows. */
export const resolved = computed(() => checked.value.scene);
/** The first mistake in the scenario. */
export const inputError = computed(() => checked.value.error);

const UNKNOWN_MODEL: Model = {
  states: ["x", "y"],
  inputs: [],
  equations: {},
  position: ["x", "y"],
};

export function modelOf(scene: Scenario, agent: Agent): Model {
  const models = new Map(Object.entries({ ...builtinModels.value, ...scene.models }));
  return models.get(agent.model ?? "") ?? UNKNOWN_MODEL;
}

export const canSlip = ({ heading, position }: Model) => !!heading && position.length === 2;

export function unitOf(model: Model, name: string): string | undefined {
  const usual = name === model.heading ? "rad" : model.position.includes(name) ? "m" : undefined;
  return new Map(Object.entries(model.units ?? {})).get(name) ?? usual;
}

function poseOf(model: Model, state: Record<string, number>, start?: Pose): Pose {
  const [x, y, z] = model.position.map((name) => state[name]);
  const heading = model.heading ? (state[model.heading] ?? (start ? undefined : 0)) : undefined;
  const joints = new Map(Object.entries(state));
  return { position: [x ?? 0, y ?? 0], height: z ?? start?.height ?? 0, heading, joints };
}

export const regionOf = ({ goal_region, body_goal }: Agent): Obstacle[] =>
  [body_goal?.region ?? goal_region ?? []].flat();

/** With a region or laps, a goal that leaves out the position has no place. */
function hasGoalPlace(agent: Agent, model: Model): boolean {
  const isOpen = regionOf(agent).length > 0 || !!agent.lane?.laps;
  return !isOpen || model.position.slice(0, 2).every((name) => name in (agent.goal ?? {}));
}

/** The robots of a resolved scenario. */
export function robotsOf(scene: Scenario): Robot[] {
  return scene.agents.map((agent) => {
    const model = modelOf(scene, agent);
    const start = poseOf(model, agent.start ?? {});
    return {
      name: agent.name ?? "",
      agent,
      model,
      radius: Math.abs(agent.radius ?? 0),
      body: agent.body?.some((part) => cornersOfPart(part).length > 0) ? agent.body : undefined,
      placed: model.position.length > 0,
      flies: model.position.length > 2,
      start,
      region: regionOf(agent),
      goal: agent.goal && hasGoalPlace(agent, model) ? poseOf(model, agent.goal, start) : undefined,
      waypoints: (agent.waypoints ?? []).map(({ state }) => poseOf(model, state, start)),
    };
  });
}

export const robots = computed(() => robotsOf(resolved.value));

/** Whether there are robots, and none has a position to draw. */
export const isUnplaced = computed(
  () => robots.value.length > 0 && robots.value.every(({ placed }) => !placed),
);
