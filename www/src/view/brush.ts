// What flat things are drawn with: all of the top view, and the floor and the marks of the 3D view.
import type { Point } from "../core/types";
import { cornersOf, TURN, windingOf, type Box } from "../editing/geometry";
import { makeView, type View, type Viewport } from "../state/camera";
import type { Pose } from "../state/scene";
import { palette, type Palette } from "./palette";

export interface Brush extends Viewport, Pick<View, "squash"> {
  context: CanvasRenderingContext2D;
  colors: Palette;
  project: View["toScreen"];
}

export function makeBrush(context: CanvasRenderingContext2D, viewport: Viewport): Brush {
  const view = makeView(viewport);
  context.lineJoin = context.lineCap = "round";
  return { ...view, context, colors: palette.value, project: view.toScreen };
}

export const place = (brush: Brush, pose: Pose) => brush.project(pose.position, pose.height);

/** Where on the screen these places on the floor are. */
export const projected = (brush: Brush, points: Point[]) =>
  points.map((point) => brush.project(point));

/** The angle on the screen of a heading in the world. */
export function screenAngle(brush: Brush, heading: number): number {
  const turned = heading - (brush.orbit?.azimuth ?? 0);
  return Math.atan2(-Math.sin(turned) * brush.squash, Math.cos(turned));
}

export function addLine(path: Path2D, points: Point[]): Path2D {
  points.forEach(([x, y], index) => (index ? path.lineTo(x, y) : path.moveTo(x, y)));
  return path;
}

export const line = (...points: Point[]) => addLine(new Path2D(), points);

export function polygon(points: Point[]): Path2D {
  const path = addLine(new Path2D(), points);
  path.closePath();
  return path;
}

export const rectangle = (brush: Brush, box: Box) => polygon(projected(brush, cornersOf(box)));

/** Outlines on the floor as one path. All wind the same way, so one fill paints their union. */
export function union(brush: Brush, outlines: Point[][]): Path2D {
  const path = new Path2D();
  for (const outline of outlines) {
    const corners = projected(brush, outline);
    // Closing a path takes Chromium a time that grows with the whole path.
    addLine(
      path,
      (windingOf(corners) < 0 ? corners.reverse() : corners).concat(corners.slice(0, 1)),
    );
  }
  return path;
}

export function disc([x, y]: Point, radius: number, squash = 1): Path2D {
  const path = new Path2D();
  path.ellipse(x, y, Math.abs(radius), Math.abs(radius) * squash, 0, 0, TURN);
  return path;
}

export interface Ink {
  fill?: string;
  stroke?: string;
  width?: number;
  dash?: number[];
}

export function paint({ context }: Brush, path: Path2D, ink: Ink): void {
  if (ink.fill) {
    context.fillStyle = ink.fill;
    context.fill(path);
  }
  if (ink.stroke) {
    context.strokeStyle = ink.stroke;
    context.lineWidth = ink.width ?? 1;
    context.setLineDash(ink.dash ?? []);
    context.stroke(path);
    context.setLineDash([]);
  }
}

/** Draws, and then undoes any change of opacity, clip or transform. */
export function isolated({ context }: Pick<Brush, "context">, draw: () => void): void {
  context.save();
  draw();
  context.restore();
}

export function faded(brush: Brush, opacity: number, draw: () => void): void {
  isolated(brush, () => {
    brush.context.globalAlpha *= opacity;
    draw();
  });
}

const labelFont = ({ font }: Palette) => `500 11px ${font}`;

/** The pixels that `write` takes for a text. */
export function widthOf({ context, colors }: Brush, text: string): number {
  context.font = labelFont(colors);
  return context.measureText(text).width;
}

/** Centred text with a rim of the background, so that it reads over anything. */
export function write(
  { context, colors }: Brush,
  text: string,
  [x, y]: Point,
  color: string,
): void {
  context.font = labelFont(colors);
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.lineWidth = 3;
  context.strokeStyle = colors.canvas;
  context.strokeText(text, x, y);
  context.fillStyle = color;
  context.fillText(text, x, y);
}
