// The scenario as the core understands it: checked, with types and defaults written out.
import { computed } from "@preact/signals";
import { toInputError } from "../core/errors";
import type { Agent, InputError, Model, Point, Scenario } from "../core/types";
import { core } from "../core/wasm";
import { scenario } from "./document";

export interface Pose {
  position: Point;
  /** 0 on the ground. */
  height: number;
  /** Left out where the model has none, or a goal leaves it free. */
  heading?: number;
}

/** What drawing and editing need to know of one robot. */
export interface Robot {
  name: string;
  agent: Agent;
  model: Model;
  radius: number;
  flies: boolean;
  start: Pose;
  goal?: Pose;
  waypoints: Pose[];
}

export const builtinModels = computed(() => core.builtinModels());

const modelDefaults = computed(() => {
  const names = Object.keys(builtinModels.value);
  // Every own model has the same defaults, so any one shows them.
  const own = { ...UNKNOWN_MODEL, inputs: ["u"], equations: { x: "u", y: "u" } };
  return new Map(
    [...names, "own"].map((model) => {
      const scene = { models: { own }, agents: [{ model, start: { x: 0, y: 0 } }] };
      const [resolved] = core.resolveScenario(scene).agents;
      return [model, { ...resolved, name: undefined, model: undefined, start: undefined }];
    }),
  );
});

/** A robot or type with the fields that it takes from its type and its model's defaults. */
export function withInherited(scene: Scenario, agent: Agent): Agent {
  const typed = { ...scene.types?.[agent.type ?? ""], ...agent };
  const defaults = modelDefaults.value.get(typed.model ?? "") ?? modelDefaults.value.get("own");
  return { ...defaults, ...typed };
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

const checked = computed((): { scene: Scenario; error?: InputError } => {
  try {
    return { scene: core.resolveScenario(scenario.value) };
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

export function unitOf(model: Model, name: string): string | undefined {
  const usual = name === model.heading ? "rad" : model.position.includes(name) ? "m" : undefined;
  return new Map(Object.entries(model.units ?? {})).get(name) ?? usual;
}

function poseOf(model: Model, state: Record<string, number>, start?: Pose): Pose {
  const [x, y, z] = model.position.map((name) => state[name]);
  const heading = model.heading ? (state[model.heading] ?? (start ? undefined : 0)) : undefined;
  return { position: [x ?? 0, y ?? 0], height: z ?? start?.height ?? 0, heading };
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
      flies: model.position.length > 2,
      start,
      goal: agent.goal ? poseOf(model, agent.goal, start) : undefined,
      waypoints: (agent.waypoints ?? []).map(({ state }) => poseOf(model, state, start)),
    };
  });
}

export const robots = computed(() => robotsOf(resolved.value));
