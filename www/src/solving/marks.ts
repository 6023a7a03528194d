// Misses and warnings, marked where they are on the canvas.
import { addLayer } from "../canvas/layers";
import type { MissCause, Point } from "../core/types";
import { middle } from "../editing/geometry";
import { shapes } from "../editing/shapes";
import { itemAt } from "../inspector/names";
import { viewMode } from "../state/camera";
import { finished } from "../state/result";
import { sameItem } from "../state/selection";
import { token } from "../state/theme";
import { disc, line, makeBrush, paint, place, write, type Brush } from "../view/brush";
import { motion } from "../view/shown";
import { arrivalsOf } from "./verdict";

const CAUSES: Record<MissCause, string> = {
  time: "Out of time",
  obstacle: "Blocked",
  robot: "A robot is in the way",
  no_route: "No way there",
  link: "Held back by a link",
  noise: "Too much noise",
  cost: "Cheaper to stop short",
  unknown: "Missed",
};
/** More words than this would hide the scene. */
const MOST_LABELS = 6;
const RING = 15;

function drawAlert(brush: Brush, [x, y]: Point): void {
  const { context, colors } = brush;
  paint(brush, disc([x + RING, y + RING], 7), {
    fill: token.value("--warn"),
    stroke: colors.canvas,
  });
  Object.assign(context, {
    font: `700 11px ${colors.font}`,
    textAlign: "center",
    textBaseline: "middle",
  });
  context.fillStyle = colors.canvas;
  context.fillText("!", x + RING, y + RING + 0.5);
}

addLayer({
  order: 45,
  draw(context, view) {
    const outcome = finished.value?.outcome;
    if (!outcome || viewMode.value === "compare") return;
    const [brush, stroke] = [makeBrush(context, view), token.value("--warn")];
    const misses = arrivalsOf(outcome).filter(({ reached }) => !reached);
    for (const { agent, cause, missed } of misses) {
      const { robot, poses } =
        motion.value?.travellers.find(({ robot }) => robot.name === agent) ?? {};
      const waypoint = missed?.[0]?.waypoint;
      const [goal, end] = [
        waypoint == null ? robot?.goal : robot?.waypoints[waypoint],
        poses?.at(-1),
      ];
      if (!goal || !end || !robot?.placed) continue;
      const at = place(brush, goal);
      if (waypoint == null)
        paint(brush, line(place(brush, end), at), { stroke, dash: [2, 4], width: 1.5 });
      paint(brush, disc(at, RING), { stroke, width: 1.5, dash: [4, 3] });
      if (misses.length <= MOST_LABELS)
        write(brush, CAUSES[cause ?? "unknown"], [at[0], at[1] + RING + 10], stroke);
    }
    for (const item of outcome.warnings.flatMap(({ field }) => itemAt(field) ?? [])) {
      const shape = shapes.value.find((shape) => sameItem(shape.item, item));
      if (shape) drawAlert(brush, brush.project(middle(shape.points), shape.span?.[1]));
    }
  },
});
