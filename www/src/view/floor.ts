// What lies flat under everything else: grid, arena and scale.
import type { Arena, Point } from "../core/types";
import type { Box } from "../editing/geometry";
import { boundsOfArena } from "./bounds";
import { addLine, line, paint, rectangle, write, type Brush } from "./brush";
import { formatLength, formatSpan } from "./format";
import { fade } from "./palette";

const MOST_GRID_LINES = 400;

/** The smallest of 1, 2, 5, 10… metres that takes at least so many pixels. */
export function roundLength(pixels: number, scale: number): number {
  const decade = 10 ** Math.floor(Math.log10(pixels / scale));
  return decade * ([1, 2, 5].find((times) => times * decade * scale >= pixels) ?? 10);
}

/** The side of a grid square in metres. */
const gridSpacing = (scale: number) => roundLength(44, scale);

/** The floor that is drawn: all that the top view shows, and a plate under `scene` in 3D. */
export function floorOf({ center, scale, width, height, orbit }: Brush, scene: () => Box): Box {
  if (!orbit) {
    const corner = (side: number): Point => [
      center[0] + (side * width) / 2 / scale,
      center[1] + (side * height) / 2 / scale,
    ];
    return { low: corner(-1), high: corner(1) };
  }
  const spacing = gridSpacing(scale);
  const snap = (point: Point, round: (value: number) => number) =>
    point.map((value) => round(value / spacing) * spacing) as Point;
  const { low, high } = scene();
  return { low: snap(low, Math.floor), high: snap(high, Math.ceil) };
}

export function drawGrid(brush: Brush, floor: Box): void {
  const { low, high } = floor;
  const { surface, border } = brush.colors;
  if (brush.orbit) paint(brush, rectangle(brush, floor), { fill: surface, stroke: border });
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

export function drawArena(brush: Brush, arena: Arena): void {
  const walls = rectangle(brush, boundsOfArena(arena));
  if (!brush.orbit) {
    const outside = new Path2D(walls);
    outside.rect(0, 0, brush.width, brush.height);
    brush.context.fillStyle = fade(brush.colors.obstacle, 0.28);
    brush.context.fill(outside, "evenodd");
  }
  paint(brush, walls, { stroke: brush.colors.obstacleEdge, width: 1.5 });
}

/** From above, its floor and ceiling are written under its south side. */
export function labelArena(brush: Brush, { x, y, z }: Arena): void {
  const [middle, edge] = brush.project([(x[0] + x[1]) / 2, y[0]]);
  if (z) write(brush, `Floor to ceiling ${formatSpan(z)}`, [middle, edge + 11], brush.colors.muted);
}

/** A bar of so many metres, with the middle of its base at `at`. */
export function drawScale(brush: Brush, [x, y]: Point, metres: number): void {
  const half = (metres * brush.scale) / 2;
  const bar = line([x - half, y - 4], [x - half, y], [x + half, y], [x + half, y - 4]);
  paint(brush, bar, { stroke: brush.colors.muted, width: 1.25 });
  write(brush, formatLength(metres), [x, y - 10], brush.colors.muted);
}

/** A bar as long as a grid square, in the bottom left corner. */
export function drawCornerScale(brush: Brush): void {
  const metres = gridSpacing(brush.scale);
  drawScale(brush, [16 + (metres * brush.scale) / 2, brush.height - 12], metres);
}
