// Bodies, and the markers of where they start and are bound.
import type { Point } from "../core/types";
import type { Pose, Robot } from "../state/scene";
import { along, disc, line, paint, place, polygon, screenAngle, TURN, write } from "./brush";
import type { Brush } from "./brush";
import { formatLength, formatTime } from "./format";
import { fade } from "./palette";

const SMALLEST_BODY = 2.5;
const SMALLEST_MARKER = 5;
const LONGEST_NAME = 18;

export const bodyPixels = (brush: Brush, robot: Robot) =>
  Math.max(robot.radius * brush.scale, SMALLEST_BODY);

const markerPixels = (brush: Brush, robot: Robot) =>
  Math.max(robot.radius * brush.scale, SMALLEST_MARKER);

/** An arrowhead with its tip at `distance` from `middle`. */
export function arrowhead(middle: Point, angle: number, distance: number, size: number): Path2D {
  const tip = along(middle, angle, distance);
  return polygon([tip, along(tip, angle + 2.5, size), along(tip, angle - 2.5, size)]);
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
    const [right, up] = along([0, 0], angle, 0.6 * radius);
    const hub: Point = [middle[0] + right, middle[1] - up * brush.squash];
    paint(brush, disc(hub, 0.26 * radius, brush.squash), { stroke: color, width: 1.25 });
  }
}

/** The body at its true size, left hollow where there is room to show the reachable set in it. */
export function drawBody(brush: Brush, robot: Robot, pose: Pose, color: string): void {
  const middle = place(brush, pose);
  const radius = bodyPixels(brush, robot);
  const angle = screenAngle(brush, pose.heading ?? 0);
  drawPlumbLine(brush, pose, radius, color);
  if (radius < 7) {
    paint(brush, disc(middle, radius), { fill: color });
    if (pose.heading === undefined) return;
    return paint(brush, line(middle, along(middle, angle, radius + 3)), {
      stroke: color,
      width: 1.5,
    });
  }
  const fill = fade(brush.colors.surface, 0.9);
  paint(brush, disc(middle, radius - 1), { fill, stroke: color, width: 2 });
  if (robot.flies) drawRotors(brush, middle, radius, pose.heading ?? 0, color);
  else if (pose.heading !== undefined) {
    paint(brush, arrowhead(middle, angle, radius - 1, Math.min(0.6 * radius, 16)), { fill: color });
  }
}

export function drawName(brush: Brush, robot: Robot, pose: Pose): void {
  const [x, y] = place(brush, pose);
  const letters = [...robot.name];
  const name =
    letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME).join("")}…` : robot.name;
  const text = robot.flies ? `${name} ↑${formatLength(pose.height)}` : name;
  write(brush, text, [x, y - bodyPixels(brush, robot) - 11], brush.colors.text);
}

export function drawStart(brush: Brush, robot: Robot, color: string): void {
  const { start } = robot;
  const middle = place(brush, start);
  const radius = markerPixels(brush, robot);
  drawPlumbLine(brush, start, 2, color);
  paint(brush, disc(middle, radius), { fill: fade(color, 0.3), stroke: fade(color, 0.8) });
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
    const ends = [-3, 3].map((out) => along(middle, (TURN * tick) / 4, radius + out));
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
    const corners = [0, 1, 2, 3].map((corner) => along(middle, (TURN * corner) / 4, 6));
    drawPlumbLine(brush, pose, 2, color);
    paint(brush, polygon(corners), { fill: brush.colors.surface, stroke: color, width: 1.5 });
    if (labelled) write(brush, formatTime(time), [middle[0], middle[1] + 16], brush.colors.muted);
  });
}
