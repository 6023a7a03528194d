// What each plot shows, from a result.
import type { Agent, AgentTrace, ConstraintKind, Model, Progress } from "../core/types";
import type { ShownRun, Sighting } from "../lab/shown";
import { spanAround } from "../state/obstacle";
import type { Pose } from "../state/scene";
import { UNBOUNDED } from "../view/format";
import { poseAt, reachAt } from "../view/motion";
import { palette, robotColor } from "../view/palette";
import type { Outcome, Track } from "../worker/frames";
import type { Line, Plot, Values } from "./Chart";

/** A limit is kept in view if it is within this many of the tube's spans from it. */
const NEAR_LIMIT = 1.5;

const times = (count: number, dt: number) => Array.from({ length: count }, (_, step) => step * dt);

const known = (values: Values) => values.filter((value) => value !== null);

/** The tightest of a robot's limits on one side of a state or input, at a time. */
function limitAt(agent: Agent, name: string, side: 0 | 1, seconds: number, dt: number) {
  const slack = 1e-6 * dt;
  const timed = (agent.timed_limits ?? []).filter(
    ({ from, until }) => (from ?? 0) <= seconds + slack && seconds - slack <= (until ?? Infinity),
  );
  const bounds = known([agent, ...timed].map(({ limits }) => limits?.[name]?.[side] ?? null));
  return bounds.length ? spanAround(bounds)[side ? 0 : 1] : null;
}

export interface Subject {
  agent: Agent;
  model: Model;
  /** The robot's number, and the name of its state or input. */
  robot: number;
  name: string;
}

/** One state or input with its tube, its limits and, in an experiment, its noisy run. */
export function componentPlot(
  subject: Subject,
  dt: number,
  track: Track,
  noisy?: AgentTrace,
): Plot {
  const { agent, model, robot, name } = subject;
  const part = model.states.includes(name) ? "states" : "inputs";
  const at = times(track.states.length, dt);
  // The last input holds to the end.
  const column = (rows: number[][] = []): Values =>
    at.map((_, step) => (rows[step] ?? rows.at(-1))?.[model[part].indexOf(name)] ?? null);
  const planned = column(track[part]);
  const edge = (sign: number): Values =>
    column(track.tube?.[part]).map((width, step) =>
      width === null || width > UNBOUNDED ? null : (planned[step] ?? 0) + sign * width,
    );
  const limit = (side: 0 | 1) => at.map((seconds) => limitAt(agent, name, side, seconds, dt));
  const [color, { danger, text }] = [robotColor(robot), palette.value];
  const own: Line[] = [
    { label: "Plan", values: planned, color },
    { label: "Tube top", values: edge(1), color, faint: true, shaded: true },
    { label: "Tube bottom", values: edge(-1), color, faint: true },
    { label: "Noisy run", values: column(noisy?.[part]), color: text, dash: [3, 3] },
  ];
  const limits: Line[] = [
    { label: "Upper limit", values: limit(1), color: danger, dash: [7, 4] },
    { label: "Lower limit", values: limit(0), color: danger, dash: [7, 4] },
  ];
  const [low, high] = spanAround(own.flatMap(({ values }) => known(values)));
  const room = NEAR_LIMIT * (high - low) || Infinity;
  const near = limits
    .flatMap(({ values }) => known(values))
    .filter((bound) => bound > low - room && bound < high + room);
  const lines = [...own, ...limits].filter(({ values }) => known(values).length > 0);
  const range = low <= high ? spanAround([low, high, ...near]) : undefined;
  return { over: "time", at, lines, range, held: part === "inputs" };
}

const KINDS: Record<ConstraintKind, [label: string, dash?: number[]]> = {
  collision: ["Robots"],
  obstacle: ["Obstacles", [7, 3]],
  mover: ["Movers", [3, 2]],
  limit: ["Limits", [2, 3]],
  rest: ["Rest", [1, 5]],
  goal: ["Goals", [6, 6]],
  proximity: ["Range", [9, 3, 2, 3]],
  sight: ["Sight", [4, 4]],
  own: ["Own", [12, 4]],
  pair: ["Pairs", [2, 6]],
};

export function marginPlot({ margins }: Outcome, dt: number): Plot | undefined {
  const lines = margins.map(({ kind, values }): Line => {
    const [label, dash] = KINDS[kind];
    const bounded = values.map((value) => (value !== null && value > -UNBOUNDED ? value : null));
    return { label, values: bounded, dash, color: robotColor(Object.keys(KINDS).indexOf(kind)) };
  });
  const spans = lines
    .map(({ values }) => spanAround(known(values)))
    .filter(([low, high]) => low <= high);
  if (!spans.length) return undefined;
  // Margins near zero matter, so the axis ends where the tightest kind does.
  const lowest = Math.min(0, ...spans.map(([low]) => low));
  const top = Math.max(
    Math.min(...spans.map(([, high]) => high)),
    ...spans.map(([low]) => 2 * low),
  );
  const at = times(lines[0]?.values.length ?? 0, dt);
  return { over: "time", at, lines, range: [lowest, Math.max(top, 0)] };
}

/** The plots of how the solve went: its potential, and what must fall to zero. */
export function convergencePlots(history: Progress[]): [Plot | undefined, Plot] {
  const at = history.map((_, round) => round + 1);
  const exponents = (read: (progress: Progress) => number | null | undefined) =>
    history
      .map(read)
      .map((value) =>
        value && value > 0 && value < UNBOUNDED ? Math.log10(Math.max(value, 1e-9)) : null,
      );
  const residuals = [
    { label: "Violation", values: exponents(({ violation }) => violation), color: robotColor(1) },
    {
      label: "Nash gap",
      values: exponents(({ nash_gap }) => nash_gap),
      color: robotColor(0),
      dash: [5, 3],
    },
  ];
  const potential = history.map(({ potential }) => potential);
  const [low, high] = spanAround(residuals.flatMap(({ values }) => known(values)));
  const range: Plot["range"] = [Math.floor(low), Math.floor(high + 1)];
  return [
    low <= high ? { over: "round", at, lines: residuals, range, logarithmic: true } : undefined,
    { over: "round", at, lines: [{ label: "Potential", values: potential, color: robotColor(2) }] },
  ];
}

/** Several robots' plots of one variable as one: each one's plan and tube, under its name. */
export function overlaid(plots: [name: string, Plot][]): Plot | undefined {
  const lines = plots.flatMap(([name, { lines }]) =>
    lines
      .filter(({ label }) => /^(Plan|Tube)/.test(label))
      .map((line) => ({
        ...line,
        label: line.faint ? `${name}, ${line.label.toLowerCase()}` : name,
        unlisted: line.faint,
      })),
  );
  return plots[0] && { ...plots[0][1], lines, range: undefined };
}

export const POSE_PARTS = { east: "m", north: "m", up: "m", heading: "rad" };

/** How far a robot of a lab's run was seen from its plan, against its tube. */
export function runPlot(
  { picture, begins, traces }: ShownRun,
  robot: number,
  part: keyof typeof POSE_PARTS,
): Plot | undefined {
  const [traveller, { dt, steps }] = [picture.motion?.travellers[robot], picture.scene];
  const seen = traces[robot]?.filter(({ time }) => time >= begins && time <= begins + dt * steps);
  if (!traveller || !seen?.length) return undefined;
  const read = (pose?: Pose) =>
    (pose &&
      { east: pose.position[0], north: pose.position[1], up: pose.height, heading: pose.heading }[
        part
      ]) ??
    NaN;
  const series = (value: (sighting: Sighting, step: number) => number): Values =>
    seen
      .map((it) => value(it, (it.time - begins) / dt))
      .map((it) => (Number.isFinite(it) ? it : null));
  const wrapped = (angle: number) =>
    part === "heading" ? Math.atan2(Math.sin(angle), Math.cos(angle)) : angle;
  const edge = (sign: number) =>
    series((_, step) => sign * read(reachAt(traveller.reaches, step)?.swing));
  const color = robotColor(robot);
  const lines: Line[] = [
    {
      label: "Measured less planned",
      values: series((it, step) => wrapped(read(it) - read(poseAt(traveller.poses, step)))),
      color: palette.value.text,
    },
    { label: "Tube top", values: edge(1), color, faint: true, shaded: true },
    { label: "Tube bottom", values: edge(-1), color, faint: true },
  ];
  return { over: "run", at: seen.map(({ time }) => time), lines };
}
