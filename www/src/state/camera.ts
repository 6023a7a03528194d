import { computed, signal } from "@preact/signals";
import type { Point } from "../core/types";

export interface Camera {
  /** The place in the world at the middle of the canvas. */
  center: Point;
  /** CSS pixels in a metre. */
  scale: number;
}

/** The map between the world and the canvas, in CSS pixels. */
export interface View extends Camera {
  width: number;
  height: number;
  toScreen: (world: Point) => Point;
  toWorld: (screen: Point) => Point;
}

export const camera = signal<Camera>({ center: [0, 0], scale: 120 });
export const canvasSize = signal({ width: 800, height: 600 });

/** Editing on the canvas is off in any view but `top`. */
export const viewMode = signal<"top" | "3d" | "compare">("top");

export function makeView({ center, scale }: Camera, width: number, height: number): View {
  return {
    center,
    scale,
    width,
    height,
    toScreen: ([x, y]) => [
      width / 2 + (x - center[0]) * scale,
      height / 2 - (y - center[1]) * scale,
    ],
    toWorld: ([x, y]) => [
      center[0] + (x - width / 2) / scale,
      center[1] - (y - height / 2) / scale,
    ],
  };
}

export const view = computed(() =>
  makeView(camera.value, canvasSize.value.width, canvasSize.value.height),
);
