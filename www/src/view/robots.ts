// Bodies, and the markers of where they start and are bound.
import type { BodyPart, Point } from "../core/types";
import {
  add,
  inBox,
  inPolygon,
  middle as middleOf,
  overlap,
  polar,
  subtract,
  TURN,
  turned,
  type Box,
} from "../editing/geometry";
import {
  boxOf,
  cornersOfPart,
  goalOutlines,
  halfWidth,
  outlineAt,
  outlinesAt,
  tallnessOf,
} from "../state/body";
import type { Pose, Robot } from "../state/scene";
import {
  disc,
  line,
  paint,
  place,
  polygon,
  screenAngle,
  union,
  widthOf,
  write,
  type Brush,
} from "./brush";
import { formatLength, formatTime, shorten } from "./format";
import { fade } from "./palette";
import { section } from "./obstacles";

/** A smaller body is drawn at this many pixels. */
export const SMALLEST_BODY = 5;
/** A body of fewer pixels than this has no room for anything inside it. */
export const SMALLEST_DETAILED = 7;
const SMALLEST_MARKER = 5;
const SMALLEST_NOSED = 3;
const LONGEST_NAME = 18;

export const bodyPixels = (brush: Brush, robot: Robot) =>
  Math.max(robot.radius * brush.scale, SMALLEST_BODY);

const markerPixels = (brush: Brush, robot: Robot) =>
  Math.max(halfWidth(robot) * brush.scale, SMALLEST_MARKER);

/** A shaped body, unless it is too small to tell from a dot. */
const shownBody = (brush: Brush, { body, radius }: Robot) =>
  radius * brush.scale > SMALLEST_BODY ? body : undefined;

/** An arrowhead with its tip at `distance` from `middle`. */
export function arrowhead(middle: Point, angle: number, distance: number, size: number): Path2D {
  const tip = polar(middle, angle, distance);
  return polygon([tip, polar(tip, angle + 2.5, size), polar(tip, angle - 2.5, size)]);
}

function drawRotors(brush: Brush, middle: Point, radius: number, heading: number, color: string) {
  for (let arm = 0; arm < 4; arm++) {
    const angle = heading + (TURN * (arm + 0.5)) / 4;
    const [right, up] = polar([0, 0], angle, 0.6 * radius);
    const hub: Point = [middle[0] + right, middle[1] - up];
    paint(brush, disc(hub, 0.26 * radius), { stroke: color, width: 1.25 });
  }
}

/** An arrowhead just inside the front of the first part that has no joint. */
function drawNose(brush: Brush, body: BodyPart[], pose: Pose, fill: string): void {
  const front = body.find(({ joint }) => !joint);
  if (!front || pose.heading === undefined) return;
  const { low, high } = boxOf([front]);
  const pixels = (Math.min(high[0] - low[0], high[1] - low[1]) / 2) * brush.scale;
  if (pixels < SMALLEST_NOSED) return;
  const y = (low[1] + high[1]) / 2;
  // An outline with a notch there has nothing to draw it on.
  if (!inPolygon([high[0] - 1 / brush.scale, y], cornersOfPart(front))) return;
  const tip = add(pose.position, turned([high[0], y], pose.heading));
  const [angle, size] = [screenAngle(brush, pose.heading), Math.min(pixels, 16)];
  paint(brush, arrowhead(brush.project(tip), angle, -0.3 * size, size), { fill });
}

/** Thin lines from the robot's position to the parts that swing about it. */
function drawDrawbars(brush: Brush, body: BodyPart[], pose: Pose, stroke: string): void {
  for (const part of body.filter(({ joint }) => joint)) {
    const end = brush.project(middleOf(outlineAt(part, pose)));
    paint(brush, line(place(brush, pose), end), { stroke });
  }
}

export function drawBody(brush: Brush, robot: Robot, pose: Pose, color: string): void {
  const body = shownBody(brush, robot);
  if (!body) return drawDisc(brush, robot, pose, color);
  drawDrawbars(brush, body, pose, color);
  paint(brush, union(brush, outlinesAt(robot, pose) ?? []), { fill: color });
  drawNose(brush, body, pose, brush.colors.canvas);
}

function drawDisc(brush: Brush, robot: Robot, pose: Pose, color: string): void {
  const middle = place(brush, pose);
  const radius = bodyPixels(brush, robot);
  const angle = screenAngle(brush, pose.heading ?? 0);
  const mark = brush.colors.canvas;
  paint(brush, disc(middle, radius), { fill: color });
  if (robot.flies && robot.agent.downwash)
    paint(brush, disc(middle, radius + 3), {
      stroke: fade(color, 0.7),
      width: 1.5,
      dash: [0.5, 3],
    });
  if (radius >= SMALLEST_DETAILED && robot.flies)
    drawRotors(brush, middle, radius, pose.heading ?? 0, mark);
  else if (pose.heading === undefined) return;
  else if (radius < SMALLEST_DETAILED) {
    paint(brush, line(middle, polar(middle, angle, radius + 3)), { stroke: color, width: 1.5 });
  } else {
    paint(brush, arrowhead(middle, angle, 0.88 * radius, Math.min(0.65 * radius, 16)), {
      fill: mark,
    });
  }
}

export const shortName = ({ name }: Robot) => shorten(name, LONGEST_NAME);

function nameTag(brush: Brush, robot: Robot, pose: Pose): { text: string; at: Point } {
  const [x, y] = place(brush, pose);
  const name = shortName(robot);
  const { height } = robot.agent;
  const tall = height == null ? name : `${name}, ${formatLength(height)} tall`;
  const text = robot.flies ? `${name} ↑${formatLength(pose.height)}` : tall;
  const corners = outlinesAt(robot, pose)?.flat();
  const top = corners
    ? Math.min(...corners.map((corner) => brush.project(corner)[1]))
    : y - bodyPixels(brush, robot);
  const lift = robot.flies ? 0 : brush.project(pose.position, tallnessOf(robot))[1] - y;
  // The 3D view shows the heights.
  return { text: brush.orbit ? name : text, at: [x, top + lift - 11] };
}

/** A name is left out where it would lie on an earlier one, or on another robot. */
export function drawNames(brush: Brush, cast: { robot: Robot; pose: Pose }[]): void {
  const written: Box[] = [];
  for (const { robot, pose } of cast) {
    const { text, at } = nameTag(brush, robot, pose);
    const half: Point = [widthOf(brush, text) / 2 + 1, 6];
    const box = { low: subtract(at, half), high: add(at, half) };
    const hides = cast.some((it) => it.robot !== robot && inBox(place(brush, it.pose), box));
    if (hides || written.some((other) => overlap(box, other))) continue;
    written.push(box);
    write(brush, text, at, brush.colors.text);
  }
}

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
