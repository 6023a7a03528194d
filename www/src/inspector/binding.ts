// A field of the document that a control can read and write.
import type { InputError, Options, Scenario } from "../core/types";
import { core } from "../core/wasm";
import { options, replaceDocument, scenario, sceneDocument } from "../state/document";
import { inputError } from "../state/scene";

export interface Binding<Value> {
  /** As the core names it in errors, such as `agents[0].limits.speed`. */
  path: string;
  value: Value | null | undefined;
  /** `undefined` removes the field. Changes with one `topic` share an undo step. May throw. */
  set: (value: Value | undefined, topic?: string) => void;
}

/** A field that is there. */
export interface Given<Value> extends Binding<Value> {
  value: Value;
}

export const bindScenario = (): Given<Scenario> => ({
  path: "",
  value: scenario.value,
  set: (next, topic) => next && replaceDocument({ ...sceneDocument.peek(), scenario: next }, topic),
});

/** Options out of range are refused, so the document's are always good. */
export const bindOptions = (): Given<Options> => ({
  path: "options",
  value: options.value,
  set: (next) =>
    replaceDocument({ ...sceneDocument.peek(), options: core.readOptions(next ?? {}) }),
});

export function field<Parent extends object, Key extends keyof Parent & string>(
  parent: Binding<Parent>,
  key: Key,
): Binding<NonNullable<Parent[Key]>> {
  const fields = (parent.value ?? {}) as Parent;
  return {
    path: parent.path ? `${parent.path}.${key}` : key,
    value: Object.hasOwn(fields, key) ? (fields[key] ?? undefined) : undefined,
    set(value, topic) {
      const entries = Object.entries({ ...fields, [key]: value });
      parent.set(
        Object.fromEntries(entries.filter(([, kept]) => kept !== undefined)) as Parent,
        topic,
      );
    },
  };
}

export function entries<Entry>(list: Binding<Entry[]>): Given<Entry>[] {
  const all = list.value ?? [];
  return all.map((value, index) => ({
    path: `${list.path}[${index}]`,
    value,
    set: (next, topic) =>
      list.set(next === undefined ? all.toSpliced(index, 1) : all.with(index, next), topic),
  }));
}

/** Clearing it gives `fallback` in place of removing it. */
export function required<Value>(binding: Binding<Value>, fallback: Value): Given<Value> {
  return {
    ...binding,
    value: binding.value ?? fallback,
    set: (next, topic) => binding.set(next ?? fallback, topic),
  };
}

/** A switch that is left out while it is off. */
export function flag(binding: Binding<boolean>): Binding<boolean> {
  return { ...binding, set: (on, topic) => binding.set(on ? true : undefined, topic) };
}

/** One half of a point or range. */
export function half<End extends number | null>(
  pair: Given<[End, End]>,
  index: 0 | 1,
  cleared: End,
): Binding<number> {
  return {
    path: pair.path,
    value: pair.value[index],
    set: (next) => pair.set(pair.value.with(index, (next ?? cleared) as End) as [End, End]),
  };
}

/** The scenario's mistake, if it is in this field itself. */
export function errorAt(path: string): InputError | undefined {
  return inputError.value?.field === path ? inputError.value : undefined;
}

/** The scenario's mistake, if it is in this field or any inside it. */
export function errorWithin(path: string): InputError | undefined {
  const error = inputError.value;
  return error?.field.startsWith(path) && /^($|[.[])/.test(error.field.slice(path.length))
    ? error
    : undefined;
}

/** What a control throws to refuse a value before it reaches the scenario. */
export function refuseTaken(name: string, taken: Iterable<string>): void {
  if (!name.trim()) throw new Error("give it a name");
  if (new Set(taken).has(name)) throw new Error(`the name “${name}” is taken`);
}
