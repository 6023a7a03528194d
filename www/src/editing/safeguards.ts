// The assumptions that a certificate rests on, one by one, and whether a robot still has them.
import type { Formula, TimedLimits } from "../core/types";
import { shownUnit, showNumber } from "../inspector/numbers";
import { footprintOf, type Footprint } from "../state/body";
import { unitOf } from "../state/scene";
import { holds, showFootprint, withJoints } from "./footprints";
import { spread, type Cast } from "./recast";
import { counterparts, renameInText } from "./variables";

type Range = [number, number];

export interface Safeguard {
  /** Such as "noise on", which is followed by the variables. */
  subject: string;
  variables: string[];
  /** A size or range is stronger when larger, but a limit when smaller. Texts must be equal. */
  value: Formula | Range | Footprint;
  isLimit?: boolean;
}

const isFootprint = (value: Safeguard["value"]): value is Footprint =>
  typeof value === "object" && !Array.isArray(value);

function limitsOf(subject: string, limits?: TimedLimits["limits"] | null): Safeguard[] {
  return Object.entries(limits ?? {})
    .filter(([, ends]) => ends.some((end) => end !== null))
    .map(([name, [low, high]]) => ({
      subject,
      variables: [name],
      value: [low ?? -Infinity, high ?? Infinity],
      isLimit: true,
    }));
}

function spanOf({ from, until }: TimedLimits): string {
  const [first, last] = [from, until].map((time) => (time == null ? "" : `${showNumber(time)} s`));
  return `limit from ${first || "the start"} to ${last || "the end"} on`;
}

export function safeguardsOf({ agent, model }: Cast): Safeguard[] {
  const sizes = (subject: string, vector: Parameters<typeof spread>[0]) =>
    Object.entries(spread(vector, model)).map(([name, value]) => ({
      subject,
      variables: [name],
      value,
    }));
  const all: Safeguard[] = [
    { subject: agent.body ? "body" : "radius", variables: [], value: footprintOf(agent) },
    { subject: "downwash", variables: [], value: agent.downwash ?? 0 },
    // With none given, a robot on the ground passes under nothing.
    {
      subject: "height",
      variables: [],
      value: model.position.length === 2 ? (agent.height ?? Infinity) : 0,
    },
    ...sizes("noise on", agent.noise),
    ...Object.entries(agent.noise_matrix ?? {}).flatMap(([row, cells]) =>
      cells.map((value, column) => ({
        subject: "noise matrix at",
        variables: [row, model.states[column] ?? `w${column + 1}`],
        value,
      })),
    ),
    ...(["along", "across", "heading", "turn"] as const).map((way) => ({
      subject: `slip (${way})`,
      variables: [],
      value: agent.slip?.[way] ?? 0,
    })),
    ...sizes("start error on", agent.start_error),
    // No measurement is worth less than any error, so a state that has none counts as endlessly off.
    ...sizes("sensor error on", agent.measurement_error).map((error) => ({
      ...error,
      value: (agent.measured ?? model.states).includes(error.variables[0] ?? "")
        ? error.value
        : Infinity,
    })),
    { subject: "delay", variables: [], value: agent.delay ?? 0 },
    { subject: "stop time", variables: [], value: agent.stop_time ?? 0 },
    ...Object.entries({ ...model.params, ...agent.params }).map(([name, value]) => ({
      subject: "range of",
      variables: [name],
      value: Array.isArray(value) ? value : 0,
    })),
    ...limitsOf("limit on", agent.limits),
    ...Object.entries(agent.goal_tolerance ?? {}).flatMap(([name, size]) =>
      limitsOf("goal tolerance on", { [name]: [-size, size] }),
    ),
    ...(agent.timed_limits ?? []).flatMap((span) => limitsOf(spanOf(span), span.limits)),
    ...(agent.constraints ?? []).map((value) => ({ subject: "constraint", variables: [], value })),
  ];
  return all.filter(({ value }) => value);
}

function covers(now: Safeguard["value"], { value: was, isLimit }: Safeguard): boolean {
  if (typeof was === "number" && typeof now === "number") return Math.abs(now) >= Math.abs(was);
  if (!Array.isArray(was) || !Array.isArray(now)) return now === was;
  const [inner, outer] = isLimit ? [now, was] : [was, now];
  return outer[0] <= inner[0] && inner[1] <= outer[1];
}

function show({ subject, variables: [name = ""], value }: Safeguard, { model }: Cast): string {
  if (typeof value === "string") return `“${value}”`;
  if (isFootprint(value)) return showFootprint(value);
  if (value === Infinity) return subject === "height" ? "unlimited" : "not measured";
  if (typeof value === "number") return showNumber(value);
  const { sign, factor } = shownUnit(unitOf(model, name));
  const ends = value.map((end) => showNumber(end, factor).replace("Infinity", "∞"));
  return `${ends.join(" to ")} ${sign}`.replace(" °", "°").trim();
}

export interface Loss {
  subject: string;
  variable: string;
  /** Such as "was 0.002, now 0.001". */
  change: string;
}

function footprintLoss(subject: string, was: Footprint, now: Footprint): Loss | undefined {
  if (holds(now, was)) return undefined;
  const kind = !was.body === !now.body ? "" : now.body ? "a body of " : "a radius of ";
  const gap = was.body || now.body ? ", which does not cover it" : "";
  const change = `was ${showFootprint(was)}, now ${kind}${showFootprint(now)}${gap}`;
  return { subject, variable: "", change };
}

/** For a robot as it is `now`: what has become of a safeguard that it had, unless that holds. */
export function lossFinder(now: Cast): (safeguard: Safeguard, before: Cast) => Loss | undefined {
  const present = safeguardsOf(now);
  return (safeguard, before) => {
    const names = counterparts(before.model, now.model);
    const rename = (name: string) =>
      (before.agent.model === now.agent.model ? undefined : names.get(name)) ?? name;
    const { subject, variables, value } = safeguard;
    // A flyer is a ball, whose size is its radius.
    if (subject === "height" && now.model.position.length !== 2) return undefined;
    if (isFootprint(value)) {
      const was = value.body ? { body: withJoints(value.body, rename) } : value;
      return footprintLoss(subject, was, footprintOf(now.agent));
    }
    const wanted = typeof value === "string" ? renameInText(value, rename) : value;
    const heirs = present.filter(
      (other) =>
        other.subject === subject && other.variables.join() === variables.map(rename).join(),
    );
    if (heirs.some((heir) => covers(heir.value, { ...safeguard, value: wanted }))) return undefined;

    const was = show(safeguard, before);
    const variable = variables.length > 1 ? `(${variables.join(", ")})` : variables.join();
    const [heir] = subject === "constraint" ? [] : heirs;
    const needsState = /^(noise|start|sensor)/.test(subject);
    let gone = "is gone";
    if (variables.some((name) => !names.has(name)))
      gone += `: ${now.agent.model} has no such variable`;
    else if (needsState && variables.some((name) => !now.model.states.includes(rename(name))))
      gone += `: it is not a state of ${now.agent.model}`;
    const change = heir ? `was ${was}, now ${show(heir, now)}` : `(${was}) ${gone}`;
    return { subject, variable, change };
  };
}
