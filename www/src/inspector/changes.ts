// Changes of a robot's name, model or type, which reach beyond one field.
import type { Agent, Model } from "../core/types";
import { freeName, pinNames, renameInLinks, stateAt } from "../editing/robots";
import { edit, scenario } from "../state/document";
import { modelOf, robots, withInherited, type Robot } from "../state/scene";
import { refuseTaken } from "./binding";
import { renameKeys } from "./variables";

/** Metres above the floor at which a robot starts when it becomes a flyer. */
const TAKE_OFF_HEIGHT = 1;

export function renameRobot(index: number, to: string): void {
  const names = robots.peek().map(({ name }) => name);
  refuseTaken(to, names);
  edit((draft) => {
    pinNames(draft, robots.peek());
    Object.assign(draft.agents[index] ?? {}, { name: to });
    renameInLinks(draft, new Map([[names[index] ?? "", to]]));
  });
}

/** Whether fields that were written for one model all make sense for another. */
function carriesOver(from: Model, to: Model): boolean {
  const names = ({ states, inputs, params }: Model) => [
    ...states.map((name) => `state ${name}`),
    ...inputs.map((name) => `input ${name}`),
    ...Object.keys(params ?? {}),
  ];
  return names(from).every((name) => names(to).includes(name));
}

/** A robot with `fields` in the place of `robot`, with its name and goal. */
function recast({ start, goal, name, flies }: Robot, model: Model, fields: Agent): Agent {
  const up = model.position[2];
  const state = stateAt(model, start.position);
  if (up) state[up] = flies ? start.height : TAKE_OFF_HEIGHT;
  if (model.heading) state[model.heading] = start.heading ?? 0;
  return { name, ...fields, start: state, ...(goal && { goal: stateAt(model, goal.position) }) };
}

/** A robot's fields with its type's, apart from those that are its alone. */
function divide(agent: Agent): { own: Agent; common: Agent } {
  const all = Object.entries({ ...scenario.peek().types?.[agent.type ?? ""], ...agent });
  const isOwn = ([key]: [string, unknown]) => ["name", "start", "goal", "waypoints"].includes(key);
  const common = all.filter((entry) => !isOwn(entry) && entry[0] !== "type");
  return { own: Object.fromEntries(all.filter(isOwn)), common: Object.fromEntries(common) };
}

function untyped(agent: Agent): Agent {
  const { own, common } = divide(agent);
  return { ...own, ...common };
}

function replaceRobot(index: number, change: (written: Agent, robot: Robot) => Agent): void {
  const [written, robot] = [scenario.peek().agents[index], robots.peek()[index]];
  if (written && robot) edit((draft) => (draft.agents[index] = change(written, robot)));
}

export function setRobotModel(index: number, name: string): void {
  const model = modelOf(scenario.peek(), { model: name });
  replaceRobot(index, (written, robot) =>
    carriesOver(robot.model, model)
      ? // The limits may be defaults that only the old model has.
        { ...written, model: name, limits: robot.agent.limits }
      : recast(robot, model, { model: name, radius: robot.radius }),
  );
}

/** Without a type, the robot keeps as its own what it had from one. */
export function setRobotType(index: number, type?: string): void {
  const scene = scenario.peek();
  replaceRobot(index, (written, robot) => {
    if (type === undefined) return untyped(written);
    const fields = scene.types?.[type]?.model ? { type } : { type, model: robot.agent.model };
    const model = modelOf(scene, withInherited(scene, fields));
    return carriesOver(robot.model, model)
      ? { ...divide(written).own, ...fields }
      : recast(robot, model, fields);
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

export function setTypeModel(type: string, name: string): void {
  const scene = scenario.peek();
  const old = withInherited(scene, { type });
  const model = modelOf(scene, { model: name });
  const kept = carriesOver(modelOf(scene, old), model);
  edit((draft) => {
    const fields = kept ? { ...scene.types?.[type], limits: old.limits } : { radius: old.radius };
    (draft.types ??= {})[type] = { ...fields, model: name };
    if (kept) return;
    robots.peek().forEach((robot, index) => {
      const written = scene.agents[index];
      if (written?.type === type && !written.model)
        draft.agents[index] = recast(robot, model, { type });
    });
  });
}
