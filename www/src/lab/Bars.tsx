// What stays in sight whichever panel is open: STOP, and the state of a shown run.
import { OctagonX, Pause, Play } from "lucide-preact";
import { isIdle, phase, stopRobots } from "./control";
import type { Phase } from "./messages";
import { closeRun, replaying, runDuration, runTime, shownRun } from "./shown";

const PHASES: Record<Phase, string> = {
  idle: "Robots idle",
  armed: "Armed",
  running: "Running",
  stopping: "Stopping",
};

export function StopButton() {
  return (
    <div class="row lab-stop" data-phase={phase.value}>
      <span role="status" aria-label="Robots">
        {phase.value ? PHASES[phase.value] : "No companion"}
      </span>
      <button
        type="button"
        class="button danger"
        title="Stop the robots (Esc or Space)"
        // The press itself stops, even if the pointer slips off before it is released.
        onPointerDown={stopRobots}
        onClick={stopRobots}
      >
        <OctagonX size={18} aria-hidden />
        STOP
      </button>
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

export function RunBar() {
  if (!shownRun.value) return null;
  const isReplay = !!shownRun.value.report;
  return (
    <div class="row lab-bar">
      <strong>{isReplay ? "Replay" : "Live"}</strong>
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
