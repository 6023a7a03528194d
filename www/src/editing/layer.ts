// Draws the selection and its handles, and hands the pointer to the chosen tool.
import { signal } from "@preact/signals";
import { addLayer, type Pointer } from "../canvas/layers";
import type { Point } from "../core/types";
import { showInspector } from "../inspector/panels";
import { view, viewMode } from "../state/camera";
import { edit, inGesture } from "../state/document";
import { below, spanOf } from "../state/obstacle";
import { resolved } from "../state/scene";
import {
  disc,
  faded,
  line,
  makeBrush,
  paint,
  polygon,
  projected,
  rectangle,
  write,
  type Brush,
} from "../view/brush";
import { formatLength, formatSpan } from "../view/format";
import { fade } from "../view/palette";
import { draftEnd, draftPoints, tool } from "./create";
import { convexHull, middle } from "./geometry";
import type { Handle } from "./grips";
import { handleAt, handles } from "./handles";
import { shapeAt } from "./picking";
import { isSelected, itemUnder, marquee, movingRobotAt } from "./select-tool";
import { selectedShapes, shapes, type Shape } from "./shapes";
import { TOOLS } from "./tools";

const hovered = signal<Shape>();

const inkOf = ({ colors }: Brush) => ({ stroke: colors.accent, width: 1.5 });

const obstacleOf = ({ item }: Shape) =>
  item.kind === "obstacle" ? resolved.value.obstacles?.[item.index] : undefined;

function outlinesOf(brush: Brush, shape: Shape): Path2D[] {
  const { item, points, radius, outlines, span } = shape;
  const { project, scale, squash, orbit } = brush;
  const obstacle = obstacleOf(shape);
  if (outlines) return outlines.map((corners) => polygon(projected(brush, corners)));
  if (orbit && obstacle?.shape === "hull")
    return [polygon(convexHull(obstacle.points.map((it) => project(below(it), it[2]))))];
  const [center, ...more] = points;
  const isBall = obstacle?.shape === "sphere" || item.kind === "robot" || item.kind === "goal";
  if (center && isBall)
    return [disc(project(center, span && (span[0] + span[1]) / 2), radius * scale + 4)];
  const ring = (height?: number) =>
    center && !more.length
      ? disc(project(center, height), radius * scale + 4, squash)
      : polygon(points.map((it) => project(it, height)));
  if (!orbit || !span) return [ring()];
  const posts = more.length ? points.map((it) => line(...span.map((up) => project(it, up)))) : [];
  return [...span.map(ring), ...posts];
}

function outline(brush: Brush, shape: Shape): void {
  for (const path of outlinesOf(brush, shape)) paint(brush, path, inkOf(brush));
}

function drawHeightHandle(brush: Brush, [x, y]: Point, foot: Point, height: number): void {
  const { accent, onAccent } = brush.colors;
  paint(brush, line(foot, [x, y]), inkOf(brush));
  const grip = new Path2D();
  grip.roundRect(x - 6, y - 9, 12, 18, 6);
  paint(brush, grip, { fill: accent });
  for (const side of [-1, 1]) {
    const arrow = line([x - 3, y + 2 * side], [x, y + 5 * side], [x + 3, y + 2 * side]);
    paint(brush, arrow, { stroke: onAccent, width: 1.5 });
  }
  write(brush, formatLength(height), [x + 30, y], accent);
}

function drawHandle(brush: Brush, { kind, at, from, height, sets }: Omit<Handle, "drag">): void {
  const [x, y] = brush.project(at, height);
  if (sets !== undefined) return drawHeightHandle(brush, [x, y], brush.project(at, sets), sets);
  if (from) paint(brush, line(brush.project(from, height), [x, y]), inkOf(brush));
  const grip = kind === "size" ? new Path2D() : disc([x, y], kind === "new corner" ? 3 : 5);
  if (kind === "size") grip.roundRect(x - 4.5, y - 4.5, 9, 9, 2);
  const { accent, surface } = brush.colors;
  const fill = kind === "turn" || kind === "new corner" ? accent : surface;
  paint(brush, grip, { ...inkOf(brush), fill });
}

function draw(brush: Brush): void {
  if (marquee.value) {
    const fill = fade(brush.colors.accent, 0.08);
    paint(brush, rectangle(brush, marquee.value), { ...inkOf(brush), fill });
  }
  const under = hovered.value && shapes.value.includes(hovered.value) ? hovered.value : undefined;
  if (under) faded(brush, 0.45, () => outline(brush, under));
  for (const shape of selectedShapes.value) outline(brush, shape);
  // A map has too many obstacles for each to give its heights.
  const pointed = under && obstacleOf(under);
  const span = !brush.orbit && pointed && spanOf(pointed);
  if (under && span) {
    const [x, y] = brush.project(middle(under.points));
    write(brush, formatSpan(span), [x, y - 14], brush.colors.accent);
  }
  if (tool.value === "select" && !marquee.value) {
    for (const handle of handles.value) drawHandle(brush, handle);
  }
  const draft = [...draftPoints.value, ...(draftEnd.value ? [draftEnd.value] : [])];
  paint(brush, line(...projected(brush, draft)), inkOf(brush));
  for (const at of draftPoints.value) drawHandle(brush, { kind: "corner", at });
}

const isOff = () => viewMode.value === "compare";

function cursor(pointer: Pointer): string | undefined {
  if (isOff()) return;
  if (draftPoints.peek().length) draftEnd.value = pointer.world;
  const selecting = tool.peek() === "select" && !inGesture.peek();
  const shape = (hovered.value = selecting ? shapeAt(pointer) : undefined);
  if (!selecting) return tool.peek() === "pan" ? "grab" : "crosshair";
  const [handle, { orbit }] = [handleAt(pointer), view.peek()];
  if (handle) return handle.kind === "height" ? "ns-resize" : "grab";
  if (movingRobotAt(pointer)) return "pointer";
  if (!shape) return orbit && "grab";
  return shape.move && (!orbit || isSelected(shape.item)) ? "move" : "pointer";
}

function doubleClick(pointer: Pointer): void {
  if (isOff() || tool.peek() !== "select") return;
  const handle = handleAt(pointer);
  if (handle?.remove) edit(handle.remove);
  else if (!handle && itemUnder(pointer)) showInspector();
}

addLayer({
  order: 100,
  only: "screen",
  draw: (context, view) => isOff() || draw(makeBrush(context, view)),
  cursor,
  doubleClick,
  press: (pointer) => (isOff() ? undefined : TOOLS[tool.peek()].press(pointer)),
});
