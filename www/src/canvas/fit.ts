import { untracked } from "@preact/signals";
import type { Box } from "../editing/geometry";
import { camera, canvasSize, type Camera } from "../state/camera";
import { inGesture } from "../state/document";
import { runOnCanvas } from "../state/driving";
import { finished } from "../state/result";
import { resolved } from "../state/scene";
import { itemsOf } from "../state/selection";
import { boundsOf, cameraFor } from "../view/bounds";
import { motion } from "../view/shown";
import { clampScale } from "./navigation";

/** The floor that an empty scene shows: about what a robot with the defaults can cross. */
const EMPTY_FLOOR: Box = { low: [-1.5, -1], high: [1.5, 1] };
/** Pixels kept free above and below, for the badge, the legend and the hint. */
const MARGINS = 130;

let fitted: Camera | undefined;

export function fitScene(): void {
  const { width, height } = canvasSize.peek();
  const scene = resolved.peek();
  // A failed attempt can run far astray.
  const paths = finished.peek()?.outcome.status === "certified" ? motion.peek() : undefined;
  const bounds = itemsOf(scene).length ? untracked(() => boundsOf(scene, paths)) : EMPTY_FLOOR;
  const { center, scale } = cameraFor(bounds, width, Math.max(height - MARGINS, 0.7 * height));
  camera.value = fitted = { center, scale: clampScale(scale) };
}

let isDue = false;

/** Fits a scene that was just opened, or will once the run that covers it is closed. */
export function fitOpened(): void {
  isDue = !!runOnCanvas.peek();
  if (!isDue) fitScene();
}

/** A scene that was fitted stays so when the canvas changes size, until the user moves the view. */
export function keepFitted(): void {
  fitScene();
  canvasSize.subscribe(() => {
    if (fitted === camera.peek() && !inGesture.peek() && !isDue) fitScene();
  });
  runOnCanvas.subscribe(() => isDue && fitOpened());
}
