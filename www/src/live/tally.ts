// What is counted while the robots drive.
import type { Mover } from "../core/types";
import { distance, distanceToPolygons } from "../editing/geometry";
import { outlinesAt } from "../state/body";
import type { Pose, Robot } from "../state/scene";
import type { Tick } from "./calls";

/** In m/s. */
const STANDING = 0.05;

export interface Tally {
  steps: number;
  /** Steps in which some robot was in that state. */
  fallbacks: number;
  uncovered: number;
  contacts: number;
  movingContacts: number;
  /** The pairs that touch now, and whether the robot has moved during that. */
  touching: Map<string, boolean>;
}

export const NOTHING_YET: Tally = {
  steps: 0,
  fallbacks: 0,
  uncovered: 0,
  contacts: 0,
  movingContacts: 0,
  touching: new Map(),
};

function touches(robot: Robot, pose: Pose, { position, radius }: Mover): boolean {
  const outlines = outlinesAt(robot, pose);
  return (
    (outlines
      ? distanceToPolygons(position, outlines)
      : distance(position, pose.position) - robot.radius) < radius
  );
}

/** Counts a step, at whose end the robots and the `movers` are so. */
export function counted(
  before: Tally,
  { step, speeds }: Pick<Tick, "step" | "speeds">,
  robots: [Robot, Pose][],
  movers: Mover[],
): Tally {
  const tally = { ...before, steps: before.steps + 1, touching: new Map<string, boolean>() };
  if (step.state === "fallback") tally.fallbacks++;
  if (step.state === "uncovered") tally.uncovered++;
  robots.forEach(([robot, pose], index) => {
    for (const mover of movers.filter((it) => robot.placed && touches(robot, pose, it))) {
      const pair = JSON.stringify([robot.name, mover.name]);
      const [moved, moves] = [before.touching.get(pair), (speeds[1][index] ?? 0) > STANDING];
      if (moved === undefined) tally.contacts++;
      if (moves && !moved) tally.movingContacts++;
      tally.touching.set(pair, moves || !!moved);
    }
  });
  return tally;
}
