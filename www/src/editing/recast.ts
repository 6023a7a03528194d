// Giving a robot or type another model, with every field that can go along.
import type { Agent, Formula, Model, Scenario } from "../core/types";
import { footprintOf, layered, type Footprint } from "../state/body";
import { canSlip, modelOf, withInherited } from "../state/scene";
import { asDisc, fitFootprint } from "./footprints";
import { counterparts, namesUsed, renameInText, renameKeys, variablesOf } from "./variables";

/** A robot's fields in force, and the model that they are written for. */
export interface Cast {
  agent: Agent;
  model: Model;
  /** The fields of a robot of that model that gives none. */
  defaults: Agent;
}

type Named<Value> = Record<string, Value>;
type Sources = [Cast, ...Cast[]];

/** Metres above the floor at which a robot starts when it becomes a flyer. */
const TAKE_OFF_HEIGHT = 1;

export function castOf(scene: Scenario, written: Agent): Cast {
  const agent = withInherited(scene, written);
  const defaults = withInherited(scene, { model: agent.model, slip: agent.slip });
  return { agent, model: modelOf(scene, agent), defaults };
}

const sorted = (_: string, value: unknown) =>
  typeof value === "object" && value !== null && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

export const isSame = (a: unknown, b: unknown) =>
  JSON.stringify(a, sorted) === JSON.stringify(b, sorted);

/** A vector's value for each state. */
export function spread(
  vector: Formula | Named<Formula> | null | undefined,
  { states }: Model,
): Named<Formula> {
  const each = (state: string) => (typeof vector === "object" ? vector?.[state] : vector) ?? 0;
  return Object.fromEntries(states.map((state) => [state, each(state)]));
}

/** A formula in the names of `to`, unless it uses a variable that is not among `allowed` there. */
function translate<Text extends Formula>(text: Text, from: Model, to: Model, allowed: string[]) {
  if (typeof text === "number") return text;
  const names = counterparts(from, to);
  const used = namesUsed(text).filter((name) => variablesOf(from).includes(name));
  return used.every((name) => allowed.includes(names.get(name) ?? ""))
    ? (renameInText(text, (name) => names.get(name)) as Text)
    : undefined;
}

const statesOf = ({ states }: Model) => states;
const boundedOf = ({ states, inputs }: Model) => [...states, ...inputs];

/** The sources that have a counterpart of `name` among their `kind`, each with its name there. */
const holders = (sources: Cast[], to: Model, name: string, kind: typeof statesOf) =>
  sources.flatMap((source) => {
    const there = counterparts(to, source.model).get(name) ?? "";
    return kind(source.model).includes(there) ? [{ ...source, there }] : [];
  });

/** A map by variable, with each entry from the first source that has that variable. */
function carryMap<Value>(
  sources: Cast[],
  to: Model,
  kind: typeof statesOf,
  read: (source: Cast) => Named<Value> | null | undefined,
  otherwise?: Named<Value> | null,
): Named<Value> {
  const entries = kind(to).flatMap((name) => {
    const [holder] = holders(sources, to, name, kind);
    const value = holder ? read(holder)?.[holder.there] : otherwise?.[name];
    return value === undefined ? [] : [[name, value] as const];
  });
  return Object.fromEntries(entries);
}

function carryVector(sources: Sources, to: Cast, key: "noise" | "start_error") {
  const isGiven = ({ agent, defaults }: Cast) => !isSame(agent[key], defaults[key]);
  const fit = (value: Formula, from: Model, model = to.model) =>
    translate(value, from, model, variablesOf(model));
  const [{ agent, model }] = sources;
  const forAll = isGiven(sources[0]) && typeof agent[key] !== "object" ? agent[key] : undefined;
  const usual = spread(to.defaults[key], to.model);

  const entries = to.model.states.map((state): [string, Formula] => {
    const otherwise = usual[state] ?? 0;
    const offers = holders(sources, to.model, state, statesOf).flatMap((holder) => {
      const value = spread(holder.agent[key], holder.model)[holder.there] ?? 0;
      const carried = fit(value, holder.model);
      if (carried === undefined) return [];
      return {
        // One model's default does not undercut another's.
        value: isGiven(holder) ? carried : Math.max(Number(carried), Number(otherwise)),
        isDefault: value === spread(holder.defaults[key], holder.model)[holder.there],
        wasSetAside: fit(value, holder.model, model) === undefined,
      };
    });
    // An expression that had to give way to the default comes back with its variables.
    const setAside = offers[0]?.isDefault && offers.find((offer) => offer.wasSetAside);
    const fresh = forAll === undefined ? undefined : fit(forAll, model);
    return [state, (setAside || offers[0])?.value ?? fresh ?? otherwise];
  });
  const first = entries[0]?.[1];
  return entries.every(([, value]) => value === first) ? first : Object.fromEntries(entries);
}

function carryMatrix(sources: Sources, to: Model): Named<Formula[]> {
  const cell = (row: string, column: string) =>
    holders(sources, to, row, statesOf).flatMap((holder) =>
      holders([holder], to, column, statesOf).flatMap(({ agent, model, there }) => {
        const value = agent.noise_matrix?.[holder.there]?.[model.states.indexOf(there)] ?? 0;
        return translate(value, model, to, variablesOf(to)) ?? [];
      }),
    )[0] ?? 0;
  const rows = to.states.map((row) => [row, to.states.map((column) => cell(row, column))] as const);
  return Object.fromEntries(rows.filter(([, cells]) => cells.some(Boolean)));
}

function carryConstraints(sources: Sources, to: Model): string[] {
  const fit = (text: string, from: Model, model: Model) =>
    translate(text, from, model, variablesOf(model));
  // A newer source speaks for the constraints that it could have held.
  const texts = sources.flatMap(({ agent, model }, age) =>
    (agent.constraints ?? [])
      .filter((text) => sources.slice(0, age).every((newer) => !fit(text, model, newer.model)))
      .flatMap((text) => fit(text, model, to) ?? []),
  );
  return [...new Set(texts)];
}

function carryTimedLimits(sources: Sources, to: Model) {
  const spans = sources.flatMap(({ agent, model }, age) => {
    const rename = (name: string) => {
      const next = counterparts(model, to).get(name) ?? "";
      const [newest] = holders(sources, to, next, boundedOf);
      return boundedOf(to).includes(next) && newest?.agent === sources[age]?.agent
        ? next
        : undefined;
    };
    return (agent.timed_limits ?? []).map((span) => ({
      ...span,
      limits: renameKeys(span.limits, rename),
    }));
  });
  // The parts of one span can come from several sources.
  const joined: typeof spans = [];
  for (const span of spans.filter(({ limits }) => Object.keys(limits).length > 0)) {
    const part = joined.find(
      ({ from, until, limits }) =>
        from === span.from &&
        until === span.until &&
        Object.keys(span.limits).every((name) => !Object.hasOwn(limits, name)),
    );
    if (part) Object.assign(part.limits, span.limits);
    else joined.push(span);
  }
  return joined;
}

/** Weights suit a model only if it has every variable that they were chosen for. */
function carryWeights<Key extends "cost" | "feedback">(sources: Sources, to: Cast, key: Key) {
  const within = (some: string[], all: string[]) => some.every((name) => all.includes(name));
  const suited = sources.filter(
    ({ model }) => within(model.states, to.model.states) && within(model.inputs, to.model.inputs),
  );
  const chosen = suited.find(({ agent, defaults }) => !isSame(agent[key], defaults[key]));
  return (chosen ?? suited[0])?.agent[key] ?? to.defaults[key];
}

/** The prices of time and of a lane mean the same under every model. */
function carryCost(sources: Sources, to: Cast) {
  const [{ agent, defaults }] = sources;
  const onLane = Object.entries(agent.cost ?? {}).filter(([key]) => /^(lane_|progress)/.test(key));
  const [weights, time] = [carryWeights(sources, to, "cost"), agent.cost?.time];
  const cost = onLane.length > 0 ? { ...weights, ...Object.fromEntries(onLane) } : weights;
  return time == null || time === defaults.cost?.time ? cost : { ...cost, time };
}

/** A shape that was chosen goes along, and a model's own gives way to the next model's. */
function carryFootprint([current, ...earlier]: Sources, to: Cast): Footprint {
  const isChosen = ({ agent, defaults }: Cast) =>
    !isSame(footprintOf(agent), footprintOf(defaults));
  const under = ({ model, defaults }: Cast, source: Cast) =>
    isChosen(source) ? fitFootprint(source.agent, source.model, model) : footprintOf(defaults);
  // A body that had to become a disc comes back, unless the disc has been changed since.
  const now = footprintOf(current.agent);
  const origins = earlier.filter(
    (source) =>
      isChosen(source) &&
      (isSame(under(current, source), now) || isSame(asDisc(source.agent), now)),
  );
  return under(to, origins.find(({ agent }) => agent.body) ?? origins[0] ?? current);
}

function carryJourney(sources: Sources, to: Model): Agent {
  const [current] = sources;
  const { start, goal, goal_tolerance, waypoints } = current.agent;
  const aiming = goal_tolerance || Object.keys(goal ?? {}).length > 0 ? sources : [];
  const state = (from: Cast[], key: "start" | "goal", otherwise?: Named<number>) =>
    carryMap(from, to, statesOf, ({ agent }) => agent[key], otherwise);
  const up = to.position[2];
  const stops = waypoints?.map((stop) => ({
    ...stop,
    state: carryMap([current], to, statesOf, () => stop.state),
  }));
  return {
    start: start && state(sources, "start", up ? { [up]: TAKE_OFF_HEIGHT } : {}),
    goal: goal && (Object.keys(goal).length > 0 ? state(sources, "goal") : goal),
    goal_tolerance: carryMap(aiming, to, statesOf, ({ agent }) => agent.goal_tolerance),
    waypoints: stops?.filter(({ state }) => Object.keys(state).length > 0),
  };
}

/** A state that no source has is measured, with the error that the robot gives for all. */
function carrySensors(sources: Sources, to: Model): Agent {
  const [{ agent }] = sources;
  const isMeasured = (state: string) =>
    holders(sources, to, state, statesOf)
      .slice(0, 1)
      .every(({ agent, there }) => agent.measured?.includes(there) ?? true);
  const measured = to.states.filter(isMeasured);
  const errors = carryMap(sources, to, statesOf, ({ agent, model }) =>
    agent.measurement_error == null ? undefined : spread(agent.measurement_error, model),
  );
  const given = Object.entries(errors).filter(([name, size]) => size && measured.includes(name));
  return {
    measured: measured.length < to.states.length ? measured : agent.measured && measured,
    measurement_error:
      typeof agent.measurement_error === "number"
        ? agent.measurement_error
        : (Object.fromEntries(given) as Named<number>),
    delay: agent.delay,
    stop_time: agent.stop_time,
  };
}

/** Slip comes back with a model that can have it. */
const carrySlip = (sources: Sources, to: Model) =>
  canSlip(to) ? sources.find(({ model }) => canSlip(model))?.agent.slip : undefined;

/** A flyer's downwash and a ground robot's height each come back with a model of their kind. */
function carryHeights(sources: Sources, { position }: Model): Agent {
  const { agent } = sources.find(({ model }) => model.position.length === position.length) ?? {};
  return { downwash: agent?.downwash, height: agent?.height };
}

/** A robot's own parameters, and its model's uncertain ones. */
const chosenParams = ({ agent, model, defaults }: Cast) => ({
  ...Object.fromEntries(Object.entries(model.params ?? {}).filter(([, is]) => Array.isArray(is))),
  ...(agent.params === defaults.params ? {} : agent.params),
});

/**
 * The fields in force of `sources[0]` under the model of `to`. Where it has no such variable, the
 * other sources are asked in turn, and then the model's defaults.
 */
export function recast(sources: Sources, to: Cast): Agent {
  const { model, defaults } = to;
  const paramsOf = ({ params }: Model) => Object.keys(params ?? {});
  const slip = carrySlip(sources, model);
  // These name no variable, so they suit every model.
  const { lane, goal_region, body_goal, goal_time, noise_sigmas } = sources[0].agent;
  return {
    model: to.agent.model,
    ...{ lane, goal_region, body_goal, goal_time, noise_sigmas },
    ...carryFootprint(sources, to),
    ...carryHeights(sources, model),
    params: carryMap(sources, model, paramsOf, chosenParams),
    ...carryJourney(sources, model),
    limits: carryMap(sources, model, boundedOf, ({ agent }) => agent.limits, defaults.limits),
    timed_limits: carryTimedLimits(sources, model),
    constraints: carryConstraints(sources, model),
    noise: carryVector(
      sources,
      slip ? { ...to, defaults: { ...defaults, noise: 0 } } : to,
      "noise",
    ),
    noise_matrix: carryMatrix(sources, model),
    slip,
    ...carrySensors(sources, model),
    start_error: carryVector(sources, to, "start_error") as Agent["start_error"],
    cost: carryCost(sources, to),
    feedback: carryWeights(sources, to, "feedback"),
  };
}

/** `written`, changed as little as will put `fields` in force. */
export function rewrite(scene: Scenario, written: Agent, fields: Agent): Agent {
  const { agent: inherited, model } = castOf(scene, {
    type: written.type,
    model: fields.model,
    slip: fields.slip,
  });
  const type = scene.types?.[written.type ?? ""];
  // No value of these stands for none, so a robot that cannot have its type's leaves the type.
  if ((["downwash", "height"] as const).some((key) => type?.[key] != null && fields[key] == null)) {
    const own = layered(type, written);
    delete own.type;
    return rewrite(scene, own, fields);
  }
  [inherited.model, inherited.params, inherited.slip] = [type?.model, type?.params, type?.slip];
  const isEmpty = (value: unknown) => typeof value === "object" && !Object.keys(value ?? {}).length;
  const plain = (key: keyof Agent, value: unknown) => {
    const isVector = key === "noise" || key === "start_error";
    if (isVector && value !== undefined && typeof value !== "object")
      return spread(value as Formula, model);
    if (isEmpty(value) && key !== "start") return undefined;
    if (key !== "constraints" && key !== "timed_limits") return value;
    return (value as unknown[] | undefined)?.map((entry) => JSON.stringify(entry, sorted)).sort();
  };
  const next: Named<unknown> = { ...written };
  const hasFootprint = (agent: Agent) => isSame(footprintOf(agent), footprintOf(fields));
  if (!hasFootprint(written)) {
    delete next.radius;
    delete next.body;
    if (!hasFootprint(inherited)) Object.assign(next, footprintOf(fields));
  }
  for (const key of Object.keys(fields) as (keyof Agent)[]) {
    if (key === "radius" || key === "body") continue;
    const gives = (agent: Agent) => isSame(plain(key, agent[key]), plain(key, fields[key]));
    if (key in written && gives(written) && !(isEmpty(written[key]) && gives(inherited))) continue;
    if (gives(inherited)) delete next[key];
    else next[key] = fields[key];
  }
  return next;
}
