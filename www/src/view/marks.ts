// Marks that point at a constraint.
import type { Margin, Point } from "../core/types";
import { disc, line, paint, write, type Brush } from "./brush";
import { capitalize, formatRoom, formatTime, labelOf, shorten } from "./format";
import { fade } from "./palette";
import type { Picture } from "./picture";

const RING = 13;
const EDGE = 8;
const LONGEST_LINE = 56;

/** Where on the screen a margin's first robot is at its step. */
export function placeOf(brush: Brush, { agents, position, step }: Margin, { motion }: Picture) {
  const traveller = motion?.travellers.find(({ robot }) => robot.name === agents[0]);
  return brush.project(position, traveller?.poses[step]?.height);
}

export function drawCross(brush: Brush, [x, y]: Point, size = 3.5): void {
  const cross = line([x - size, y - size], [x + size, y + size]);
  cross.addPath(line([x - size, y + size], [x + size, y - size]));
  paint(brush, cross, { stroke: brush.colors.canvas, width: 3.5 });
  paint(brush, cross, { stroke: brush.colors.danger, width: 1.75 });
}

/** Two lines in a box above `at`, or below it where there is no room. */
function drawCallout(brush: Brush, [x, y]: Point, lines: [string, string], color: string) {
  const { context, colors } = brush;
  const texts = lines.map((text) => shorten(text, LONGEST_LINE));
  context.font = `600 12px ${colors.font}`;
  const width = Math.max(...texts.map((text) => context.measureText(text).width)) + 20;
  const [height, gap] = [42, 44];
  const above = y - gap - height > 64;
  const left = Math.max(EDGE, Math.min(x - width / 2, brush.width - width - EDGE));
  const top = above ? y - gap - height : y + gap;
  const side = above ? -1 : 1;
  paint(brush, line([x, y + side * RING], [x, y + side * gap]), { stroke: color, width: 1.25 });
  const box = new Path2D();
  box.roundRect(left, top, width, height, 8);
  paint(brush, box, { fill: colors.surface, stroke: color, width: 1.25 });
  context.textAlign = "left";
  context.textBaseline = "middle";
  texts.forEach((text, row) => {
    context.font = `${row ? 400 : 600} 12px ${colors.font}`;
    context.fillStyle = row ? colors.text : color;
    context.fillText(text, left + 10, top + 13.5 + 16 * row);
  });
}

/** Rings the place where a constraint is tightest, and says when and by how much, and which if it breaks. */
export function drawMargin(brush: Brush, margin: Margin, picture: Picture): void {
  const at = placeOf(brush, margin, picture);
  const color = margin.margin < 0 ? brush.colors.danger : brush.colors.accent;
  paint(brush, disc(at, RING), { fill: fade(color, 0.14), stroke: color, width: 2 });
  const when = `${capitalize(formatRoom(margin))} at ${formatTime(margin.time)}`;
  if (margin.margin >= 0) return write(brush, when, [at[0], at[1] + RING + 12], color);
  drawCross(brush, at, 4.5);
  drawCallout(brush, at, [capitalize(labelOf(margin)), when], color);
}
