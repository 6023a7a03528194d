// The two plans of a comparison: the one on the canvas, and its counterpart from a second worker.
import { computed, effect } from "@preact/signals";
import type { Mode, Status } from "../core/types";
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

async function solveAndRun({ source, scenario }: Result, mode: Mode, outdated: AbortSignal) {
  const worker = new CoreWorker();
  worker.onCrash = (cause) => {
    notify(`The comparison stopped: ${cause}`, "error");
    toggle("compare");
  };
  outdated.addEventListener("abort", () => worker.stop());
  try {
    await worker.call("begin", { ...source, options: { ...source.options, mode } }, false);
    while (!outdated.aborted) {
      const { tracks, outcome } = await worker.call("advance", SLICE_MILLISECONDS);
      if (!outcome) continue;
      const motion = motionOf(scenario, tracks);
      const runs = await loadCloud(worker, motion.scene);
      const { status, arrived } = outcome;
      return { ...runs, motion, status, arrived } satisfies Side;
    }
  } finally {
    worker.stop();
  }
}

const isOpenLoop = computed(() => finished.value?.outcome.options.mode === "nominal");

const counterpart = loaded((outdated) => {
  if (experiment.value !== "compare" || !finished.value) return undefined;
  return solveAndRun(finished.value, isOpenLoop.value ? "certified" : "nominal", outdated);
});

effect(() => void (otherSteps.value = counterpart.value?.motion.scene.steps ?? 0));

const own = computed((): Side | undefined => {
  if (!finished.value || !cloud.value || !motion.value) return undefined;
  const { status, arrived } = finished.value.outcome;
  return { ...cloud.value, motion: motion.value, status, arrived };
});

/** The robust plan and then the open-loop one, each once it is ready. */
export const sides = computed(() =>
  isOpenLoop.value ? [counterpart.value, own.value] : [own.value, counterpart.value],
);
