// How much of the world a scene takes up.
import type { Arena, Point, Scenario } from "../core/types";
import { boxAround, cornersOf, middle, type Box } from "../editing/geometry";
import { makeView, type Camera, type Viewport } from "../state/camera";
import { atHome } from "../state/keyframes";
import { shadowOf, spanAround, type Span } from "../state/obstacle";
import { regionOf, robotsOf } from "../state/scene";
import type { Motion } from "./motion";

export const boundsOfArena = ({ x, y }: Arena): Box => ({ low: [x[0], y[0]], high: [x[1], y[1]] });

export function boundsOf(scene: Scenario, motion?: Motion): Box {
  const low: Point = [Infinity, Infinity];
  const high: Point = [-Infinity, -Infinity];
  const include = (point: Point, radius = 0) => {
    for (const axis of [0, 1] as const) {
      low[axis] = Math.min(low[axis], point[axis] - radius);
      high[axis] = Math.max(high[axis], point[axis] + radius);
    }
  };
  for (const { start, goal, waypoints, radius } of robotsOf(scene).filter(({ placed }) => placed)) {
    for (const pose of [start, goal ?? start, ...waypoints]) include(pose.position, 2 * radius);
  }
  for (const { poses, robot } of motion?.travellers ?? []) {
    for (const { position } of robot.placed ? poses : []) include(position, robot.radius);
  }
  for (const { lane } of scene.agents)
    for (const point of (lane?.width ?? lane?.closed) ? lane.points : [])
      include(point, (lane?.width ?? 0) / 2);
  const obstacles = (scene.obstacles ?? []).map(atHome);
  for (const obstacle of [...obstacles, ...scene.agents.flatMap(regionOf)].map(shadowOf)) {
    if (obstacle.shape === "circle") include(obstacle.center, obstacle.radius);
    else for (const corner of obstacle.points) include(corner);
  }
  for (const { position, radius } of scene.movers ?? []) include(position, radius);
  for (const { center, sigma } of scene.noise_zones ?? []) include(center, 2 * sigma);
  for (const side of [0, 1] as const) {
    if (scene.arena) include([scene.arena.x[side], scene.arena.y[side]]);
  }
  return low[0] <= high[0] ? { low, high } : { low: [-1, -1], high: [1, 1] };
}

/** The arena, or else all that the scene takes up. */
export const boundsOfFloor = (scene: Scenario) =>
  scene.arena ? boundsOfArena(scene.arena) : boundsOf(scene);

/** The heights of a `room`, and of all that flies above or below it. */
export const heightsOf = (room: Span, motion?: Motion) =>
  spanAround([
    ...room,
    ...(motion?.travellers ?? []).flatMap(({ poses, robot }) =>
      robot.flies ? poses.map(({ height }) => height) : [],
    ),
  ]);

/** The camera that shows all of `bounds` between two heights, with a little room round it. */
export function cameraFor(
  bounds: Box,
  frame: Omit<Viewport, keyof Camera>,
  heights: Span = [0, 0],
): Camera {
  const focus = { center: middle(cornersOf(bounds)), level: (heights[0] + heights[1]) / 2 };
  const { toScreen } = makeView({ ...frame, ...focus, scale: 1 });
  const { low, high } = boxAround(
    cornersOf(bounds).flatMap((corner) => heights.map((up) => toScreen(corner, up))),
  );
  const span = (axis: 0 | 1) => Math.max(high[axis] - low[axis], 1e-3);
  // A box that is seen from a corner has some room round it already.
  const share = frame.orbit ? 0.96 : 0.88;
  return { ...focus, scale: share * Math.min(frame.width / span(0), frame.height / span(1)) };
}
