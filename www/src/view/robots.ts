// Bodies from above, and their names.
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
import { boxOf, cornersOfPart, outlineAt, outlinesAt, tallnessOf } from "../state/body";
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
import { formatLength, shorten } from "./format";
import { fade } from "./palette";

/** A smaller body is drawn at this many pixels. */
export const SMALLEST_BODY = 5;
/** A body of fewer pixels than this has no room for anything inside it. */
export const SMALLEST_DETAILED = 7;
const SMALLEST_NOSED = 3;
export const LONGEST_NAME = 18;

export const bodyPixels = (brush: Brush, robot: Robot) =>
  Math.max(robot.radius * brush.scale, SMALLEST_BODY);

/** A shaped body, unless it is too small to tell from a dot. */
export const shownBody = (brush: Brush, { body, radius }: Robot) =>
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
export function drawNose(brush: Brush, body: BodyPart[], pose: Pose, fill: string): void {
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
export function drawDrawbars(brush: Brush, body: BodyPart[], pose: Pose, stroke: string): void {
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
