// The two plans of a comparison: the one on the canvas, and its counterpart from a second worker.
import { computed, effect } from "@preact/signals";
import type { Agent, Mode, Scenario, Status } from "../core/types";
import { core } from "../core/wasm";
import { otherSteps } from "../playback/clock";
import { notify } from "../state/notices";
import { finished, type Result } from "../state/result";
import { motionOf, type Motion } from "../view/motion";
import { motion } from "../view/shown";
import { CoreWorker } from "../worker/client";
import { loadCloud, type Cloud } from "./cloud";
import { loaded } from "./load";
import { cloud, experiment, toggle } from "./state";

export interface Side extends Cloud {
  motion: Motion;
  status: Status;
  arrived: boolean;
}

/** How long the second worker solves between two chances to stop. */
const SLICE_MILLISECONDS = 100;

const hasSensors = ({ measured, measurement_error, delay }: Agent) =>
  !!(measured ?? measurement_error) || !!delay;

const withPerfectSensors = (scene: Scenario): Scenario => ({
  ...scene,
  agents: scene.agents.map((agent) => ({
    ...agent,
    measured: undefined,
    measurement_error: undefined,
    delay: undefined,
  })),
});

/** The other side is solved in a mode, or for perfect sensors and then run with the real ones. */
async function solveAndRun(
  { source, scenario }: Result,
  other: Mode | "perfect",
  outdated: AbortSignal,
) {
  const problem =
    other === "perfect"
      ? { ...source, scenario: withPerfectSensors(core.resolveScenario(source.scenario)) }
      : { ...source, options: { ...source.options, mode: other } };
  const worker = new CoreWorker();
  worker.onCrash = (cause) => {
    notify(`The comparison stopped: ${cause}`, "error");
    toggle("compare");
  };
  outdated.addEventListener("abort", () => worker.stop());
  try {
    await worker.call("begin", problem, false);
    while (!outdated.aborted) {
      const { tracks, outcome } = await worker.call("advance", SLICE_MILLISECONDS);
      if (!outcome) continue;
      const motion = motionOf(scenario, tracks);
      if (other === "perfect") await worker.call("takeSensorsOf", source.scenario);
      const runs = await loadCloud(worker, motion.scene);
      const { status, arrived } = outcome;
      return { ...runs, motion, status, arrived } satisfies Side;
    }
  } finally {
    worker.stop();
  }
}

const isOpenLoop = computed(() => finished.value?.outcome.options.mode === "nominal");

const comparesSensors = computed(
  () => !isOpenLoop.value && !!finished.value?.scenario.agents.some(hasSensors),
);

export const titles = computed(() =>
  comparesSensors.value
    ? ["Planned for its real sensors", "Planned for perfect sensors, run with the real ones"]
    : ["Robust plan, with feedback", "Open-loop plan, ignoring noise"],
);

const counterpart = loaded((outdated) => {
  if (experiment.value !== "compare" || !finished.value) return undefined;
  const mode = isOpenLoop.value ? "certified" : "nominal";
  return solveAndRun(finished.value, comparesSensors.value ? "perfect" : mode, outdated);
});

effect(() => void (otherSteps.value = counterpart.value?.motion.scene.steps ?? 0));

const own = computed((): Side | undefined => {
  if (!finished.value || !cloud.value || !motion.value) return undefined;
  const { status, arrived } = finished.value.outcome;
  return { ...cloud.value, motion: motion.value, status, arrived };
});

/** The robust plan and then the naive one, each once it is ready. */
export const sides = computed(() =>
  isOpenLoop.value ? [counterpart.value, own.value] : [own.value, counterpart.value],
);
