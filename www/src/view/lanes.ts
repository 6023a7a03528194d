import type { Lane, Point } from "../core/types";
import { core } from "../core/wasm";
import { line, paint, projected, type Brush } from "./brush";
import { fade } from "./palette";

function wallsOf(lane: Lane): Point[][] {
  try {
    return core.laneWalls(lane);
  } catch {
    // The scene has a mistake, which the editor reports.
    return [];
  }
}

/** Its middle, and the walls that bind its robot alone. */
export function drawLane(brush: Brush, lane: Lane, color: string): void {
  const through = (points: Point[]) => line(...projected(brush, points));
  paint(brush, through(lane.closed ? [...lane.points, ...lane.points.slice(0, 1)] : lane.points), {
    stroke: fade(color, 0.3),
    dash: [8, 8],
  });
  for (const wall of wallsOf(lane))
    paint(brush, through(wall), { stroke: fade(color, 0.55), width: 1.5 });
}
