// What a robot in a real-time loop means to do.
import type { Intention } from "../core/types";
import { disc, line, paint, projected, type Brush } from "./brush";

/** Where it hopes to go. */
export function drawAhead(brush: Brush, ahead: Intention["ahead"], stroke: string): void {
  paint(brush, line(...projected(brush, ahead)), { stroke, width: 1.5, dash: [5, 5] });
}

/** All that a body of this `radius` can touch until it has stopped. */
export function drawStop(
  brush: Brush,
  stop: Intention["stop"],
  radius: number,
  fill: string,
): void {
  const swept = new Path2D();
  for (const [x, y, tube] of stop)
    swept.addPath(disc(brush.project([x, y]), (radius + tube) * brush.scale, brush.squash));
  paint(brush, swept, { fill });
}
