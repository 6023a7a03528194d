// What all handles have in common.
import type { Pointer } from "../canvas/layers";
import type { Point, Scenario } from "../core/types";
import { camera } from "../state/camera";
import { distance, middle, polar, sidesOf } from "./geometry";
import type { Shape } from "./shapes";
import { snapLength, snapPoint } from "./snap";

export interface Handle {
  kind: "turn" | "size" | "corner" | "new corner" | "stop" | "height";
  at: Point;
  /** How high it is in 3D, unless it is on the floor. */
  height?: number;
  /** Of a grip for a height: that height now. */
  sets?: number;
  /** Where its stalk starts, if it has one. */
  from?: Point;
  drag: (draft: Scenario, pointer: Pointer) => void;
  remove?: (draft: Scenario) => void;
}

/** Far enough from a shape that a press on the shape does not take the handle. */
export const clearance = () => 24 / camera.value.scale;

export function sizeHandle(
  { points, radius }: Pick<Shape, "points" | "radius">,
  angle: number,
  resize: (draft: Scenario, radius: number) => void,
): Handle {
  const center = middle(points);
  const standOff = Math.max(clearance() - radius, clearance() / 6);
  return {
    kind: "size",
    at: polar(center, angle, radius + standOff),
    drag: (draft, pointer) =>
      resize(draft, snapLength(pointer, distance(center, pointer.world) - standOff)),
  };
}

/** One on each corner of an outline or a line, and one on each long side that adds a corner. */
export function cornerHandles(
  points: Point[],
  closed: boolean,
  reshape: (draft: Scenario, points: Point[]) => void,
): Handle[] {
  const corners = points.map((at, index): Handle => ({
    kind: "corner",
    at,
    drag: (draft, pointer) => reshape(draft, points.with(index, snapPoint(pointer))),
    remove:
      points.length > (closed ? 3 : 2)
        ? (draft) => reshape(draft, points.toSpliced(index, 1))
        : undefined,
  }));
  const sides = sidesOf(points).slice(0, closed ? undefined : -1);
  const newCorners = sides.flatMap((side, index): Handle[] => {
    const drag: Handle["drag"] = (draft, pointer) =>
      reshape(draft, points.toSpliced(index + 1, 0, snapPoint(pointer)));
    return distance(...side) > 2 * clearance()
      ? [{ kind: "new corner", at: middle(side), drag }]
      : [];
  });
  return [...corners, ...newCorners];
}
