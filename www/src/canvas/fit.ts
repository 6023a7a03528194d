import { untracked } from "@preact/signals";
import type { Point, Scenario } from "../core/types";
import { add, boxAround, middle } from "../editing/geometry";
import { extentOf, shapesOf } from "../editing/shapes";
import { camera, canvasSize, type Camera } from "../state/camera";
import { inGesture } from "../state/document";
import { resolved, robotsOf } from "../state/scene";
import { clampScale } from "./navigation";

/** The floor that an empty scene shows: about what a robot with the defaults can cross. */
const EMPTY_FLOOR: Point[] = [[-2, -1.25], [2, 1.25]];
const LEAST_SPAN_METRES = 1;

/** The camera that shows all of a resolved scenario in so many pixels. */
export function cameraAround(scene: Scenario, width: number, height: number): Camera {
  const team = robotsOf(scene);
  const points = shapesOf(scene, team).flatMap((shape) => {
    const path = shape.item.kind === "obstacle" ? scene.obstacles?.[shape.item.index]?.path : [];
    const later = (path ?? []).flatMap(({ offset }) => extentOf(shape).map((point) => add(point, offset)));
    return [...extentOf(shape), ...later];
  });
  points.push(...team.flatMap(({ waypoints }) => waypoints.map(({ position }) => position)));
  const { low, high } = boxAround(points.length ? points : EMPTY_FLOOR);
  const span = (axis: 0 | 1) => Math.max(LEAST_SPAN_METRES, high[axis] - low[axis]);
  return { center: middle([low, high]), scale: clampScale(Math.min(width / span(0), height / span(1))) };
}

let fitted: Camera | undefined;

export function fitScene(): void {
  const { width, height } = canvasSize.peek();
  // The margins leave room for the badge, the legend and the hint.
  const free = Math.max(height - 170, 0.66 * height);
  camera.value = fitted = untracked(() => cameraAround(resolved.value, 0.84 * width, free));
}

/** A scene that was fitted stays so when the canvas changes size, until the user moves the view. */
export function keepFitted(): void {
  fitScene();
  canvasSize.subscribe(() => {
    // A bar that appears in the middle of a drag must not move the floor under the pointer.
    if (fitted === camera.peek() && !inGesture.peek()) fitScene();
  });
}
