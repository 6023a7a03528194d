// Where robots start and are bound: starts, goals, goal regions and waypoints.
import { polar, TURN } from "../editing/geometry";
import { goalOutlines, halfWidth, outlinesAt } from "../state/body";
import type { Pose, Robot } from "../state/scene";
import { disc, line, paint, place, polygon, screenAngle, union, write, type Brush } from "./brush";
import { formatLength, formatTime, shorten } from "./format";
import { section } from "./obstacles";
import { fade } from "./palette";
import { arrowhead, drawDrawbars, drawNose, LONGEST_NAME, shownBody } from "./robots";

const SMALLEST_MARKER = 5;

const markerPixels = (brush: Brush, robot: Robot) =>
  Math.max(halfWidth(robot) * brush.scale, SMALLEST_MARKER);

/** From above, a flyer's goal gives its height if that is not the start's, and no goal is over or under it. */
export function labelGoal(brush: Brush, robot: Robot, team: Robot[]): void {
  const { goal, start } = robot;
  if (!goal || goal.height === start.height) return;
  const isHere = (other: Robot) => other.goal?.position.join() === goal.position.join();
  if (team.some((other) => other !== robot && isHere(other))) return;
  const [x, y] = place(brush, goal);
  const below = y + markerPixels(brush, robot) + 15;
  write(brush, `↑${formatLength(goal.height)}`, [x, below], brush.colors.muted);
}

export function drawStart(brush: Brush, robot: Robot, color: string): void {
  const { start } = robot;
  const middle = place(brush, start);
  const radius = markerPixels(brush, robot);
  const ink = { fill: fade(brush.colors.canvas, 0.8), stroke: color, width: 1.5 };
  const body = shownBody(brush, robot);
  if (body) {
    drawDrawbars(brush, body, start, color);
    paint(brush, union(brush, outlinesAt(robot, start) ?? []), ink);
    return drawNose(brush, body, start, color);
  }
  paint(brush, disc(middle, radius), ink);
  if (start.heading === undefined) return;
  const angle = screenAngle(brush, start.heading);
  paint(brush, arrowhead(middle, angle, 0.65 * radius, radius), { fill: color });
}

/** A target, wider than a start so that both show where robots swap places. */
export function drawGoal(brush: Brush, robot: Robot, color: string): void {
  if (!robot.goal) return;
  const middle = place(brush, robot.goal);
  const outlines = shownBody(brush, robot) && goalOutlines(robot);
  const radius = outlines ? SMALLEST_MARKER : markerPixels(brush, robot) + 3.5;
  if (outlines) paint(brush, union(brush, outlines), { stroke: color, width: 1.5, dash: [4, 4] });
  paint(brush, disc(middle, radius), { stroke: color, width: 1.5 });
  for (let tick = 0; tick < 4; tick++) {
    const ends = [-3, 3].map((out) => polar(middle, (TURN * tick) / 4, radius + out));
    paint(brush, line(...ends), { stroke: color, width: 1.5 });
  }
  if (robot.goal.heading === undefined) return;
  paint(brush, arrowhead(middle, screenAngle(brush, robot.goal.heading), radius + 9, 8), {
    fill: color,
  });
}

const zoneInk = (color: string) => ({ fill: fade(color, 0.08), stroke: color, dash: [2, 4] });

export function drawRegion(brush: Brush, { region }: Robot, color: string): void {
  for (const shape of region) paint(brush, section(brush, shape), zoneInk(color));
}

/** `seen` draws each one as strongly as it shows at its place. */
export function drawWaypoints(
  brush: Brush,
  robot: Robot,
  color: string,
  labelled: boolean,
  seen: (pose: Pose, draw: () => void) => void,
): void {
  robot.agent.waypoints?.forEach(({ state, within }, index, all) => {
    const pose = robot.waypoints[index];
    // One that leaves the position free has no place on the map.
    if (!pose || !robot.model.position.slice(0, 2).every((name) => name in state)) return;
    const middle = place(brush, pose);
    const corners = [0, 1, 2, 3].map((corner) => polar(middle, (TURN * corner) / 4, 6));
    const hasHeight = (robot.model.position[2] ?? "") in state;
    const squash = hasHeight ? 1 : brush.squash;
    seen(pose, () => {
      if (within) paint(brush, disc(middle, within * brush.scale, squash), zoneInk(color));
      paint(brush, polygon(corners), { fill: brush.colors.surface, stroke: color, width: 1.5 });
    });
    // A patrol comes to the same place again, and one label tells of all its visits.
    const visits = all.flatMap((other, k) =>
      robot.model.position.every((name) => other.state[name] === state[name])
        ? [[other.time, k] as const]
        : [],
    );
    const label = visits
      .map(([time, k]) => (time == null ? `#${k + 1}` : formatTime(time)))
      .join(", ");
    const height = hasHeight && !brush.orbit ? ` ↑${formatLength(pose.height)}` : "";
    if (labelled && visits[0]?.[1] === index)
      write(
        brush,
        shorten(label, LONGEST_NAME) + height,
        [middle[0], middle[1] + 16],
        brush.colors.muted,
      );
  });
}
