import type { Model } from "../core/types";
import { isSame } from "../editing/recast";

type Fields = Record<string, unknown>;

const isFields = (value: unknown): value is Fields =>
  typeof value === "object" && !!value && !Array.isArray(value);
const isRange = (value: unknown): value is unknown[] =>
  Array.isArray(value) &&
  value.length === 2 &&
  value.every((end) => end === null || typeof end === "number");

/** `own`, with just what changed from `was` to `now`. What it has besides stays, so nothing is weakened on the side. */
export function patched(own: unknown, was: unknown, now: unknown, model?: Model): unknown {
  if (isRange(own) && isRange(was) && isRange(now))
    return now.map((end, side) => (end === was[side] ? own[side] : end));
  if (
    Array.isArray(own) &&
    Array.isArray(now) &&
    !isSame(own, was) &&
    !isRange(now) &&
    now.every((it) => !isFields(it) || "limits" in it)
  ) {
    const before: unknown[] = Array.isArray(was) ? was : [];
    const isIn = (list: unknown[], entry: unknown) => list.some((other) => isSame(other, entry));
    const kept: unknown[] = own.filter((entry) => !isIn(before, entry) || isIn(now, entry));
    return [
      ...kept,
      ...(now as unknown[]).filter((entry) => !isIn(before, entry) && !isIn(own, entry)),
    ];
  }
  if (!isFields(now) || isSame(own, was)) return now;
  // One value stands for each of the variables that are now spelt out.
  const names = Object.keys(now).every((name) => model?.inputs.includes(name))
    ? model?.inputs
    : model?.states;
  const spelt = (value: unknown): Fields =>
    isFields(value)
      ? value
      : Object.fromEntries(value == null ? [] : (names ?? []).map((name) => [name, value]));
  const [mine, old] = [spelt(own), spelt(was)];
  const entries = Object.keys({ ...mine, ...old, ...now }).map(
    (key) =>
      [
        key,
        isSame(old[key], now[key]) ? mine[key] : patched(mine[key], old[key], now[key], model),
      ] as const,
  );
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
