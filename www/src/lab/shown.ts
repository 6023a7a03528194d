// The run that the canvas shows in place of the scene: one under way, or one from a log.
import { batch, computed, effect, signal } from "@preact/signals";
import type { Scenario } from "../core/types";
import { playing } from "../playback/clock";
import { sceneDocument } from "../state/document";
import { runOnCanvas } from "../state/driving";
import { robotsOf, type Pose } from "../state/scene";
import { motionOf } from "../view/motion";
import type { Picture } from "../view/picture";
import { packOutlines } from "../worker/frames";
import { status } from "./connection";
import { isIdle } from "./control";
import type { Drawing, Pose as LabPose, Replay, Report, StationStatus } from "./messages";

export interface Sighting extends Pose {
  time: number;
}

export interface ShownRun {
  picture: Picture;
  /** Seconds into the run at which the picture's plan begins. */
  begins: number;
  /** Where each robot of the picture was seen, in order of time. */
  traces: Sighting[][];
  /** The id of the document that was open when it was first shown. */
  over: string;
  /** Present for a run from a log. */
  report?: Report;
}

export const shownRun = signal<ShownRun>();
/** Seconds into the shown run. */
export const runTime = signal(0);
export const replaying = signal(false);

export const runDuration = computed(() => {
  const run = shownRun.value;
  return run ? run.begins + run.picture.scene.dt * run.picture.scene.steps : 0;
});

export const report = computed(() => shownRun.value?.report ?? status.value?.report ?? undefined);

export const toPose = ({ x, y, z, heading }: LabPose): Pose => ({
  position: [x, y],
  height: z,
  heading,
});

function pictureOf(drawing: Drawing): Picture {
  const scene = JSON.parse(drawing.scenario) as Scenario;
  const tracks = drawing.tracks.map(({ states, tube_states, outlines }) => ({
    states,
    tube: { states: tube_states, inputs: [] },
    outlines: packOutlines(outlines),
  }));
  const motion = motionOf(scene, tracks);
  return { scene, robots: robotsOf(scene), motion, standing: "final" };
}

function show(drawing: Drawing, traces?: Sighting[][], report?: Report): void {
  const { tracks, begins } = drawing;
  batch(() => {
    shownRun.value = {
      picture: pictureOf(drawing),
      begins,
      traces: traces ?? tracks.map(() => []),
      over: sceneDocument.peek().id,
      report,
    };
    runTime.value = 0;
    replaying.value = !!report;
    playing.value = false;
  });
}

export const showArmed = (drawing: Drawing) => show(drawing);

export function showHandedOver(drawing: Drawing): void {
  const run = shownRun.peek();
  if (run && !run.report)
    shownRun.value = { ...run, picture: pictureOf(drawing), begins: drawing.begins };
}

export function showReplay({ drawing, traces, report }: Replay): void {
  if (!isIdle.peek()) return;
  const sightings = traces.map((trace) =>
    trace.map(([time, x, y, z, heading]) => ({ time, ...toPose({ x, y, z, heading }) })),
  );
  show(drawing, sightings, report);
}

/** Lengthens the traces of a run that is under way. */
export function follow({ time, robots, identifying }: StationStatus): void {
  if (identifying) closeRun();
  const run = shownRun.peek();
  if (!run || run.report || time === null) return;
  run.picture.robots.forEach(({ name }, index) => {
    const { pose, age } = robots.find((robot) => robot.name === name) ?? {};
    if (pose) run.traces[index]?.push({ time: time - (age ?? 0), ...toPose(pose) });
  });
  runTime.value = Math.min(time, runDuration.peek());
}

export function closeRun(): void {
  batch(() => {
    shownRun.value = undefined;
    replaying.value = false;
  });
}

shownRun.subscribe((run) => (runOnCanvas.value = run?.picture));

// An edit must be seen, unless robots are moving.
sceneDocument.subscribe(() => isIdle.peek() && closeRun());
// So must a scene that was opened while they were.
effect(() => {
  const run = shownRun.value;
  if (run && isIdle.value && run.over !== sceneDocument.value.id) closeRun();
});

effect(() => {
  if (!replaying.value) return;
  const began = performance.now() / 1000 - runTime.peek();
  let request = requestAnimationFrame(function tick() {
    runTime.value = Math.min(performance.now() / 1000 - began, runDuration.peek());
    if (runTime.peek() < runDuration.peek()) request = requestAnimationFrame(tick);
    else replaying.value = false;
  });
  return () => cancelAnimationFrame(request);
});
