import type { View } from "../state/camera";
import { token } from "../state/theme";
import type { Layer } from "./layers";

/** Draws layers on a canvas, with `density` device pixels to a CSS pixel. */
export function paint(
  canvas: HTMLCanvasElement,
  layers: Layer[],
  view: View,
  density: number,
): void {
  const [width, height] = [Math.round(view.width * density), Math.round(view.height * density)];
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d", { alpha: false });
  if (!context) return;
  context.setTransform(density, 0, 0, density, 0, 0);
  context.fillStyle = token.value("--canvas");
  context.fillRect(0, 0, view.width + 1, view.height + 1);
  for (const layer of layers) {
    context.save();
    layer.draw?.(context, view);
    context.restore();
  }
}
