// A robot's shape: a disc, or circles and polygons that turn with its heading and joints.
import type { Agent, BodyPart, Point } from "../core/types";
import { add, boxAround, cornersOfCircle, turned } from "../editing/geometry";
import type { Pose, Robot } from "./scene";

const CIRCLE_SIDES = 32;

/** The one of these two fields that is in force. */
export type Footprint = Pick<Agent, "radius" | "body">;

export const footprintOf = ({ radius, body }: Footprint): Footprint =>
  body ? { body } : { radius };

/** The fields of `over`, and the rest from `under`. A radius stands for the whole body. */
export function layered(under: Agent | undefined, over: Agent | undefined): Agent {
  const fields = { ...under, ...over };
  if (over?.body && over.radius == null) delete fields.radius;
  if (over?.radius != null && !over.body) delete fields.body;
  return fields;
}

/** How far a part reaches from the robot's position. */
export const reachOf = (part: BodyPart) =>
  part.shape === "circle"
    ? Math.hypot(...part.center) + Math.abs(part.radius)
    : Math.max(0, ...part.points.map((point) => Math.hypot(...point)));

/** The radius of a disc that holds a body however it is turned, up to the next millimetre. */
export const radiusHolding = (body: BodyPart[]) =>
  Math.ceil(1000 * Math.max(0, ...body.map(reachOf)) + 1e-6) / 1000;

/** A part's outline in the robot's frame. */
export function cornersOfPart(part: BodyPart): Point[] {
  if (part.shape === "polygon") return part.points;
  return cornersOfCircle(part.center, part.radius, CIRCLE_SIDES);
}

/** By how much a pose turns a part. */
export const angleOf = ({ joint }: BodyPart, { heading = 0, joints }: Omit<Pose, "position">) =>
  heading + (joints?.get(joint ?? "") ?? 0);

export function outlineAt(part: BodyPart, pose: Pose): Point[] {
  const angle = angleOf(part, pose);
  return cornersOfPart(part).map((corner) => add(pose.position, turned(corner, angle)));
}

/** The outline of each part in the world; none for a disc. */
export const outlinesAt = ({ body }: Robot, pose: Pose) =>
  body?.map((part) => outlineAt(part, pose));

/** A goal that leaves the heading free does not say how a body will lie. */
export const goalOutlines = (robot: Robot) =>
  robot.goal && (robot.goal.heading !== undefined || !robot.model.heading)
    ? outlinesAt(robot, robot.goal)
    : undefined;

/** The box round a body with its joints straight, in the robot's frame. */
export const boxOf = (body: BodyPart[]) => boxAround(body.flatMap(cornersOfPart));

/** Half the narrower side of a robot, which is the size of the marks on it. */
export function halfWidth({ body, radius }: Robot): number {
  if (!body) return radius;
  const { low, high } = boxOf(body);
  return Math.min(high[0] - low[0], high[1] - low[1]) / 2;
}

/** How tall a robot on the ground is drawn. One with no `height` is drawn low, to hide little. */
export const tallnessOf = (robot: Robot) => robot.agent.height ?? 0.8 * halfWidth(robot);
