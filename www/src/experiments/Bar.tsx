// The row of experiments under the canvas, and what the one that is on has found.
import "./experiments.css";
import { ArrowDown, ArrowLeft, ArrowRight, ArrowUp } from "lucide-preact";
import { Columns2, Crosshair, Waves, Wind, type LucideIcon } from "lucide-preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { defineAction } from "../actions/registry";
import { useCover } from "../canvas/covers";
import { addToSlot } from "../shell/slots";
import { goLive } from "../live/Bar";
import { canvasSize } from "../state/camera";
import { canGoLive, isLive } from "../state/live";
import { finished } from "../state/result";
import { selectedRobot } from "../state/selection";
import { ActionButton } from "../ui/ActionButton";
import { hasTubes, motion } from "../view/shown";
import "./Compare";
import { furthestStray } from "./draw";
import { blow, describeStrength } from "./gust";
import { watched } from "./layers";
import { cloud, experiment, gust, toggle, trace, traceRun, type Experiment } from "./state";
import { describeCloud, describeGust, describeWorstCase } from "./words";

const EXPERIMENTS: [Experiment, string, LucideIcon][] = [
  ["cloud", "Random noise", Waves],
  ["worst", "Worst case", Crosshair],
  ["gust", "Gust", Wind],
  ["compare", "Compare", Columns2],
];

const switches = EXPERIMENTS.map(([name, label, icon], index) =>
  defineAction({
    label,
    group: "Playback",
    icon,
    shortcuts: [String(index + 1)],
    enabled: () => !isLive.value,
    active: () => experiment.value === name,
    run: () => toggle(name),
  }),
);

/** Gusts at the noise limit on the selected robot, for those who cannot drag. */
const winds = (
  [
    ["west", ArrowLeft, -1, 0],
    ["north", ArrowUp, 0, 1],
    ["south", ArrowDown, 0, -1],
    ["east", ArrowRight, 1, 0],
  ] as const
).map(([way, icon, east, north]) =>
  defineAction({
    label: `Blow ${way}`,
    group: "Playback",
    icon,
    enabled: () => !!finished.value,
    run: () => blow(selectedRobot.value ?? watched.value, [east, north]),
  }),
);

function gustFinding(): string {
  const blown = gust.value;
  const traveller = blown && motion.value?.travellers[blown.agent];
  if (!traveller || !trace.value) return "Drag an arrow onto a moving robot. Longer is stronger.";
  const stray = furthestStray(traveller, traceRun.value?.paths[blown.agent] ?? []);
  const outcome = describeGust(trace.value, stray, hasTubes.value);
  return `At ${describeStrength(Math.hypot(...blown.push))} on ${traveller.robot.name}, ${outcome}`;
}

function finding(): string {
  if (!experiment.value) return "Put the plan to the test.";
  if (!finished.value) return "Waiting for the plan…";
  switch (experiment.value) {
    case "cloud":
      return cloud.value
        ? describeCloud(cloud.value.survey, finished.value.outcome.status)
        : "Running…";
    case "worst":
      return trace.value === undefined ? "Searching…" : describeWorstCase(trace.value);
    case "gust":
      return gustFinding();
    case "compare":
      return "Both plans meet the same noise. A cross marks where a run first fails.";
  }
}

/** It grows to hold a long sentence and stays so, or each solve of a drag would resize the canvas. */
function Finding() {
  const element = useRef<HTMLOutputElement>(null);
  useLayoutEffect(() => {
    element.current?.style.setProperty("min-height", `${element.current.offsetHeight}px`);
  });
  return (
    <output ref={element} class="experiment-finding" aria-label="Finding">
      {finding()}
    </output>
  );
}

const Winds = () => (
  <div ref={useCover<HTMLDivElement>()} class="winds island" role="group" aria-label="Gusts">
    {winds.map((action) => (
      <ActionButton action={action} />
    ))}
  </div>
);

function Bar() {
  if (isLive.value) return null;
  return (
    <div class="experiments" role="group" aria-label="Noise experiments">
      <div class="experiment-switches">
        {switches.map((action) => (
          <ActionButton action={action} labelled class="quiet" />
        ))}
        {canGoLive && <ActionButton action={goLive} labelled class="quiet" />}
      </div>
      <Finding key={`${experiment.value} ${canvasSize.value.width}`} />
    </div>
  );
}

addToSlot("timeline", Bar);
addToSlot("overlay", () => (experiment.value === "gust" && !isLive.value ? <Winds /> : null));
