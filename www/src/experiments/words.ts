// The experiments' findings, as sentences.
import type { Margin, Status, Survey, Trace } from "../core/types";
import { formatLength, formatRoom, formatTime, labelOf, short } from "../view/format";

const percent = (share: number) => `${short(100 * share, share < 0.1 ? 2 : 3)}%`;

const describeMargin = (margin: Margin) =>
  `${labelOf(margin)} ${margin.margin < 0 ? "is" : "has"} ${formatRoom(margin)} at ${formatTime(margin.time)}`;

export const describeFailures = ({ failures, rollouts }: Survey) =>
  `${failures} of ${rollouts} runs fail`;

export const describeInterval = ({ failure_rate: rate }: Survey) =>
  rate ? `Failure rate ${percent(rate.low)} to ${percent(rate.high)}, 95% sure` : "";

export function describeMisses({ goal_misses: misses }: Survey): string {
  const mean = misses.reduce((sum, miss) => sum + miss.mean, 0) / misses.length;
  return Number.isFinite(mean) ? `Mean distance from the goal ${formatLength(mean)}` : "";
}

export function describeCloud(survey: Survey, status: Status): string {
  const { first_failure: first, tube_escapes: escapes } = survey;
  const count = `Under random noise, ${describeFailures(survey)}.`;
  if (first) return `${count} In the first, ${describeMargin(first)}.`;
  if (status === "unsafe" || status === "nominal") return `${count} The worst case may do more.`;
  return `${count} ${escapes ? `${escapes} leave a tube.` : "Every one stays inside its tube."}`;
}

export function describeWorstCase(trace: Trace | null): string {
  if (!trace?.target) return "Noise affects no constraint in this scene.";
  return `With the noise aimed at the tightest spot, ${describeMargin(trace.target)}.`;
}

/** What came of a gust that moved its robot at most `stray` metres. */
export function describeGust(
  { failure, escaped }: Trace,
  stray: number,
  hasTubes: boolean,
): string {
  if (stray === 0) return "the scene allows no noise there, so nothing moves.";
  const moved = `it strays ${formatLength(stray)}`;
  if (failure) return `${moved}, and ${describeMargin(failure)}.`;
  if (escaped) return `${moved} and leaves its tube, though no constraint breaks.`;
  return hasTubes ? `${moved} and stays inside its tube.` : `${moved}, and no constraint breaks.`;
}
