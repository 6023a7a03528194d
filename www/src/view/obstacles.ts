// Obstacles from above. Those that can be passed over or under are paler, and give their heights.
import type { Arena, Obstacle, Point } from "../core/types";
import { distance } from "../editing/geometry";
import { atHome, isFixed, obstacleAt } from "../state/keyframes";
import { middleOf, shadowOf, spanOf, type Span } from "../state/obstacle";
import type { Robot } from "../state/scene";
import { disc, line, paint, polygon, projected, union, write, type Brush } from "./brush";
import { formatSpan } from "./format";
import { fade } from "./palette";

const MOST_KEYFRAMES = 16;
/** More heights than this would hide the map. The obstacle under the pointer always gives its own. */
const MOST_LABELS = 24;
/** The pixels that a label takes, across and down. */
const LABEL = { width: 64, height: 13 };

export function section(brush: Brush, obstacle: Obstacle): Path2D {
  const flat = shadowOf(obstacle);
  if (flat.shape === "polygon") return polygon(projected(brush, flat.points));
  return disc(brush.project(flat.center), flat.radius * brush.scale, brush.squash);
}

/** An obstacle that spans these heights leaves no robot room over or under it. */
export function fullHeight(arena: Arena | null | undefined, robots: Robot[]): Span {
  const [floor, ceiling] = arena?.z ?? [-Infinity, Infinity];
  const sizes = robots.map(({ flies, radius, agent }) => (flies ? 2 * radius : agent.height));
  const least = Math.min(...sizes.filter((size) => size != null));
  return Number.isFinite(least) ? [floor + least, ceiling - least] : [floor, ceiling];
}

export function isPassable(obstacle: Obstacle, full: Span): boolean {
  const span = spanOf(obstacle);
  const isUpright = obstacle.shape === "circle" || obstacle.shape === "polygon";
  return !!span && !(isUpright && span[0] <= full[0] && span[1] >= full[1]);
}

/** With one edge round them all: the walls of a map are many pieces that overlap. */
function outlineOf(brush: Brush, obstacles: Obstacle[]): Path2D {
  const flats = obstacles.map(shadowOf);
  const all = union(
    brush,
    flats.flatMap((it) => (it.shape === "polygon" ? [it.points] : [])),
  );
  for (const it of flats) if (it.shape === "circle") all.addPath(section(brush, it));
  return all;
}

function writeHeights(brush: Brush, obstacles: Obstacle[]): void {
  const taken: Point[] = [];
  const spans = obstacles.flatMap((it) => {
    const span = spanOf(it);
    return span ? [{ span, at: brush.project(middleOf(it)) }] : [];
  });
  // Those over one place are listed downward, the highest first.
  for (const { span, at } of spans.sort((a, b) => b.span[0] - a.span[0])) {
    const covers = ([x, y]: Point) =>
      Math.abs(x - at[0]) < LABEL.width && Math.abs(y - at[1]) < LABEL.height;
    const wanted: Point = [...at];
    while (taken.some(covers)) at[1] += LABEL.height / 4;
    if (distance(at, wanted) > 3 * LABEL.height) continue;
    taken.push(at);
    write(brush, formatSpan(span), at, brush.colors.muted);
  }
}

export function drawObstacles(brush: Brush, obstacles: Obstacle[], full: Span): void {
  const { obstacle: fill, obstacleEdge: stroke } = brush.colors;
  const passable = obstacles.filter((it) => isPassable(it, full));
  const walls = outlineOf(
    brush,
    obstacles.filter((it) => !isPassable(it, full)),
  );
  paint(brush, outlineOf(brush, passable), { fill: fade(fill, 0.45), stroke: fade(stroke, 0.7) });
  paint(brush, walls, { stroke, width: 2 });
  paint(brush, walls, { fill });
}

export function labelObstacles(brush: Brush, obstacles: Obstacle[], full: Span): void {
  const passable = obstacles.filter((it) => isPassable(it, full));
  if (passable.length <= MOST_LABELS) writeHeights(brush, passable);
}

/** Where a moving obstacle is drawn in the scenario, and the way that it goes. */
export function drawRoute(brush: Brush, obstacle: Obstacle): void {
  if (isFixed(obstacle)) return;
  const stroke = brush.colors.obstacleEdge;
  const { path = [] } = obstacle;
  const stops = path.map(({ time }) => brush.project(middleOf(obstacleAt(obstacle, time))));
  paint(brush, section(brush, atHome(obstacle)), { stroke, dash: [4, 4] });
  paint(brush, line(...stops), { stroke, width: 1.5, dash: [1, 5] });
  // A recording has a keyframe at every step.
  if (stops.length <= MOST_KEYFRAMES)
    for (const stop of stops) paint(brush, disc(stop, 2.5), { fill: stroke });
}
