// Moving the camera.
import type { Point } from "../core/types";
import { add, subtract, turned } from "../editing/geometry";
import { camera, eye, view } from "../state/camera";
import { layers, type Drag, type Pointer } from "./layers";

const SCALES = { least: 0.05, most: 20_000 };
/** In radians. From straight above, no height could be dragged. */
const ELEVATIONS = { least: 0.03, most: 1.3 };
const RADIANS_PER_PIXEL = 0.008;

export const clampScale = (scale: number) => Math.min(SCALES.most, Math.max(SCALES.least, scale));

/** Slides the scene by this many pixels, and then shows it at a new scale. */
function slide(right: number, down: number, next?: number): void {
  const { center, level = 0, scale, squash, rise, orbit } = view.peek();
  const shift = turned([-right / scale, (squash * down) / scale], orbit?.azimuth ?? 0);
  camera.value = {
    center: add(center, shift),
    level: level + (rise * down) / scale,
    scale: next ?? scale,
  };
}

export const panBy = (right: number, down: number) => slide(right, down);

/** Zooms while the place under the pixel `anchor` stays there. */
export function zoomBy(factor: number, anchor?: Point): void {
  if (layers.peek().findLast((layer) => layer.zoom?.(factor))) return;
  const { scale, width, height } = view.peek();
  const next = clampScale(scale * factor);
  const [right, down] = anchor ? subtract([width / 2, height / 2], anchor) : [0, 0];
  const share = 1 - scale / next;
  slide(share * right, share * down, next);
}

/** Moves the eye of the 3D view by so many radians. */
export function swing(round: number, up: number): void {
  const { azimuth, elevation } = eye.peek();
  eye.value = {
    azimuth: azimuth + round,
    elevation: Math.max(ELEVATIONS.least, Math.min(elevation + up, ELEVATIONS.most)),
  };
}

export function panDrag({ screen: last }: Pointer): Drag {
  return {
    move({ screen }) {
      panBy(...subtract(screen, last));
      last = screen;
    },
  };
}

/** A drag on the background: it orbits in 3D, and pans from above or with Shift. */
export function lookDrag({ screen: last }: Pointer): Drag {
  return {
    move({ screen, shift }) {
      const [right, down] = subtract(screen, last);
      if (shift || !view.peek().orbit) panBy(right, down);
      else swing(-right * RADIANS_PER_PIXEL, down * RADIANS_PER_PIXEL);
      last = screen;
    },
  };
}
