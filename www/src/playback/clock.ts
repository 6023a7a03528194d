// The time that the canvas and the plots show.
import { batch, computed, effect, signal } from "@preact/signals";
import { plannedSteps, result, stale } from "../state/result";
import { resolved } from "../state/scene";

/** How long a loop rests on its last picture. */
const REST_SECONDS = 0.9;
/** A frame that comes later than this, as after a hidden tab, moves the time no further. */
const LONGEST_FRAME_SECONDS = 0.25;

export const playing = signal(!matchMedia("(prefers-reduced-motion: reduce)").matches);
export const looping = signal(true);
export const speed = signal(1);
/** Holds the time still without changing `playing`, during a drag. */
export const held = signal(false);

const wanted = signal(0);

/** The length of a step; the scene may hold a wrong one while it is being typed. */
export const stepSeconds = computed(() => (resolved.value.dt > 0 ? resolved.value.dt : 1));
/** The steps of a second plan that is shown beside the scene's own. */
export const otherSteps = signal(0);
export const steps = computed(() => Math.max(otherSteps.value, plannedSteps.value ?? 0));
export const duration = computed(() => stepSeconds.value * steps.value);
/** Seconds from the start of the plan. */
export const time = computed(() => Math.min(wanted.value, duration.value));
export const exactStep = computed(() => time.value / stepSeconds.value);
export const step = computed(() => Math.round(exactStep.value));

/** Pauses at a time. */
export function seek(seconds: number): void {
  batch(() => {
    playing.value = false;
    wanted.value = Math.max(0, Math.min(seconds, duration.value));
  });
}

export const stepBy = (count: number) => seek((step.value + count) * stepSeconds.value);

export function playFrom(seconds: number): void {
  batch(() => {
    wanted.value = seconds;
    playing.value = true;
  });
}

export function togglePlaying(): void {
  if (playing.value) playing.value = false;
  else playFrom(time.value < duration.value ? time.value : 0);
}

function advance(seconds: number): void {
  const next = wanted.value + seconds * speed.value;
  if (next >= duration.value && !looping.value) seek(duration.value);
  else wanted.value = next < duration.value + REST_SECONDS * speed.value ? next : 0;
}

const running = computed(() => playing.value && !held.value && !!result.value && !stale.value);

effect(() => {
  if (!running.value) return;
  let last = performance.now();
  let request = requestAnimationFrame(function tick(now) {
    request = requestAnimationFrame(tick);
    advance(Math.max(0, Math.min((now - last) / 1000, LONGEST_FRAME_SECONDS)));
    last = now;
  });
  return () => cancelAnimationFrame(request);
});
