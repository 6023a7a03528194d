// What an obstacle would hide although it is not in front: goals, and in 3D the tubes on this side of it.
import type { Point } from "../core/types";
import { boxAround, inBox, sidesOf, type Box } from "../editing/geometry";
import type { Pose } from "../state/scene";
import { place, type Brush } from "./brush";
import type { Traveller } from "./motion";

/** How far down the screen a footprint reaches, at a column or else at the nearest one. */
function nearestEdge(footprint: Point[], { low, high }: Box, column: number): number {
  const x = Math.max(low[0], Math.min(column, high[0]));
  const crossings = sidesOf(footprint).flatMap(([a, b]) =>
    (a[0] - x) * (b[0] - x) > 0 ? [] : a[1] + (b[1] - a[1]) * ((x - a[0]) / (b[0] - a[0]) || 0),
  );
  return Math.max(...crossings);
}

/** The stretches of a plan that pass in front of a pillar, given its corners on the screen. */
export function stretchesBefore(
  brush: Brush,
  traveller: Traveller,
  footprint: Point[],
  top: Point[],
): Traveller[] {
  const [foot, { low, high }] = [boxAround(footprint), boxAround([...footprint, ...top])];
  const pad = 3 * traveller.robot.radius * brush.scale + 8;
  const near: Box = { low: [low[0] - pad, low[1] - pad], high: [high[0] + pad, high[1] + pad] };
  const isBefore = (pose: Pose) => {
    const [x, y] = brush.project(pose.position);
    return inBox(place(brush, pose), near) && y > nearestEdge(footprint, foot, x);
  };
  const flags = traveller.poses.map(isBefore);
  return flags.flatMap((flag, step) => {
    if (!flag || flags[step - 1]) return [];
    const end = flags.indexOf(false, step);
    const part = <Thing>(list: Thing[]) => list.slice(step, end < 0 ? undefined : end);
    return { ...traveller, poses: part(traveller.poses), reaches: part(traveller.reaches) };
  });
}
