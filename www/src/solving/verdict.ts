// The state of the solve in plain words.
import type { Failure, GoalMiss, Progress, Status, Warning } from "../core/types";
import type { Result } from "../state/result";
import { formatTime, renumbered, short } from "../view/format";
import type { Outcome } from "../worker/frames";

export interface Verdict {
  tone: "good" | "warn" | "danger" | "busy" | "idle";
  title: string;
  /** A few words after the title. */
  note?: string;
  /** Sentences that need the user's attention. */
  advice?: string[];
  misses?: GoalMiss[];
  warnings?: Warning[];
}

const STATUS: Record<Status, Verdict> = {
  certified: { tone: "good", title: "Certified safe" },
  linearized: { tone: "warn", title: "Linearised, not proved" },
  nominal: { tone: "warn", title: "Noise ignored" },
  unsafe: { tone: "danger", title: "No safe plan found" },
};

export const PROMISES: Record<Status, string> = {
  certified: "Proved to keep every limit and clearance under any noise within the bounds.",
  linearized: "Safe if the dynamics were linear about the path. Real noise may break it.",
  nominal: "Safe only if there is no noise at all.",
  unsafe: "The picture is the best attempt. It breaks a constraint.",
};

export const showDuration = (seconds: number) =>
  seconds < 0.9995 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`;

export const showGap = (gap: number) => (gap < 1e-5 ? "under 0.001%" : `${short(100 * gap)}%`);

export function activity({ phase, attempt, round }: Progress): string {
  if (phase === "diagnose") return "looking for the cause";
  return attempt ? `try ${attempt + 1}, round ${round}` : `round ${round}`;
}

function equilibrium({ converged, nash_gap, termination }: Outcome): string {
  if (nash_gap === null) return "equilibrium not checked";
  if (converged) return "no small change helps any robot";
  if (termination === "stalled") return "stalled short of an equilibrium";
  return `a robot could still gain ${showGap(nash_gap)}`;
}

/** When a robot's planned path arrives, or that it does not. */
export function describeArrival({ reached, arrival_time: time }: GoalMiss): string {
  if (time == null) return reached ? "Meets its waypoints" : "Does not arrive";
  if (!reached) return `At its goal from ${formatTime(time)}, but misses a waypoint`;
  return time === 0 ? "Stays at its goal" : `Arrives at ${formatTime(time)}`;
}

/** The paths of an unsafe plan are not to be driven, so none of its robots arrives. */
export const arrivalsOf = (outcome?: Outcome) =>
  outcome && outcome.status !== "unsafe" ? outcome.goal_misses : [];

function bearableNoise({ noise_fraction }: Failure): string {
  if (noise_fraction === null) return "";
  if (noise_fraction === 0) return "A plan was found only with no noise at all.";
  return `A plan was found with ${short(100 * noise_fraction)}% of the noise.`;
}

/** Of a plan file, which was checked and not solved. */
function verdictOnFile({ status, failure, arrived }: Outcome): Verdict {
  const note = "from a file, proved again and attacked";
  if (status === "unsafe") {
    const advice = failure ? [renumbered(failure.message), failure.cure] : [];
    return { tone: "danger", title: "This plan is not safe", note: "from a file", advice };
  }
  return { ...headline(status, arrived), note };
}

const headline = (status: Status, arrived: boolean): Verdict =>
  arrived ? STATUS[status] : { tone: "warn", title: `${STATUS[status].title} · does not arrive` };

export function verdictOn(
  outcome: Outcome,
  run: Pick<Result, "seconds" | "stopped" | "given">,
): Verdict {
  if (run.given?.origin === "file") return verdictOnFile(outcome);
  const { status, failure, termination, arrived, warnings } = outcome;
  const timedOut = termination === "time_limit";
  const ending = run.stopped ? "stopped after " : timedOut ? "out of time after " : "took ";
  // The count comes first, since a small canvas has room for this line alone.
  const count = warnings.length === 1 ? "1 warning · " : `${warnings.length} warnings · `;
  const effort = run.given ? "from the list" : ending + showDuration(run.seconds);
  const note = (warnings.length > 0 ? count : "") + effort;
  if (failure) {
    const advice = [failure.message, `${bearableNoise(failure)} ${failure.cure}`.trim()];
    return { ...STATUS[status], note, advice: advice.map(renumbered), warnings };
  }
  return {
    ...headline(status, arrived),
    note: `${note} · ${equilibrium(outcome)}`,
    misses: outcome.goal_misses.filter(({ reached }) => !reached),
    warnings,
  };
}
