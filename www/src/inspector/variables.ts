// Renaming or removing a model's state, input, parameter or definition wherever it is used.
import type { Agent, Model, Scenario } from "../core/types";
import { withInherited } from "../state/scene";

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

/** A removed name stays in an expression, where the core then points at it. */
function renameInText(text: string, rename: Renaming, prefix = ""): string {
  const word = /(?<![\p{L}\d_.])([ab]\.)?([\p{L}_][\p{L}\d_]*)(?![\p{L}\d_.]|\s*\()/gu;
  return text.replace(word, (whole, owner: string | undefined, name: string) =>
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
    ["params", "start", "goal", "limits", "constraints", "noise", "noise_matrix", "start_error"],
    rename,
  );
  renameFields(agent.cost, ["track", "smooth", "effort", "terminal"], rename);
  renameFields(agent.feedback, ["state", "input", "terminal"], rename);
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

export function renameVariable(
  draft: Scenario,
  modelName: string,
  from: string,
  to?: string,
): void {
  const rename: Renaming = (name) => (name === from ? to : name);
  const model = draft.models?.[modelName];
  if (model) renameInModel(model, rename);
  const usesModel = (agent: Agent) => withInherited(draft, agent).model === modelName;
  for (const agent of [...draft.agents, ...Object.values(draft.types ?? {})].filter(usesModel)) {
    renameInAgent(agent, rename);
  }
  for (const pair of draft.pair_constraints ?? []) {
    for (const side of ["a", "b"] as const) {
      if (!draft.agents.some((agent) => agent.name === pair[side] && usesModel(agent))) continue;
      pair.constraint = renameInText(pair.constraint, rename, `${side}.`);
    }
  }
}
