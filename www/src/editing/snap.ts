import { signal } from "@preact/signals";
import type { Pointer } from "../canvas/layers";
import type { Point } from "../core/types";
import { camera } from "../state/camera";

const ANGLE_STEP_DEGREES = 15;
const LEAST_SNAP_PIXELS = 8;

export const snapping = signal(false);

const roundTo = (value: number, step: number) =>
  Number((Math.round(value / step) * step).toPrecision(12));

/** The power of ten that snapping rounds to at this zoom, in metres. */
export const snapStep = () => 10 ** Math.ceil(Math.log10(LEAST_SNAP_PIXELS / camera.peek().scale));

/** Alt turns snapping the other way for one drag. */
const snaps = (pointer: Pointer) => snapping.peek() !== pointer.alt;

/** Drops digits far finer than a pixel, which would only clutter the file. */
export const tidy = (metres: number) => roundTo(metres, snapStep() / 100);

export const tidyPoint = ([x, y]: Point): Point => [tidy(x), tidy(y)];

export function snapPoint(pointer: Pointer, [x, y] = pointer.world): Point {
  return snaps(pointer) ? [roundTo(x, snapStep()), roundTo(y, snapStep())] : tidyPoint([x, y]);
}

/** A size, which never rounds to nothing. */
export function snapLength(pointer: Pointer, metres: number): number {
  const step = snapStep() / (snaps(pointer) ? 2 : 100);
  return roundTo(Math.max(metres, step), step);
}

export function snapAngle(pointer: Pointer, radians: number): number {
  const step = snaps(pointer) || pointer.shift ? ANGLE_STEP_DEGREES : 1;
  return Number(((roundTo((radians * 180) / Math.PI, step) * Math.PI) / 180).toFixed(8));
}

export const snapHeight = (pointer: Pointer, metres: number) => snapPoint(pointer, [metres, 0])[0];
