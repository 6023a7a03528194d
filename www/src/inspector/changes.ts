// Changes of a robot's name, model or type, which reach beyond one field.
import type { Agent, Scenario } from "../core/types";
import { castOf, recast, rewrite, type Cast } from "../editing/recast";
import { freeName, pinNames, renameInLinks } from "../editing/robots";
import { renameKeys } from "../editing/variables";
import { layered } from "../state/body";
import { earlierScenarios, edit, scenario } from "../state/document";
import { nameOf, robots, withInherited } from "../state/scene";
import { refuseTaken } from "./binding";

export function renameRobot(index: number, to: string): void {
  const names = robots.peek().map(({ name }) => name);
  refuseTaken(to, names);
  edit((draft) => {
    pinNames(draft, robots.peek());
    Object.assign(draft.agents[index] ?? {}, { name: to });
    renameInLinks(draft, new Map([[names[index] ?? "", to]]));
  });
}

/** A robot's fields with its type's, apart from those that are its alone. */
function divide(agent: Agent): { own: Agent; common: Agent } {
  const all = Object.entries(layered(scenario.peek().types?.[agent.type ?? ""], agent));
  const isOwn = ([key]: [string, unknown]) =>
    ["name", "start", "goal", "goal_region", "waypoints"].includes(key);
  const common = all.filter((entry) => !isOwn(entry) && entry[0] !== "type");
  return { own: Object.fromEntries(all.filter(isOwn)), common: Object.fromEntries(common) };
}

function untyped(agent: Agent): Agent {
  const { own, common } = divide(agent);
  return { ...own, ...common };
}

/**
 * A robot or type as it is, and as it last was under each other model. Changing back then
 * restores what the models in between had no place for.
 */
function castsOf(find: (scene: Scenario) => Agent | undefined): Cast[] {
  const casts = new Map<Agent["model"], Cast>();
  for (const scene of [scenario.peek(), ...earlierScenarios()]) {
    const written = find(scene);
    if (!written) break;
    const cast = castOf(scene, written);
    if (!casts.has(cast.agent.model)) casts.set(cast.agent.model, cast);
  }
  return [...casts.values()];
}

/** The fields of the robot at `index` under `model`, with the types as they are in `scene`. */
function carried(scene: Scenario, index: number, model: Agent["model"]): Agent {
  const written = scenario.peek().agents[index] ?? {};
  const isIt = (agent: Agent, place: number) => nameOf(agent, place) === nameOf(written, index);
  const earlier = castsOf(({ agents }) => agents.find(isIt)).slice(1);
  const type = scene.types?.[written.type ?? ""]?.model
    ? [castOf(scene, { type: written.type })]
    : [];
  return recast([castOf(scenario.peek(), written), ...earlier, ...type], castOf(scene, { model }));
}

function replaceRobot(index: number, change: (written: Agent) => Agent): void {
  const written = scenario.peek().agents[index];
  if (written) edit((draft) => (draft.agents[index] = change(written)));
}

/** The robot keeps its type, and takes as its own the fields that have to differ from it. */
export function setRobotModel(index: number, model: string): void {
  const scene = scenario.peek();
  replaceRobot(index, (written) => rewrite(scene, written, carried(scene, index, model)));
}

/** The robot takes what the type gives, and keeps the rest. */
export function setRobotType(index: number, type?: string): void {
  const scene = scenario.peek();
  replaceRobot(index, (written) => {
    if (type === undefined) return untyped(written);
    const model = scene.types?.[type]?.model ?? withInherited(scene, written).model;
    const fields = layered(carried(scene, index, model), divide({ type }).common);
    return rewrite(scene, { ...divide(written).own, type }, fields);
  });
}

/** Moves all but a robot's name and journey into a new type, which others can then share. */
export function makeType(index: number): void {
  const { own, common } = divide(scenario.peek().agents[index] ?? {});
  edit((draft) => {
    const type = freeName(`${common.model} type`, Object.keys(draft.types ?? {}));
    (draft.types ??= {})[type] = common;
    draft.agents[index] = { ...own, type };
  });
}

export function renameType(from: string, to: string): void {
  refuseTaken(to, Object.keys(scenario.peek().types ?? {}));
  edit((draft) => {
    draft.types = renameKeys(draft.types ?? {}, (name) => (name === from ? to : name));
    for (const agent of draft.agents) if (agent.type === from) agent.type = to;
  });
}

/** Its robots keep what they had from it. */
export function dissolveType(name: string): void {
  edit((draft) => {
    draft.agents = scenario
      .peek()
      .agents.map((agent) => (agent.type === name ? untyped(agent) : agent));
    delete draft.types?.[name];
  });
}

export function setTypeModel(type: string, model: string): void {
  const old = scenario.peek();
  const written = old.types?.[type] ?? {};
  const earlier = castsOf(({ types }) => types?.[type]).filter(({ agent }) => agent.model);
  // A type with no model yet is taken to be written for this one.
  const fields = recast(
    [castOf(old, { ...written, model: written.model ?? model }), ...earlier],
    castOf(old, { model }),
  );
  const scene = { ...old, types: { ...old.types, [type]: rewrite(old, written, fields) } };
  edit((draft) => {
    draft.types = scene.types;
    draft.agents = old.agents.map((agent, index) =>
      agent.type === type
        ? rewrite(scene, agent, carried(scene, index, agent.model ?? model))
        : agent,
    );
  });
}
