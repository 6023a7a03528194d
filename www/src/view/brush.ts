// What every drawing function draws with. The top view is the 3D view seen from straight above.
import type { Point } from "../core/types";
import { TURN, windingOf } from "../editing/geometry";
import type { Camera } from "../state/camera";
import type { Pose } from "../state/scene";
import { palette, type Palette } from "./palette";

/** Where the eye is, in radians: round the vertical from the south, and up from the floor. */
export interface Orbit {
  azimuth: number;
  elevation: number;
}

/** A camera and the size, in CSS pixels, of what it fills. */
export interface Viewport extends Camera {
  width: number;
  height: number;
}

export interface Brush extends Viewport {
  context: CanvasRenderingContext2D;
  colors: Palette;
  /** Left out in the top view. */
  orbit?: Orbit;
  /** How flat a circle on the floor looks: 1 from above. */
  squash: number;
  project: (position: Point, height?: number) => Point;
}

export function makeBrush(
  context: CanvasRenderingContext2D,
  { center, scale, width, height }: Viewport,
  orbit?: Orbit,
): Brush {
  const [cos, sin] = [Math.cos(orbit?.azimuth ?? 0), Math.sin(orbit?.azimuth ?? 0)];
  const squash = orbit ? Math.sin(orbit.elevation) : 1;
  const rise = orbit ? Math.cos(orbit.elevation) : 0;
  const project = (position: Point, up = 0): Point => {
    const east = position[0] - center[0];
    const north = position[1] - center[1];
    return [
      width / 2 + (cos * east + sin * north) * scale,
      height / 2 - ((cos * north - sin * east) * squash + up * rise) * scale,
    ];
  };
  context.lineJoin = context.lineCap = "round";
  return { context, colors: palette.value, center, scale, width, height, orbit, squash, project };
}

export const place = (brush: Brush, pose: Pose) => brush.project(pose.position, pose.height);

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

/** Outlines on the floor as one path. All wind the same way, so one fill paints their union. */
export function union(brush: Brush, outlines: Point[][]): Path2D {
  const path = new Path2D();
  for (const outline of outlines) {
    const corners = outline.map((corner) => brush.project(corner));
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

/** Centred text with a rim of the background, so that it reads over anything. */
export function write(
  { context, colors }: Brush,
  text: string,
  [x, y]: Point,
  color: string,
): void {
  context.font = `500 11px ${colors.font}`;
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.lineWidth = 3;
  context.strokeStyle = colors.canvas;
  context.strokeText(text, x, y);
  context.fillStyle = color;
  context.fillText(text, x, y);
}
