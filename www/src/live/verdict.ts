// The state of the loop in plain words.
import { computed } from "@preact/signals";
import { explain } from "../core/errors";
import { showDuration, type Verdict } from "../solving/verdict";
import { renumbered } from "../view/format";
import { frame, refusal } from "./state";

export const liveVerdict = computed((): Verdict => {
  if (refusal.value)
    return {
      tone: "danger",
      title: "This scene cannot run live",
      advice: [explain(refusal.value.error)],
    };
  if (!frame.value) return { tone: "busy", title: "Starting the loop…" };
  const { step, milliseconds } = frame.value;
  if (step.state === "uncovered")
    return { tone: "danger", title: "Not proved now", advice: [renumbered(step.reason ?? "")] };
  // One title for both, since a screen reader announces each change.
  const note =
    step.state === "fallback"
      ? renumbered(step.reason ?? "")
      : `this step took ${showDuration(Math.max(milliseconds, 1) / 1000)}`;
  return { tone: "good", title: "Every robot has a proved stop", note };
});
