// What ties a follower to its leader: a ring of range and a cone of sight, in the ground plane.
import type { Follow } from "../core/types";
import { distance, polar } from "../editing/geometry";
import type { Pose } from "../state/scene";
import { disc, line, paint, place, polygon, type Brush } from "./brush";
import { fade } from "./palette";

const CONE_SIDES = 32;

export function drawFollow(
  brush: Brush,
  { max_distance, half_angle }: Follow,
  follower: Pose,
  leader: Pose,
  color: string,
): void {
  const { position, heading = 0 } = follower;
  const middle = brush.project(position);
  if (half_angle) {
    const gap = distance(leader.position, position);
    const rim = Array.from({ length: CONE_SIDES + 1 }, (_, side) => {
      const angle = heading + half_angle * ((2 * side) / CONE_SIDES - 1);
      return brush.project(polar(position, angle, max_distance ?? 1.25 * gap));
    });
    paint(brush, polygon([middle, ...rim]), { fill: fade(color, 0.07), stroke: fade(color, 0.35) });
  }
  if (max_distance) {
    const ring = disc(middle, max_distance * brush.scale, brush.squash);
    paint(brush, ring, { stroke: fade(color, 0.35), dash: [3, 5] });
  }
  paint(brush, line(place(brush, follower), place(brush, leader)), { stroke: fade(color, 0.6) });
}
