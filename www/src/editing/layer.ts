// Draws the selection and its handles, and hands the pointer to the chosen tool.
import { signal } from "@preact/signals";
import { addLayer, type Pointer } from "../canvas/layers";
import type { Point } from "../core/types";
import { showInspector } from "../inspector/panels";
import { viewMode, type View } from "../state/camera";
import { edit, inGesture } from "../state/document";
import { token } from "../state/theme";
import { draftEnd, draftPoints, tool } from "./create";
import { cornersOf } from "./geometry";
import { handleAt, handles } from "./handles";
import { itemUnder, marquee, movingRobotAt } from "./select-tool";
import { selectedShapes, shapeAt, shapes, type Shape } from "./shapes";
import { TOOLS } from "./tools";
import type { Handle } from "./grips";

type Context = CanvasRenderingContext2D;

const hovered = signal<Shape>();

function trace(context: Context, view: View, points: Point[]): void {
  context.beginPath();
  for (const point of points) context.lineTo(...view.toScreen(point));
}

function outline(context: Context, view: View, shape: Shape): void {
  const { points, radius, outlines } = shape;
  if (outlines) {
    for (const points of outlines)
      outline(context, view, { ...shape, points, outlines: undefined });
    return;
  }
  const [center, ...more] = points;
  if (center && !more.length) {
    context.beginPath();
    context.arc(...view.toScreen(center), radius * view.scale + 4, 0, 2 * Math.PI);
  } else trace(context, view, points);
  context.closePath();
  context.stroke();
}

function drawHandle(
  context: Context,
  view: View,
  { kind, at, from }: Pick<Handle, "kind" | "at" | "from">,
): void {
  if (from) {
    trace(context, view, [from, at]);
    context.stroke();
  }
  const [x, y] = view.toScreen(at);
  context.beginPath();
  if (kind === "size") context.roundRect(x - 4.5, y - 4.5, 9, 9, 2);
  else context.arc(x, y, kind === "new corner" ? 3 : 5, 0, 2 * Math.PI);
  context.fillStyle = token.value(
    kind === "turn" || kind === "new corner" ? "--accent" : "--surface",
  );
  context.fill();
  context.stroke();
}

function draw(context: Context, view: View): void {
  if (viewMode.value !== "top") return;
  context.strokeStyle = context.fillStyle = token.value("--accent");
  context.lineWidth = 1.5;
  context.lineJoin = "round";
  if (marquee.value) {
    trace(context, view, cornersOf(marquee.value));
    context.closePath();
    context.stroke();
    context.globalAlpha = 0.08;
    context.fill();
  }
  context.globalAlpha = 0.45;
  if (hovered.value && shapes.value.includes(hovered.value)) outline(context, view, hovered.value);
  context.globalAlpha = 1;
  for (const shape of selectedShapes.value) outline(context, view, shape);
  if (tool.value === "select" && !marquee.value) {
    for (const handle of handles.value) drawHandle(context, view, handle);
  }
  trace(context, view, [...draftPoints.value, ...(draftEnd.value ? [draftEnd.value] : [])]);
  context.stroke();
  for (const at of draftPoints.value) drawHandle(context, view, { kind: "corner", at });
}

function cursor(pointer: Pointer): string | undefined {
  if (viewMode.peek() !== "top") return;
  if (draftPoints.peek().length) draftEnd.value = pointer.world;
  const selecting = tool.peek() === "select" && !inGesture.peek();
  hovered.value = selecting ? shapeAt(pointer) : undefined;
  if (!selecting) return tool.peek() === "pan" ? "grab" : "crosshair";
  if (handleAt(pointer)) return "grab";
  if (movingRobotAt(pointer)) return "pointer";
  return hovered.value && (hovered.value.move ? "move" : "pointer");
}

function doubleClick(pointer: Pointer): void {
  if (viewMode.peek() !== "top" || tool.peek() !== "select") return;
  const handle = handleAt(pointer);
  if (handle?.remove) edit(handle.remove);
  else if (!handle && itemUnder(pointer)) showInspector();
}

addLayer({
  order: 100,
  screenOnly: true,
  draw,
  cursor,
  doubleClick,
  press: (pointer) => (viewMode.peek() === "top" ? TOOLS[tool.peek()].press(pointer) : undefined),
});
