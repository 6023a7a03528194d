import { computed, signal } from "@preact/signals";
import type { Point } from "../core/types";
import { turned } from "../editing/geometry";
import { runOnCanvas } from "./driving";
import { floorLevel } from "./heights";
import { resolved } from "./scene";

export interface Camera {
  /** The place in the world at the middle of the canvas. */
  center: Point;
  /** The height of that place, which only the 3D view shows. */
  level?: number;
  /** CSS pixels in a metre. */
  scale: number;
}

/** Where the eye is, in radians: round the vertical from the south, and up from the floor. */
export interface Eye {
  azimuth: number;
  elevation: number;
}

export interface Orbit extends Eye {
  /** The height at which flat things are drawn. */
  floor: number;
}

/** A camera and the size, in CSS pixels, of what it fills. */
export interface Viewport extends Camera {
  width: number;
  height: number;
  /** Left out in the top view. */
  orbit?: Orbit;
}

/** The map between the world and the canvas. It has no perspective, so sizes can be compared. */
export interface View extends Viewport {
  /** How flat a circle on the floor looks: 1 from above. */
  squash: number;
  /** How long an upright line looks: 0 from above. */
  rise: number;
  /** With no height, of a place on the floor. */
  toScreen: (world: Point, height?: number) => Point;
  /** The place on the floor under a pixel. */
  toWorld: (screen: Point) => Point;
  /** The level move that goes with one of the pointer. */
  toShift: (pixels: Point) => Point;
}

/** Seen from the side, a pixel up or down would be metres on the floor. */
const LEAST_SQUASH = 0.25;

export const FIRST_EYE: Eye = { azimuth: 0.6, elevation: 0.45 };

export const camera = signal<Camera>({ center: [0, 0], scale: 120 });
export const canvasSize = signal({ width: 800, height: 600 });
export const eye = signal(FIRST_EYE);

/** Editing on the canvas is off in `compare`. */
export const viewMode = signal<"top" | "3d" | "compare">("top");

export function makeView({ center, level = 0, scale, width, height, orbit }: Viewport): View {
  const { azimuth = 0, floor = 0 } = orbit ?? {};
  const [cos, sin] = [Math.cos(azimuth), Math.sin(azimuth)];
  const [squash, rise] = orbit ? [Math.sin(orbit.elevation), Math.cos(orbit.elevation)] : [1, 0];
  const toScreen = ([x, y]: Point, up = floor): Point => {
    const [east, north] = [x - center[0], y - center[1]];
    return [
      width / 2 + (cos * east + sin * north) * scale,
      height / 2 - ((cos * north - sin * east) * squash + (up - level) * rise) * scale,
    ];
  };
  const toShift = ([right, down]: Point) =>
    turned([right / scale, -down / scale / Math.max(squash, LEAST_SQUASH)], azimuth);
  const toWorld = ([x, y]: Point): Point => {
    const [middle, foot] = toScreen(center);
    const [east, north] = toShift([x - middle, y - foot]);
    return [center[0] + east, center[1] + north];
  };
  return { center, level, scale, width, height, orbit, squash, rise, toScreen, toWorld, toShift };
}

const floor = computed(() => floorLevel(runOnCanvas.value?.scene ?? resolved.value));

const orbit = computed(() =>
  viewMode.value === "3d" ? { ...eye.value, floor: floor.value } : undefined,
);

export const view = computed(() =>
  makeView({ ...camera.value, ...canvasSize.value, orbit: orbit.value }),
);
