// People and others whom nobody controls, and all that they can reach.
import type { Mover, Point } from "../core/types";
import { add } from "../editing/geometry";
import { cornersOfObstacle } from "../state/obstacle";
import { disc, paint, polygon, projected, type Brush } from "./brush";
import { fade } from "./palette";
import { grow } from "./sweep";

/** Where a mover is expected, so many seconds after its report. */
export const expectedAt = ({ position, velocity: [east, north] }: Mover, seconds: number) =>
  add(position, [east * seconds, north * seconds]);

/** The smaller of the discs that hold its body then. */
function reachOf(mover: Mover, seconds: number): { center: Point; radius: number } {
  const { position, radius, position_error, velocity_error, max_accel, max_speed } = mover;
  const bySpeed = max_speed == null ? Infinity : max_speed * seconds;
  const byVelocity =
    max_accel == null && max_speed != null
      ? Infinity
      : (velocity_error ?? 0) * seconds + ((max_accel ?? 0) * seconds ** 2) / 2;
  return {
    center: byVelocity < bySpeed ? expectedAt(mover, seconds) : position,
    radius: radius + position_error + Math.min(bySpeed, byVelocity),
  };
}

/** All that it can touch from its report until so many seconds later. */
export function drawReach(brush: Brush, mover: Mover, seconds: number, color: string): void {
  const rims = [0, seconds].flatMap((time) =>
    cornersOfObstacle({ shape: "circle", ...reachOf(mover, time) }),
  );
  const ink = { fill: fade(color, 0.08), stroke: fade(color, 0.45), dash: [3, 4] };
  paint(brush, polygon(grow(projected(brush, rims), 0)), ink);
}

export function drawMover(brush: Brush, at: Point, radius: number, color: string): void {
  const [middle, size] = [brush.project(at), Math.max(radius * brush.scale, 3)];
  paint(brush, disc(middle, size, brush.squash), { fill: fade(color, 0.45), stroke: color });
  paint(brush, disc(middle, 0.45 * size, brush.squash), { fill: color });
}
