// Which experiment is on, and its results. All of them belong to the finished plan on the canvas.
import { batch, computed, effect, signal } from "@preact/signals";
import type { Gust } from "../core/types";
import { viewMode } from "../state/camera";
import { finished } from "../state/result";
import { robots } from "../state/scene";
import { posesOf } from "../view/motion";
import { pushed } from "../view/shown";
import { solverWorker } from "../worker/client";
import { loadCloud, type Run } from "./cloud";
import { loaded } from "./load";

export type Experiment = "cloud" | "worst" | "gust" | "compare";

const chosen = signal<Exclude<Experiment, "compare"> | undefined>("cloud");

export const experiment = computed(() => (viewMode.value === "compare" ? "compare" : chosen.value));

/** The gust that the user last blew. */
export const gust = signal<Gust>();

export function toggle(next: Experiment): void {
  const wasOn = experiment.value === next;
  batch(() => {
    gust.value = undefined;
    if (next === "compare") return void (viewMode.value = wasOn ? "top" : "compare");
    chosen.value = wasOn ? undefined : next;
    if (viewMode.value === "compare") viewMode.value = "top";
  });
}

finished.subscribe(() => (gust.value = undefined));

const wantsCloud = computed(() => experiment.value === "cloud" || experiment.value === "compare");

export const cloud = loaded(() =>
  wantsCloud.value && finished.value ? loadCloud(solverWorker, finished.value.scenario) : undefined,
);

/** The worst case or the gust's rollout; `null` if there is no worst case. */
export const trace = loaded(() => {
  if (!finished.value) return undefined;
  if (experiment.value === "worst") return solverWorker.call("worstCase");
  return experiment.value === "gust" && gust.value
    ? solverWorker.call("gust", gust.value)
    : undefined;
});

export const traceRun = computed((): Run | undefined => {
  if (!trace.value) return undefined;
  const { agents, failure } = trace.value;
  const paths = robots.value.map((robot, index) => posesOf(robot, agents[index]?.states ?? []));
  return { paths, failure };
});

effect(() => void (pushed.value = traceRun.value?.paths));
