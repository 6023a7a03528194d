// A robot's disc or body through a change of model, and whether a new one holds the old.
import type { BodyPart, Model, Point } from "../core/types";
import { boxOf, footprintOf, radiusHolding, reachOf, type Footprint } from "../state/body";
import { showNumber } from "../inspector/numbers";
import { distance, distanceToOutline, inPolygon, sidesOf, windingOf } from "./geometry";
import { counterparts } from "./variables";

/** In metres: less than any length that is meant, and more than rounding. */
const SLACK = 1e-9;

export const asDisc = ({ radius, body }: Footprint): Footprint => ({
  radius: body ? radiusHolding(body) : radius,
});

export const withJoints = (body: BodyPart[], rename: (name: string) => string) =>
  body.map((part) => (part.joint ? { ...part, joint: rename(part.joint) } : part));

/** The same shape under another model, or a disc round it where that cannot turn its parts. */
export function fitFootprint(footprint: Footprint, from: Model, to: Model): Footprint {
  if (!footprint.body) return footprintOf(footprint);
  const names = counterparts(from, to);
  const body = withJoints(footprint.body, (name) => names.get(name) ?? "?");
  const turns = body.every(({ joint }) => !joint || to.states.includes(joint));
  const fits = turns && to.position.length === 2 && !from.heading === !to.heading;
  return fits ? { body } : asDisc(footprint);
}

const partsOf = ({ radius, body }: Footprint): BodyPart[] =>
  body ?? [{ shape: "circle", center: [0, 0], radius: Math.abs(radius ?? 0) }];

/** How far inside a part a point is; negative outside. */
function depthIn(part: BodyPart, point: Point): number {
  if (part.shape === "circle") return part.radius - distance(part.center, point);
  return (inPolygon(point, part.points) ? 1 : -1) * distanceToOutline(point, part.points);
}

function cross([a, b]: [Point, Point], [c, d]: [Point, Point]): boolean {
  const parts = (from: Point, to: Point, one: Point, other: Point) =>
    windingOf([from, to, one]) * windingOf([from, to, other]) < -(SLACK ** 2);
  return parts(a, b, c, d) && parts(c, d, a, b);
}

const isCentred = (part: BodyPart) => part.shape === "circle" && Math.hypot(...part.center) === 0;

function holdsPart(outer: BodyPart, inner: BodyPart): boolean {
  if (isCentred(outer)) return reachOf(outer) >= reachOf(inner) - SLACK;
  if ((outer.joint ?? "") !== (inner.joint ?? "") && !isCentred(inner)) return false;
  if (inner.shape === "circle") return depthIn(outer, inner.center) >= inner.radius - SLACK;
  if (inner.points.some((corner) => depthIn(outer, corner) < -SLACK)) return false;
  if (outer.shape === "circle") return true;
  // An outline that is not convex can have a notch between two corners that it holds.
  const sides = sidesOf(inner.points);
  return (
    sides.every(([a, b]) => depthIn(outer, [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]) >= -SLACK) &&
    outer.points.every((corner) => depthIn(inner, corner) <= SLACK) &&
    sidesOf(outer.points).every((edge) => !sides.some((side) => cross(edge, side)))
  );
}

/** Whether each part of `inner` lies within some part of `outer`, however the joints are turned. */
export const holds = (outer: Footprint, inner: Footprint) =>
  partsOf(inner).every((part) => partsOf(outer).some((other) => holdsPart(other, part)));

/** Such as "0.1 m" for a disc's radius, or "0.97 × 0.22 m in 2 parts". */
export function showFootprint({ radius, body }: Footprint): string {
  if (!body) return `${showNumber(radius ?? 0)} m`;
  const { low, high } = boxOf(body);
  const [length, width] = [high[0] - low[0], high[1] - low[1]].map((side) =>
    showNumber(Number(Math.max(0, side).toPrecision(3))),
  );
  return `${length} × ${width} m${body.length === 1 ? "" : ` in ${body.length} parts`}`;
}
