// What lies flat under everything else: grid, arena and noise.
import type { Arena, NoiseZone, Point } from "../core/types";
import type { Bounds } from "./bounds";
import { addLine, disc, isolated, line, paint, polygon, write, type Brush } from "./brush";
import { formatLength } from "./format";
import { fade } from "./palette";

const MOST_GRID_LINES = 400;
const ZONE_SIGMAS = 3;
const ZONE_SHADES = 12;

/** The smallest of 1, 2, 5, 10… metres that takes at least so many pixels. */
function roundLength(pixels: number, scale: number): number {
  const decade = 10 ** Math.floor(Math.log10(pixels / scale));
  return decade * ([1, 2, 5].find((times) => times * decade * scale >= pixels) ?? 10);
}

/** The side of a grid square in metres. */
export const gridSpacing = (scale: number) => roundLength(44, scale);

function rectangle(brush: Brush, { low, high }: Bounds): Path2D {
  const corners: Point[] = [low, [high[0], low[1]], high, [low[0], high[1]]];
  return polygon(corners.map((corner) => brush.project(corner)));
}

function drawGridWithin(brush: Brush, { low, high }: Bounds): void {
  const spacing = gridSpacing(brush.scale);
  const [lines, axes] = [new Path2D(), new Path2D()];
  for (const axis of [0, 1] as const) {
    const first = Math.ceil(low[axis] / spacing - 1e-9);
    const count = Math.min(high[axis] / spacing + 1e-9 - first, MOST_GRID_LINES);
    for (let index = 0; index <= count; index++) {
      const at = (first + index) * spacing;
      const ends = [low, high].map(([x, y]) => brush.project(axis ? [x, at] : [at, y]));
      addLine(at === 0 ? axes : lines, ends);
    }
  }
  paint(brush, lines, { stroke: fade(brush.colors.text, 0.05) });
  paint(brush, axes, { stroke: fade(brush.colors.text, 0.11) });
}

/** The grid: all over the top view, and on a plate under `scene` in 3D. */
export function drawGrid(brush: Brush, scene: () => Bounds): void {
  const { center, scale, width, height, colors } = brush;
  if (!brush.orbit) {
    const corner = (side: number): Point => [
      center[0] + (side * width) / 2 / scale,
      center[1] + (side * height) / 2 / scale,
    ];
    return drawGridWithin(brush, { low: corner(-1), high: corner(1) });
  }
  const spacing = gridSpacing(scale);
  const snap = (point: Point, round: (value: number) => number) =>
    point.map((value) => round(value / spacing) * spacing) as Point;
  const { low, high } = scene();
  const plate = { low: snap(low, Math.floor), high: snap(high, Math.ceil) };
  paint(brush, rectangle(brush, plate), { fill: colors.surface, stroke: colors.border });
  drawGridWithin(brush, plate);
}

export function drawArena(brush: Brush, { x, y }: Arena): void {
  const walls = rectangle(brush, { low: [x[0], y[0]], high: [x[1], y[1]] });
  if (!brush.orbit) {
    const outside = new Path2D(walls);
    outside.rect(0, 0, brush.width, brush.height);
    brush.context.fillStyle = fade(brush.colors.obstacle, 0.28);
    brush.context.fill(outside, "evenodd");
  }
  paint(brush, walls, { stroke: brush.colors.obstacleEdge, width: 1.5 });
}

/** A heat map of the bells of extra noise, with a contour at one and two sigma. */
export function drawNoiseZones(brush: Brush, zones: NoiseZone[]): void {
  const { context, colors, scale, squash } = brush;
  const strongest = Math.max(...zones.map(({ peak }) => Math.abs(peak)));
  for (const { center, sigma, peak } of zones) {
    const middle = brush.project(center);
    const radius = Math.abs(sigma) * scale;
    const heat = context.createRadialGradient(0, 0, 0, 0, 0, ZONE_SIGMAS * radius);
    for (let shade = 0; shade <= ZONE_SHADES; shade++) {
      const share = shade / ZONE_SHADES;
      const bell = share < 1 ? Math.exp(-((ZONE_SIGMAS * share) ** 2) / 2) : 0;
      heat.addColorStop(share, fade(colors.noise, 0.42 * bell * (Math.abs(peak) / strongest || 0)));
    }
    isolated(brush, () => {
      context.transform(1, 0, 0, squash, ...middle);
      context.fillStyle = heat;
      context.fill(disc([0, 0], ZONE_SIGMAS * radius));
    });
    for (const sigmas of [1, 2]) {
      const stroke = fade(colors.noise, 0.4 / sigmas);
      paint(brush, disc(middle, sigmas * radius, squash), { stroke, dash: [2, 4] });
    }
  }
}

/** A bar as long as a grid square, with the middle of its base at `at`. */
export function drawScale(brush: Brush, [x, y]: Point, metres = gridSpacing(brush.scale)): void {
  const half = (metres * brush.scale) / 2;
  const bar = line([x - half, y - 4], [x - half, y], [x + half, y], [x + half, y - 4]);
  paint(brush, bar, { stroke: brush.colors.muted, width: 1.25 });
  write(brush, formatLength(metres), [x, y - 10], brush.colors.muted);
}
