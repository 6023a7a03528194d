// Moving the camera.
import type { Point } from "../core/types";
import { camera, view } from "../state/camera";
import { layers, type Drag, type Pointer } from "./layers";

const SCALES = { least: 0.05, most: 20_000 };

export const clampScale = (scale: number) => Math.min(SCALES.most, Math.max(SCALES.least, scale));

/** Slides the scene by this many pixels. */
export function panBy(right: number, down: number): void {
  const { center, scale } = camera.peek();
  camera.value = { center: [center[0] - right / scale, center[1] + down / scale], scale };
}

/** Zooms while the place under the pixel `anchor` stays there. */
export function zoomBy(factor: number, anchor?: Point): void {
  if (layers.peek().findLast((layer) => layer.zoom?.(factor))) return;
  const { center, scale, toWorld } = view.peek();
  const [x, y] = anchor ? toWorld(anchor) : center;
  const next = clampScale(scale * factor);
  const kept = scale / next;
  camera.value = { center: [x + (center[0] - x) * kept, y + (center[1] - y) * kept], scale: next };
}

export function panDrag({ screen: last }: Pointer): Drag {
  return {
    move({ screen }) {
      panBy(screen[0] - last[0], screen[1] - last[1]);
      last = screen;
    },
  };
}
