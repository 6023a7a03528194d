// Renaming or removing a model's state, input, parameter or definition wherever it is used.
import type { Agent, Model, Scenario } from "../core/types";
import { withInherited } from "../state/scene";
import { pairsOf } from "./robots";

/** The new name for a name, or undefined to remove it. */
type Renaming = (name: string) => string | undefined;

export function renameKeys<Value>(
  named: Record<string, Value>,
  rename: Renaming,
): Record<string, Value> {
  const kept = Object.entries(named).flatMap(([name, value]) => {
    const next = rename(name);
    return next === undefined ? [] : [[next, value] as const];
  });
  return Object.fromEntries(kept);
}

export const variablesOf = ({ states, inputs, params, definitions }: Model) => [
  ...states,
  ...inputs,
  ...Object.keys({ ...params, ...definitions }),
];

/** What `to` calls the variables of `from`: positions and headings match by role, others by name. */
export function counterparts(from: Model, to: Model): Map<string, string> {
  const roles = ({ heading, position }: Model) => [heading, ...position];
  const names = new Map<string, string>();
  roles(from).forEach((name, role) => {
    const other = roles(to)[role];
    if (name && other) names.set(name, other);
  });
  const taken = [...names.values()];
  const free = new Set(variablesOf(to).filter((name) => !taken.includes(name)));
  for (const name of variablesOf(from))
    if (!names.has(name) && free.has(name)) names.set(name, name);
  return names;
}

const WORD = /(?<![\p{L}\d_.])([ab]\.)?([\p{L}_][\p{L}\d_]*)(?![\p{L}\d_.]|\s*\()/gu;

export const namesUsed = (text: string) => [...text.matchAll(WORD)].map(([word]) => word);

/** A removed name stays in an expression, where the core then points at it. */
export function renameInText(text: string, rename: Renaming, prefix = ""): string {
  return text.replace(WORD, (whole, owner: string | undefined, name: string) =>
    (owner ?? "") === prefix ? prefix + (rename(name) ?? name) : whole,
  );
}

/** Renames within any field of a robot whose keys are variables, and whose texts are expressions. */
function renameWithin<Value>(value: Value, rename: Renaming): Value {
  if (typeof value === "string") return renameInText(value, rename) as Value;
  if (Array.isArray(value))
    return value.map((entry: unknown) => renameWithin(entry, rename)) as Value;
  if (typeof value !== "object" || value === null) return value;
  const entries = Object.entries(value).map(
    ([name, entry]: [string, unknown]) => [name, renameWithin(entry, rename)] as const,
  );
  return renameKeys(Object.fromEntries(entries), rename) as Value;
}

function renameFields<Owner extends object>(
  owner: Owner | null | undefined,
  keys: (keyof Owner)[],
  rename: Renaming,
): void {
  for (const key of keys) if (owner?.[key]) owner[key] = renameWithin(owner[key], rename);
}

function renameInAgent(agent: Agent, rename: Renaming): void {
  renameFields(
    agent,
    [
      "params",
      "start",
      "goal",
      "goal_tolerance",
      "limits",
      "constraints",
      "noise",
      "noise_matrix",
      "start_error",
      "measurement_error",
    ],
    rename,
  );
  if (agent.measured) agent.measured = agent.measured.flatMap((name) => rename(name) ?? []);
  renameFields(agent.cost, ["track", "smooth", "effort", "terminal", "running", "final"], rename);
  renameFields(agent.feedback, ["state", "input", "terminal"], rename);
  for (const part of agent.body ?? []) renameFields(part, ["joint"], rename);
  for (const waypoint of agent.waypoints ?? []) renameFields(waypoint, ["state"], rename);
  for (const timed of agent.timed_limits ?? []) renameFields(timed, ["limits"], rename);
}

function renameInModel(model: Model, rename: Renaming): void {
  for (const key of ["states", "inputs", "position"] as const) {
    model[key] = model[key].flatMap((name) => rename(name) ?? []);
  }
  renameFields(model, ["params", "definitions", "equations"], rename);
  if (model.units) model.units = renameKeys(model.units, rename);
  if (model.heading) model.heading = rename(model.heading);
}

/** Gives a robot as its own the fields of its type that `change` would alter for only one of them. */
function takeOver(agent: Agent, type: Agent, change: (agent: Agent) => void): void {
  const copy = () => JSON.parse(JSON.stringify(type)) as Agent;
  const [fields, changed] = [copy(), copy()];
  change(changed);
  for (const key of Object.keys(fields) as (keyof Agent)[]) {
    if (key === "body" && agent.radius != null) continue;
    if (!(key in agent) && JSON.stringify(fields[key]) !== JSON.stringify(changed[key]))
      Object.assign(agent, { [key]: fields[key] });
  }
}

export function renameVariable(
  draft: Scenario,
  modelName: string,
  from: string,
  to?: string,
): void {
  const rename: Renaming = (name) => (name === from ? to : name);
  const model = draft.models?.[modelName];
  const column = to === undefined ? (model?.states.indexOf(from) ?? -1) : -1;
  if (model) renameInModel(model, rename);
  const usesModel = (agent: Agent) => withInherited(draft, agent).model === modelName;
  const apply = (agent: Agent) => {
    renameInAgent(agent, rename);
    // The matrix has a column for each state, and the later ones must stay with theirs.
    if (column >= 0)
      for (const row of Object.values(agent.noise_matrix ?? {})) row.splice(column, 1);
  };
  for (const agent of draft.agents) {
    const type = draft.types?.[agent.type ?? ""];
    if (type && usesModel(agent) !== usesModel(type)) takeOver(agent, type, apply);
  }
  [...draft.agents, ...Object.values(draft.types ?? {})].filter(usesModel).forEach(apply);
  for (const pair of pairsOf(draft)) {
    for (const side of ["a", "b"] as const) {
      if (!draft.agents.some((agent) => agent.name === pair[side] && usesModel(agent))) continue;
      const renamed = (text: string) => renameInText(text, rename, `${side}.`);
      if ("constraint" in pair) pair.constraint = renamed(pair.constraint);
      for (const paid of "constraint" in pair ? [] : [pair.a_pays, pair.b_pays])
        for (const key of ["running", "final"] as const)
          if (paid?.[key]) paid[key] = renamed(paid[key]);
    }
  }
}
