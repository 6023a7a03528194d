// Paths through time, as the drawing needs them.
import type { Point, Scenario } from "../core/types";
import { distance, mix, mixPoints } from "../editing/geometry";
import { robotsOf, type Pose, type Robot } from "../state/scene";
import { withStepsOf, type Track } from "../worker/frames";
import { boundsOf } from "./bounds";

/** The places that a robot's centre can reach at one step. */
export interface Reach {
  /** As x0, y0, x1, y1… */
  outline: Float32Array;
  /** How far above or below its planned height. */
  rise: number;
  /** How far its heading and joints can be from the planned ones. */
  swing?: Pose;
}

export interface Traveller {
  robot: Robot;
  /** One for each step. */
  poses: Pose[];
  /** One for each step, until the tube is lost; none in a plan that ignores noise. */
  reaches: Reach[];
}

/** A plan, or a round on the way to one. */
export interface Motion {
  /** With the plan's own `steps`. */
  scene: Scenario;
  travellers: Traveller[];
}

/** Picks the poses out of a robot's states. */
export function posesOf({ model, body = [] }: Robot, states: ArrayLike<number>[]): Pose[] {
  const [x = -1, y = -1, z = -1] = model.position.map((name) => model.states.indexOf(name));
  const heading = model.states.indexOf(model.heading ?? "");
  const joints = body.flatMap(({ joint }) => joint ?? []);
  const angles = (state: ArrayLike<number>) =>
    new Map(joints.map((name) => [name, state[model.states.indexOf(name)] ?? 0]));
  return states.map((state) => ({
    position: [state[x] ?? 0, state[y] ?? 0],
    height: state[z] ?? 0,
    heading: state[heading],
    joints: joints.length > 0 ? angles(state) : undefined,
  }));
}

function widthOf({ outline }: Reach): number {
  const [x = 0, y = 0] = outline;
  return outline.reduce((most, value, at) => Math.max(most, Math.abs(value - (at % 2 ? y : x))), 0);
}

/** A tube that grows without bound would flood the picture, so it ends where it outgrows the scene. */
function drawable(reaches: Reach[], sceneSize: number): Reach[] {
  const widths = reaches.map(widthOf);
  if (widths.every((width) => width === 0)) return [];
  if (widths.every((width) => width < 5 * sceneSize)) return reaches;
  return reaches.slice(
    0,
    widths.findIndex((width) => !(width < sceneSize / 3)),
  );
}

export function motionOf(scene: Scenario, tracks: Track[]): Motion {
  const { low, high } = boundsOf(scene);
  const travellers = robotsOf(scene).map((robot, index) => {
    const { states = [], outlines = [], tube = null } = tracks[index] ?? {};
    const widths = posesOf(robot, tube?.states ?? []);
    const reaches = outlines.map((outline, step) => ({
      outline,
      rise: widths[step]?.height ?? 0,
      swing: widths[step],
    }));
    return {
      robot,
      poses: posesOf(robot, states),
      reaches: robot.placed ? drawable(reaches, distance(low, high)) : [],
    };
  });
  return { scene: withStepsOf(tracks, scene), travellers };
}

/** The items either side of a fractional step, and the share of the way between them. */
function around<T>(items: T[], step: number): [T, T, number] | undefined {
  const index = Math.min(Math.floor(step), items.length - 1);
  const before = items[index];
  return before && [before, items[index + 1] ?? before, Math.min(1, step - index)];
}

function mixPoses(from: Pose, to: Pose, share: number): Pose {
  const mixJoint = ([name, angle]: [string, number]) =>
    [name, mix(angle, to.joints?.get(name) ?? angle, share)] as const;
  return {
    position: mixPoints(from.position, to.position, share),
    height: mix(from.height, to.height, share),
    heading: from.heading === undefined ? undefined : mix(from.heading, to.heading ?? 0, share),
    joints: from.joints && new Map([...from.joints].map(mixJoint)),
  };
}

export function poseAt(poses: Pose[], step: number): Pose | undefined {
  const found = around(poses, step);
  return found && mixPoses(...found);
}

export function reachAt(reaches: Reach[], step: number): Reach | undefined {
  const found = step < reaches.length && around(reaches, step);
  if (!found) return undefined;
  const [from, to, share] = found;
  return {
    outline: from.outline.map((value, at) => mix(value, to.outline[at] ?? value, share)),
    rise: mix(from.rise, to.rise, share),
    swing: from.swing && to.swing && mixPoses(from.swing, to.swing, share),
  };
}

export function cornersOf({ outline }: Reach): Point[] {
  const corners: Point[] = [];
  for (let at = 0; at < outline.length; at += 2) {
    corners.push([outline[at] ?? 0, outline[at + 1] ?? 0]);
  }
  return corners;
}
