// Obstacles that move, appear or leave.
import type { Obstacle, Scenario } from "../core/types";
import { add, mixPoints, turned } from "../editing/geometry";
import { relocated } from "./obstacle";

/** An obstacle as one that stands where this one is at a time, whether or not it exists then. */
export function obstacleAt(obstacle: Obstacle, seconds: number): Obstacle {
  const { path = [] } = obstacle;
  const next = path.findIndex(({ time }) => time > seconds);
  const to = path[next] ?? path.at(-1);
  if (!to) return obstacle;
  const from = path[next - 1] ?? to;
  const share = from === to ? 0 : (seconds - from.time) / (to.time - from.time);
  const offset = mixPoints(from.offset, to.offset, share);
  const turn = (1 - share) * (from.turn ?? 0) + share * (to.turn ?? 0);
  const still = { ...obstacle, path: undefined, from: undefined, until: undefined };
  return relocated(still, (point) => add(turned(point, turn), offset));
}

const existsAt = ({ from, until }: Obstacle, seconds: number) =>
  (from ?? -Infinity) - 1e-9 <= seconds && seconds <= (until ?? Infinity) + 1e-9;

/** Where it is shown with no time: as written, but one that turns about the origin as it first appears. */
export const atHome = (obstacle: Obstacle) =>
  obstacle.path?.some(({ turn }) => turn) ? obstacleAt(obstacle, obstacle.from ?? 0) : obstacle;

export const isFixed = ({ path, from, until }: Obstacle) =>
  !path?.length && from == null && until == null;

/** Those that are not fixed and exist at a time, where they are then. */
export const movingAt = ({ obstacles = [] }: Scenario, seconds: number) =>
  obstacles
    .filter((it) => !isFixed(it) && existsAt(it, seconds))
    .map((it) => obstacleAt(it, seconds));
