// Rollouts on the canvas.
import type { Point, Scenario } from "../core/types";
import { distance } from "../editing/geometry";
import type { Viewport } from "../state/camera";
import type { Pose } from "../state/scene";
import { disc, isolated, line, makeBrush, paint, place, write, type Brush } from "../view/brush";
import { drawScale, roundLength } from "../view/floor";
import { drawCross, placeOf } from "../view/marks";
import { poseAt, type Traveller } from "../view/motion";
import { fade, robotColor } from "../view/palette";
import { crowdingOf, type Picture } from "../view/picture";
import { shortName } from "../view/robots";
import { spaceOf } from "../view/space";
import { drawCentreReach, pathOf, widestReach } from "../view/tubes";
import type { Run } from "./cloud";

export function drawThreads(brush: Brush, scene: Scenario, runs: Run[]): void {
  const opacity = 0.2 / crowdingOf(runs[0]?.paths.length ?? 0) ** 3;
  const space = spaceOf(brush);
  if (space) return space.drawThreads(brush, scene, runs, opacity);
  for (const { paths } of runs) {
    paths.forEach((poses, robot) => {
      paint(brush, pathOf(brush, poses), { stroke: fade(robotColor(robot), opacity), width: 0.75 });
    });
  }
}

/** A cross where each run first broke a constraint. */
export function drawFailures(brush: Brush, runs: Run[], picture: Picture): void {
  for (const { failure } of runs) {
    if (failure) drawCross(brush, placeOf(brush, failure, picture));
  }
}

/** Where one robot's centre is in each run. */
export function drawDots(brush: Brush, runs: Run[], robot: number, step: number, size: number) {
  for (const { paths } of runs) {
    const pose = poseAt(paths[robot] ?? [], step);
    if (pose) paint(brush, disc(place(brush, pose), size), { fill: fade(brush.colors.text, 0.7) });
  }
}

export function furthestStray({ poses }: Traveller, path: Pose[]): number {
  return path.reduce((most, { position }, step) => {
    const planned = poses[step]?.position ?? position;
    return Math.max(most, distance(position, planned) || 0);
  }, 0);
}

/** The radius in metres, about a robot's planned place, that holds its tube and all of `runs`. */
export function spreadOf(traveller: Traveller, runs: Run[], robot: number): number {
  const strays = runs.map(({ paths }) => furthestStray(traveller, paths[robot] ?? []));
  return Math.max(widestReach(traveller), ...strays);
}

export interface CloseUp {
  traveller: Traveller;
  robot: number;
  runs: Run[];
  /** From `spreadOf`. */
  spread: number;
}

export const lensRadius = ({ width, height }: Pick<Viewport, "width" | "height">) =>
  Math.max(42, Math.min(width / 9, height / 5, 70));

/** A lens in the top right corner that rides along a robot's plan, since tubes are often thin. */
export function drawCloseUp(brush: Brush, closeUp: CloseUp, step: number, top: number): void {
  const { traveller, robot, runs, spread } = closeUp;
  const planned = poseAt(traveller.poses, step);
  if (!planned || !(spread > 0)) return;
  const { context, colors } = brush;
  const radius = lensRadius(brush);
  const middle: Point = [radius, radius];
  const scale = (0.88 * radius) / spread;
  const size = { width: 2 * radius, height: 2 * radius };
  const lens = makeBrush(context, { center: planned.position, scale, ...size });
  const color = robotColor(robot);
  const rim = disc(middle, radius);
  isolated(brush, () => {
    context.translate(brush.width - 2 * radius - 16, top);
    paint(lens, rim, { fill: colors.surface, stroke: colors.obstacleEdge });
    isolated(lens, () => {
      context.clip(rim);
      paint(lens, pathOf(lens, traveller.poses), { stroke: fade(color, 0.6) });
      drawCentreReach(lens, traveller, step, { fill: fade(color, 0.3), stroke: color, width: 1.5 });
      const spoke = runs.length === 1 && poseAt(runs[0]?.paths[robot] ?? [], step);
      if (spoke) paint(lens, line(middle, place(lens, spoke)), { stroke: colors.text });
      drawDots(lens, runs, robot, step, spoke ? 4 : 1.75);
    });
    write(lens, `${shortName(traveller.robot)}, close up`, [radius, 2 * radius + 11], colors.text);
    drawScale(lens, [radius, 2 * radius + 38], roundLength(radius / 2, scale));
  });
}
