// Paths and reachable sets. The strong shade is where the centre can be; the pale one adds the body.
import type { BodyPart, Point } from "../core/types";
import { add, distance, subtract } from "../editing/geometry";
import { angleOf, outlineAt, reachOf } from "../state/body";
import type { Pose } from "../state/scene";
import { addLine, line, paint, place, polygon, projected, type Brush, type Ink } from "./brush";
import { cornersOf, poseAt, reachAt, type Traveller, type Reach } from "./motion";
import { fade } from "./palette";
import { SMALLEST_BODY } from "./robots";
import { grow, sweep } from "./sweep";

/** A band thinner than this many pixels is hidden by the line that it follows. */
const THINNEST_BAND = 0.75;
/** A wider one is drawn paler, or it would drown the scene. */
const WIDEST_STRONG_BAND = 90;
/** A shaped body's band skips steps until it has moved so many pixels, or so many have passed. */
const STRIDE = { pixels: 8, steps: 10 };

const projectReach = (brush: Brush, reach: Reach) => projected(brush, cornersOf(reach));

/** On the screen, a convex set that holds a part wherever noise moves and turns it. */
function partReach(brush: Brush, part: BodyPart, pose: Pose, reach?: Reach): Point[] {
  const offsets = reach ? cornersOf(reach).map((at) => subtract(at, pose.position)) : [];
  const corners = outlineAt(part, pose).flatMap((corner) =>
    [[0, 0] as Point, ...offsets].map((offset) => brush.project(add(corner, offset))),
  );
  // A turn moves a corner by no more than its arc, nor than the width of its circle.
  const swing = reach?.swing ? Math.min(angleOf(part, reach.swing), 2) : 0;
  return grow(corners, swing * reachOf(part) * brush.scale);
}

function tellingSteps(brush: Brush, part: BodyPart, poses: Pose[]): [number, Pose][] {
  const reach = reachOf(part);
  let pixels = 0;
  return [...poses.entries()].filter(([step, pose]) => {
    const next = poses[step + 1];
    if (!next) return true;
    const turn = Math.abs(angleOf(part, next) - angleOf(part, pose));
    const ahead = (distance(pose.position, next.position) + turn * reach) * brush.scale;
    const isKept = step % STRIDE.steps === 0 || pixels + ahead > STRIDE.pixels;
    pixels = ahead + (isKept ? 0 : pixels);
    return isKept;
  });
}

/** Everywhere that a shaped body can be over the whole plan. */
function sweptBody(brush: Brush, { poses, reaches }: Traveller, body: BodyPart[]): Path2D {
  const bounded = reaches.length > 0 ? poses.slice(0, reaches.length) : poses;
  // The hull of each two steps, since `sweep` is for sets that move without turning.
  const strides = body.flatMap((part) =>
    tellingSteps(brush, part, bounded)
      .map(([step, pose]) => partReach(brush, part, pose, reaches[step]))
      .map((set, step, sets) => grow([...set, ...(sets[step + 1] ?? [])], 0)),
  );
  return strides.reduce(addLine, new Path2D());
}

/** The furthest, in metres, that a robot's centre can be from its plan in the ground plane. */
export function widestReach({ poses, reaches }: Traveller): number {
  let widest = 0;
  reaches.forEach(({ outline }, step) => {
    const [x, y] = poses[step]?.position ?? [0, 0];
    for (let at = 0; at < outline.length; at += 2) {
      widest = Math.max(widest, ((outline[at] ?? 0) - x) ** 2 + ((outline[at + 1] ?? 0) - y) ** 2);
    }
  });
  return Math.sqrt(widest);
}

export const pathOf = (brush: Brush, poses: Pose[]) =>
  line(...poses.map((pose) => place(brush, pose)));

/** Everywhere that a robot can be over the whole plan. `crowding` from 1 up makes it paler. */
export function drawTube(
  brush: Brush,
  traveller: Traveller,
  color: string,
  crowding: number,
): void {
  const body = traveller.robot.radius * brush.scale;
  const widest = widestReach(traveller) * brush.scale;
  const dilution = Math.max(crowding, Math.min(widest / WIDEST_STRONG_BAND, 3));
  const pale = fade(color, 0.13 / dilution);
  const parts = traveller.robot.body;
  if (parts) paint(brush, sweptBody(brush, traveller, parts), { fill: pale });
  if (body < SMALLEST_BODY && widest > 0) {
    // The band of a body that is drawn enlarged is enlarged with it.
    paint(brush, pathOf(brush, traveller.poses), {
      stroke: fade(color, 0.16),
      width: 2 * (SMALLEST_BODY + widest),
    });
    paint(brush, pathOf(brush, traveller.poses), {
      stroke: fade(color, 0.3),
      width: Math.max(2 * widest, SMALLEST_BODY),
    });
    return;
  }
  if (widest < THINNEST_BAND) {
    const width = 2 * (body + widest);
    if (!parts) paint(brush, pathOf(brush, traveller.poses), { stroke: pale, width });
    return;
  }
  const sets = traveller.reaches.map((reach) => projectReach(brush, reach));
  const swept = sweep(sets);
  const band = (radius: number) => swept(radius).reduce(addLine, new Path2D());
  if (!parts) paint(brush, band(body), { fill: pale });
  paint(brush, band(0), { fill: fade(color, 0.3 / dilution) });
}

/** Everywhere that the body can be at one moment. */
export function drawBodyReach(
  brush: Brush,
  traveller: Traveller,
  color: string,
  step: number,
): void {
  const [pose, reach] = [poseAt(traveller.poses, step), reachAt(traveller.reaches, step)];
  if (!pose || !reach) return;
  const { body, radius } = traveller.robot;
  const rooms = body?.map((part) => partReach(brush, part, pose, reach)) ?? [
    grow(projectReach(brush, reach), radius * brush.scale),
  ];
  for (const room of rooms)
    paint(brush, polygon(room), { fill: fade(color, 0.16), stroke: fade(color, 0.6) });
}

/** Everywhere that the centre can be at one moment. */
export function drawCentreReach(brush: Brush, traveller: Traveller, step: number, ink: Ink): void {
  const reach = reachAt(traveller.reaches, step);
  if (reach) paint(brush, polygon(projectReach(brush, reach)), ink);
}
