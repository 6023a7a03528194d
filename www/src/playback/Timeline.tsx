import "./timeline.css";
import { computed } from "@preact/signals";
import { Pause, Play, Repeat, StepBack, StepForward } from "lucide-preact";
import { defineAction } from "../actions/registry";
import { addToSlot, Slot } from "../shell/slots";
import { arrivalsOf } from "../solving/verdict";
import { isLive } from "../state/live";
import { finished } from "../state/result";
import { ActionButton } from "../ui/ActionButton";
import { Select } from "../ui/Select";
import { formatTime } from "../view/format";
import { robotColor } from "../view/palette";
import * as clock from "./clock";

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4];

const group = "Playback";
const playOrPause = defineAction({
  label: "Play or pause",
  group,
  shortcuts: ["Space"],
  on: "release",
  run: clock.togglePlaying,
});
const stepBack = defineAction({
  label: "Step back",
  group,
  icon: StepBack,
  shortcuts: [","],
  run: () => clock.stepBy(-1),
});
const stepForward = defineAction({
  label: "Step forward",
  group,
  icon: StepForward,
  shortcuts: ["."],
  run: () => clock.stepBy(1),
});
const loop = defineAction({
  label: "Loop",
  group,
  icon: Repeat,
  shortcuts: ["O"],
  active: () => clock.looping.value,
  run: () => (clock.looping.value = !clock.looping.value),
});
defineAction({ label: "Go to the start", group, shortcuts: ["Home"], run: () => clock.seek(0) });

const readout = computed(() => {
  const decimals = Math.max(1, Math.min(3, Math.ceil(-Math.log10(clock.stepSeconds.value))));
  const now = clock.step.value * clock.stepSeconds.value;
  return `${now.toFixed(decimals)} / ${clock.duration.value.toFixed(decimals)} s`;
});

function Slider() {
  const seconds = clock.stepSeconds.value;
  return (
    <input
      type="range"
      aria-label="Time"
      aria-valuetext={formatTime(clock.step.value * seconds)}
      max={clock.steps.value}
      value={clock.step.value}
      onInput={(event) => clock.seek(event.currentTarget.valueAsNumber * seconds)}
    />
  );
}

/** The moment at which an unsafe plan fails. */
function FailureMark() {
  const at = finished.value?.outcome.failure?.at;
  if (!at) return null;
  const label = `Go to the failure at ${formatTime(at.time)}`;
  return (
    <button
      type="button"
      class="failure-mark"
      style={{ "--share": at.step / clock.steps.value }}
      title={label}
      aria-label={label}
      onClick={() => clock.seek(at.time)}
    />
  );
}

/** A tick in each robot's colour. The badge gives the same times in words. */
function ArrivalMarks() {
  const plan = finished.value;
  const marks = arrivalsOf(plan?.outcome).map(({ agent, reached, arrival_time: time }) => {
    if (!reached || time == null) return null;
    const color = robotColor(plan?.scenario.agents.findIndex(({ name }) => name === agent) ?? 0);
    return (
      <span
        class="arrival-mark"
        style={{ "--share": time / clock.duration.value, color }}
        title={`${agent} arrives at ${formatTime(time)}`}
        aria-hidden
      />
    );
  });
  return <>{marks}</>;
}

export function PlayButton() {
  const [label, icon] = clock.playing.value ? ["Pause", Pause] : ["Play", Play];
  return <ActionButton action={{ ...playOrPause, label, icon }} />;
}

export const SpeedSelect = () => (
  <Select
    aria-label="Playback speed"
    value={clock.speed.value}
    onChange={(event) => (clock.speed.value = Number(event.currentTarget.value))}
  >
    {SPEEDS.map((speed) => (
      <option value={speed}>{speed}×</option>
    ))}
  </Select>
);

function Timeline() {
  if (isLive.value) return null;
  return (
    <div class="timeline" role="group" aria-label="Playback">
      <PlayButton />
      <ActionButton action={stepBack} class="timeline-extra" />
      <ActionButton action={stepForward} class="timeline-extra" />
      <div class="timeline-track">
        <Slider />
        <ArrivalMarks />
        <FailureMark />
      </div>
      <span class="timeline-readout muted">{readout}</span>
      <SpeedSelect />
      <ActionButton action={loop} />
      <Slot name="playback" />
    </div>
  );
}

addToSlot("timeline", Timeline);
