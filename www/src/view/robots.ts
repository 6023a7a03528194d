// Bodies, and the markers of where they start and are bound.
import type { Point } from "../core/types";
import { polar, TURN } from "../editing/geometry";
import type { Pose, Robot } from "../state/scene";
import { disc, line, paint, place, polygon, screenAngle, write, type Brush } from "./brush";
import { formatLength, formatTime, shorten } from "./format";
import { fade } from "./palette";

const SMALLEST_BODY = 3;
/** A body of fewer pixels than this has no room for anything inside it. */
export const SMALLEST_DETAILED = 7;
const SMALLEST_MARKER = 5;
const LONGEST_NAME = 18;

export const bodyPixels = (brush: Brush, robot: Robot) =>
  Math.max(robot.radius * brush.scale, SMALLEST_BODY);

const markerPixels = (brush: Brush, robot: Robot) =>
  Math.max(robot.radius * brush.scale, SMALLEST_MARKER);

/** An arrowhead with its tip at `distance` from `middle`. */
export function arrowhead(middle: Point, angle: number, distance: number, size: number): Path2D {
  const tip = polar(middle, angle, distance);
  return polygon([tip, polar(tip, angle + 2.5, size), polar(tip, angle - 2.5, size)]);
}

/** In 3D, the line from a flyer down to its shadow. */
function drawPlumbLine(brush: Brush, pose: Pose, radius: number, color: string): void {
  if (!brush.orbit || pose.height === 0) return;
  const foot = brush.project(pose.position);
  paint(brush, disc(foot, radius, brush.squash), { fill: fade(brush.colors.text, 0.08) });
  paint(brush, line(foot, place(brush, pose)), { stroke: fade(color, 0.55), dash: [2, 3] });
}

function drawRotors(brush: Brush, middle: Point, radius: number, heading: number, color: string) {
  for (let arm = 0; arm < 4; arm++) {
    const angle = heading - (brush.orbit?.azimuth ?? 0) + (TURN * (arm + 0.5)) / 4;
    const [right, up] = polar([0, 0], angle, 0.6 * radius);
    const hub: Point = [middle[0] + right, middle[1] - up * brush.squash];
    paint(brush, disc(hub, 0.26 * radius, brush.squash), { stroke: color, width: 1.25 });
  }
}

export function drawBody(brush: Brush, robot: Robot, pose: Pose, color: string): void {
  const middle = place(brush, pose);
  const radius = bodyPixels(brush, robot);
  const angle = screenAngle(brush, pose.heading ?? 0);
  const mark = brush.colors.canvas;
  drawPlumbLine(brush, pose, radius, color);
  paint(brush, disc(middle, radius), { fill: color });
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

export function drawName(brush: Brush, robot: Robot, pose: Pose): void {
  const [x, y] = place(brush, pose);
  const name = shortName(robot);
  const text = robot.flies ? `${name} ↑${formatLength(pose.height)}` : name;
  write(brush, text, [x, y - bodyPixels(brush, robot) - 11], brush.colors.text);
}

export function drawStart(brush: Brush, robot: Robot, color: string): void {
  const { start } = robot;
  const middle = place(brush, start);
  const radius = markerPixels(brush, robot);
  drawPlumbLine(brush, start, 2, color);
  paint(brush, disc(middle, radius), {
    fill: fade(brush.colors.canvas, 0.8),
    stroke: color,
    width: 1.5,
  });
  if (start.heading === undefined) return;
  const angle = screenAngle(brush, start.heading);
  paint(brush, arrowhead(middle, angle, 0.65 * radius, radius), { fill: color });
}

/** A target, wider than a start so that both show where robots swap places. */
export function drawGoal(brush: Brush, robot: Robot, color: string): void {
  if (!robot.goal) return;
  const middle = place(brush, robot.goal);
  const radius = markerPixels(brush, robot) + 3.5;
  drawPlumbLine(brush, robot.goal, 2, color);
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

export function drawWaypoints(brush: Brush, robot: Robot, color: string, labelled: boolean): void {
  robot.agent.waypoints?.forEach(({ time, state }, index) => {
    const pose = robot.waypoints[index];
    // One that leaves the position free has no place on the map.
    if (!pose || !robot.model.position.slice(0, 2).every((name) => name in state)) return;
    const middle = place(brush, pose);
    const corners = [0, 1, 2, 3].map((corner) => polar(middle, (TURN * corner) / 4, 6));
    drawPlumbLine(brush, pose, 2, color);
    paint(brush, polygon(corners), { fill: brush.colors.surface, stroke: color, width: 1.5 });
    if (labelled) write(brush, formatTime(time), [middle[0], middle[1] + 16], brush.colors.muted);
  });
}
