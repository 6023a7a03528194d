// A lab at work, on the canvas in place of the scene. A click there is a stop of the next task.
import { addLayer } from "../canvas/layers";
import { lookDrag } from "../canvas/navigation";
import type { Point } from "../core/types";
import { distance } from "../editing/geometry";
import { token } from "../state/theme";
import { boundsOfArena } from "../view/bounds";
import {
  disc,
  line,
  makeBrush,
  paint,
  projected,
  rectangle,
  write,
  type Brush,
} from "../view/brush";
import { Cache } from "../view/cache";
import { drawCornerScale } from "../view/floor";
import { drawAhead, drawStop } from "../view/intentions";
import { drawMover } from "../view/movers";
import { fade, robotColor } from "../view/palette";
import { drawStill } from "../view/picture";
import { status } from "./connection";
import { drawMarker } from "./layers";
import type { Overview, Seen } from "./messages";
import { draft, floor, overview } from "./shift";

const still = new Cache();

function drawSeen(brush: Brush, { people, things, parked }: Seen): void {
  const warn = token.value("--warn");
  for (const thing of things)
    paint(brush, rectangle(brush, boundsOfArena(thing)), { fill: fade(warn, 0.4), stroke: warn });
  for (const { x, y, radius } of parked)
    paint(brush, disc(brush.project([x, y]), radius * brush.scale, brush.squash), {
      fill: fade(brush.colors.muted, 0.2),
    });
  for (const { x, y, radius } of people) drawMover(brush, [x, y], radius, brush.colors.danger);
}

function drawTask(brush: Brush, stops: Point[], color: string, label: string): void {
  const places = projected(brush, stops);
  paint(brush, line(...places), { stroke: fade(color, 0.4), dash: [2, 4] });
  for (const [x, y] of places) {
    paint(brush, disc([x, y], 5), { stroke: color, width: 2 });
    write(brush, label, [x, y - 13], color);
  }
}

function drawWork(brush: Brush, { robots, tasks, seen }: Overview): void {
  drawSeen(brush, seen);
  for (const { id, stops, robot, next, patrol } of tasks) {
    const index = robots.findIndex(({ name }) => name === robot);
    const left = stops.slice(patrol ? 0 : next).map(({ x, y }): Point => [x, y]);
    drawTask(brush, left, index < 0 ? brush.colors.muted : robotColor(index), String(id));
  }
  robots.forEach(({ ahead, stop, echoes, proof }, index) => {
    const [color, robot] = [robotColor(index), status.value?.station.robots[index]];
    const dots = new Path2D();
    for (const [x, y] of projected(brush, echoes)) dots.rect(x - 1, y - 1, 2, 2);
    paint(brush, dots, { fill: color });
    const fill = fade(proof === "uncovered" ? brush.colors.danger : color, 0.4);
    drawAhead(brush, ahead, color);
    drawStop(brush, stop, robot?.radius ?? 0, fill);
    if (robot) drawMarker(brush, robot);
  });
  drawTask(brush, draft.value, brush.colors.text, "new");
}

export function addWorkLayer(): void {
  addLayer({
    order: 210,
    draw(context, view) {
      const scene = floor.value;
      if (!scene || !overview.value) return;
      const brush = makeBrush(context, view);
      context.fillStyle = brush.colors.canvas;
      context.fillRect(0, 0, brush.width, brush.height);
      still.draw(brush, [scene], (brush) =>
        drawStill(brush, { scene, robots: [], standing: "final" }),
      );
      drawWork(brush, overview.value);
      drawCornerScale(brush);
    },
    press(pressed) {
      if (!overview.value) return undefined;
      const end = ({ screen }: typeof pressed) => {
        if (distance(screen, pressed.screen) < pressed.reach)
          draft.value = [...draft.peek(), pressed.world];
      };
      return { ...lookDrag(pressed), end };
    },
    cursor: () => (overview.value ? "crosshair" : undefined),
  });
}
