// What stays in sight whichever panel is open: STOP, and the state of a shown run.
import { useSignal } from "@preact/signals";
import { OctagonX, Pause, Play } from "lucide-preact";
import { useLayoutEffect } from "preact/hooks";
import { status } from "./connection";
import { isIdle, phase } from "./control";
import type { Phase } from "./messages";
import { closeRun, replaying, runDuration, runTime, shownRun } from "./shown";
import { stopRobots } from "./stop";

const PHASES: Record<Phase, string> = {
  idle: "Robots idle",
  armed: "Armed",
  running: "Running",
  stopping: "Stopping",
};

function phaseText(): string {
  if (!phase.value) return "No companion";
  const isUnsure = isIdle.value && status.value?.station.robots.some(({ restless }) => restless);
  return isUnsure ? "May be moving" : PHASES[phase.value];
}

export function StopButton() {
  return (
    <div class="row lab-stop" data-phase={phase.value}>
      <span role="status" aria-label="Robots">
        {phaseText()}
      </span>
      <button
        type="button"
        class="button danger"
        title="Stop the robots (Esc or Space)"
        // The press itself stops, even if the pointer slips off before it is released.
        onPointerDown={stopRobots}
        // While another finger scrolls, a touch makes no pointer event.
        onTouchStart={stopRobots}
        onClick={stopRobots}
      >
        <OctagonX size={18} aria-hidden />
        STOP
      </button>
    </div>
  );
}

/** A dialog puts the top bar out of reach, so it holds a STOP of its own in the very same place. */
export function StopOverDialog() {
  const place = useSignal<{ top: string; right: string }>();
  useLayoutEffect(() => {
    const measure = () => {
      const box = document.querySelector(".header .lab-stop")?.getBoundingClientRect();
      const { clientWidth } = document.documentElement;
      place.value = box && { top: `${box.top}px`, right: `${clientWidth - box.right}px` };
    };
    measure();
    addEventListener("resize", measure);
    return () => removeEventListener("resize", measure);
  }, []);
  return (
    <div class="lab-stop-over" style={place.value}>
      <StopButton />
    </div>
  );
}

function ReplayControls() {
  const toggle = () => {
    if (runTime.peek() >= runDuration.peek()) runTime.value = 0;
    replaying.value = !replaying.peek();
  };
  return (
    <>
      <button
        type="button"
        class="icon-button"
        aria-label={replaying.value ? "Pause the replay" : "Play the replay"}
        onClick={toggle}
      >
        {replaying.value ? <Pause size={18} aria-hidden /> : <Play size={18} aria-hidden />}
      </button>
      <input
        type="range"
        aria-label="Time in the replay"
        max={runDuration.value}
        step="any"
        value={runTime.value}
        onInput={({ currentTarget }) => {
          replaying.value = false;
          runTime.value = currentTarget.valueAsNumber;
        }}
      />
    </>
  );
}

function liveness(): string {
  if (!phase.value) return "No news from the companion";
  return isIdle.value ? "Ended" : "Live";
}

export function RunBar() {
  if (!shownRun.value) return null;
  const isReplay = !!shownRun.value.report;
  return (
    <div class="row lab-bar">
      <strong>{isReplay ? "Replay" : liveness()}</strong>
      {isReplay ? (
        <ReplayControls />
      ) : (
        <progress aria-label="Time in the run" max={runDuration.value} value={runTime.value} />
      )}
      <span class="muted">
        {runTime.value.toFixed(1)} / {runDuration.value.toFixed(1)} s
      </span>
      <button
        type="button"
        class="button"
        disabled={!!phase.value && !isIdle.value}
        onClick={closeRun}
      >
        Back to the scene
      </button>
    </div>
  );
}
