// What the canvas shows now, and from where.
import { computed, signal } from "@preact/signals";
import { inBox, type Box } from "../editing/geometry";
import { view } from "../state/camera";
import { inGesture } from "../state/document";
import { finished, result, stale } from "../state/result";
import { inputError, resolved, robots, type Pose } from "../state/scene";
import { motionOf } from "./motion";
import type { Picture, Standing } from "./picture";

export const motion = computed(
  () => result.value && motionOf(result.value.scenario, result.value.tracks),
);

export const hasTubes = computed(
  () => motion.value?.travellers.some(({ reaches }) => reaches.length > 0) ?? true,
);

/** The paths that the bodies take, by robot, while an experiment pushes them off the plan. */
export const pushed = signal<Pose[][]>();

const standing = computed((): Standing => {
  if (stale.value) return inGesture.value && !inputError.value ? "trailing" : "stale";
  return result.value?.outcome && !inGesture.value ? "final" : "draft";
});

export const picture = computed((): Picture => ({
  scene: resolved.value,
  robots: robots.value,
  motion: motion.value,
  standing: standing.value,
}));

/** The pixels by which a goal's mark reaches past its robot. */
const GOAL_TICK = 8;

/** Whether something drawn over these pixels would hide a start, a goal or a path. */
export function wouldHide({ low, high }: Box): boolean {
  const { toScreen, scale } = view.value;
  return robots.value.some(({ start, goal, radius, placed }, index) => {
    const pad = Math.min(radius * scale, 20) + GOAL_TICK;
    const near: Box = { low: [low[0] - pad, low[1] - pad], high: [high[0] + pad, high[1] + pad] };
    const poses = [
      start,
      goal ?? start,
      ...((finished.value && motion.value?.travellers[index]?.poses) ?? []),
    ];
    return placed && poses.some(({ position, height }) => inBox(toScreen(position, height), near));
  });
}
