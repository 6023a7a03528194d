// The grips that raise and lower things. Only the 3D view shows them.
import type { Obstacle, Point, Scenario } from "../core/types";
import { view } from "../state/camera";
import { below, middleOf, relevelled, spanOf, type Point3, type Span } from "../state/obstacle";
import type { Robot } from "../state/scene";
import { distance } from "./geometry";
import type { Handle } from "./grips";
import { setState } from "./robots";
import { amend, type Shape } from "./shapes";
import { snapHeight, snapPoint, snapStep, tidy } from "./snap";

/** The pixels between a thing and its grip. */
const STALK = 22;

/** A grip for a `height`, `offset` pixels above it on the screen. */
function heightHandle(
  at: Point,
  height: number,
  offset: number,
  set: (draft: Scenario, height: number) => void,
): Handle {
  const { scale, rise, toScreen } = view.value;
  const grip = height + offset / scale / rise;
  const [, y] = toScreen(at, grip);
  return {
    kind: "height",
    at,
    height: grip,
    sets: height,
    drag: (draft, pointer) =>
      set(draft, snapHeight(pointer, height + (y - pointer.screen[1]) / scale / rise)),
  };
}

/** One under and one over a span, which cannot pass each other. */
function spanHandles(at: Point, [low, high]: Span, set: (draft: Scenario, span: Span) => void) {
  const least = snapStep() / 2;
  return [
    heightHandle(at, low, -STALK, (draft, to) =>
      set(draft, [Math.min(to, tidy(high - least)), high]),
    ),
    heightHandle(at, high, STALK, (draft, to) =>
      set(draft, [low, Math.max(to, tidy(low + least))]),
    ),
  ];
}

export function robotHeightHandles({ item }: Shape, robot: Robot): Handle[] {
  const { agent, model, start, radius } = robot;
  const up = model.position[2];
  if (!up) {
    if (agent.height == null) return [];
    const set = (draft: Scenario, to: number) =>
      amend(draft.agents, item, { height: Math.max(to, snapStep() / 2) });
    return [heightHandle(start.position, agent.height, STALK, set)];
  }
  const offset = STALK + radius * view.value.scale;
  const ends = (["start", "goal"] as const).flatMap((which) => {
    const pose = robot[which];
    const set = (draft: Scenario, to: number) => {
      // A goal with no height of its own has the start's, and must stay where it is.
      if (robot.goal)
        setState(draft.agents[item.index], robot, "goal", { [up]: robot.goal.height });
      setState(draft.agents[item.index], robot, which, { [up]: to });
    };
    // Where the two are one place, the goal's grip hangs below.
    const isOnStart =
      which === "goal" && pose?.height === start.height && !distance(pose.position, start.position);
    return pose ? heightHandle(pose.position, pose.height, isOnStart ? -offset : offset, set) : [];
  });
  const waypoints = agent.waypoints ?? [];
  const stops = waypoints.flatMap((waypoint, index) => {
    const { position, height } = robot.waypoints[index] ?? start;
    const set = (draft: Scenario, to: number) =>
      amend(draft.agents, item, {
        waypoints: waypoints.with(index, { ...waypoint, state: { ...waypoint.state, [up]: to } }),
      });
    return heightHandle(position, height, STALK, set);
  });
  return [...ends, ...stops];
}

/** Each moves one point of a hull: level, or up and down with Shift. */
function pointHandles(points: Point3[], set: (draft: Scenario, points: Point3[]) => void) {
  return points.map((point, index): Handle => {
    const [at, height] = [below(point), point[2]];
    const lift = heightHandle(at, height, 0, (draft, to) =>
      set(draft, points.with(index, [...at, to])),
    );
    return {
      kind: "corner",
      at,
      height,
      drag: (draft, pointer) =>
        pointer.shift
          ? lift.drag(draft, pointer)
          : set(draft, points.with(index, [...snapPoint(pointer), height])),
      remove: points.length > 4 ? (draft) => set(draft, points.toSpliced(index, 1)) : undefined,
    };
  });
}

/** `room` is how high a pillar is drawn. Dragging one of its ends makes a prism of it. */
export function obstacleHeightHandles({ item }: Shape, obstacle: Obstacle, room: Span): Handle[] {
  const [at, span] = [middleOf(obstacle), spanOf(obstacle) ?? (room.map(tidy) as Span)];
  const put = (draft: Scenario, level: (height: number) => number) =>
    amend(draft.obstacles, item, relevelled(obstacle, level));
  if (obstacle.shape === "circle" || obstacle.shape === "polygon")
    return spanHandles(at, span, (draft, z) => amend(draft.obstacles, item, { z }));
  if (obstacle.shape === "sphere") {
    const offset = STALK + obstacle.radius * view.value.scale;
    return [heightHandle(at, obstacle.center[2], offset, (draft, to) => put(draft, () => to))];
  }
  const share = (height: number) => (height - span[0]) / (span[1] - span[0]) || 0;
  return [
    ...spanHandles(at, span, (draft, [low, high]) =>
      put(draft, (height) => tidy(low + share(height) * (high - low))),
    ),
    ...pointHandles(obstacle.points, (draft, points) => amend(draft.obstacles, item, { points })),
  ];
}

/** At its south-east corner, which the first view has in front. */
export const arenaHeightHandles = ({ points: [, corner = [0, 0]] }: Shape, span: Span) =>
  spanHandles(corner, span.map(tidy) as Span, (draft, z) =>
    Object.assign(draft.arena ?? {}, { z }),
  );
