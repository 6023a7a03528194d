// The grips on a selected robot's waypoints, goal region and lane.
import type { Agent, Lane, Obstacle, Scenario } from "../core/types";
import { middleOf } from "../state/obstacle";
import type { Robot } from "../state/scene";
import type { Item } from "../state/selection";
import { bearing, distance, distanceToSegment, middle, polar, subtract } from "./geometry";
import { clearance, cornerHandles, sizeHandle, type Handle } from "./grips";
import { stateAt } from "./robots";
import { amend, movedObstacle } from "./shapes";
import { snapLength, snapPoint } from "./snap";

type Change = (draft: Scenario, fields: Agent) => void;

function waypointHandles(robot: Robot, change: Change): Handle[] {
  const waypoints = robot.agent.waypoints ?? [];
  return waypoints.flatMap((waypoint, index): Handle[] => {
    const { position: at, height } = robot.waypoints[index] ?? robot.start;
    const put = (draft: Scenario, fields: object) =>
      change(draft, { waypoints: waypoints.with(index, { ...waypoint, ...fields }) });
    const place: Handle = {
      kind: "stop",
      at,
      height,
      drag: (draft, pointer) =>
        put(draft, { state: { ...waypoint.state, ...stateAt(robot.model, snapPoint(pointer)) } }),
      remove: (draft) => change(draft, { waypoints: waypoints.toSpliced(index, 1) }),
    };
    if (!waypoint.within) return [place];
    const reach = { points: [at], radius: waypoint.within };
    const size = sizeHandle(reach, -Math.PI / 4, (draft, within) => put(draft, { within }));
    return [place, { ...size, height }];
  });
}

/** The fields that give a robot these shapes as its region, in the form that it has them. */
export function withRegion({ body_goal, goal_region }: Agent, shapes: Obstacle[]): Agent {
  const region = Array.isArray(body_goal?.region ?? goal_region) ? shapes : shapes[0];
  if (!region) return {};
  return body_goal ? { body_goal: { ...body_goal, region } } : { goal_region: region };
}

function regionHandles({ agent, region }: Robot, change: Change): Handle[] {
  return region.flatMap((shape, index): Handle[] => {
    const put = (draft: Scenario, next: Obstacle) =>
      change(draft, withRegion(agent, region.with(index, next)));
    const at = middleOf(shape);
    const place: Handle = {
      kind: "stop",
      at,
      drag: (draft, pointer) => put(draft, movedObstacle(shape, subtract(snapPoint(pointer), at))),
    };
    if (shape.shape === "polygon")
      return [
        place,
        ...cornerHandles(shape.points, true, (draft, points) => put(draft, { ...shape, points })),
      ];
    if (shape.shape === "hull") return [place];
    const disc = { points: [at], radius: shape.radius };
    return [
      place,
      sizeHandle(disc, -Math.PI / 4, (draft, radius) => put(draft, { ...shape, radius })),
    ];
  });
}

function laneHandles({ agent: { lane }, start }: Robot, change: Change): Handle[] {
  const [first, second] = lane?.points ?? [];
  if (!lane || !first || !second) return [];
  const put = (draft: Scenario, fields: Partial<Lane>) =>
    change(draft, { lane: { ...lane, ...fields } });
  // Those that would lie on the robot, or on each other, wait for a closer view.
  let last = start.position;
  const isApart = ({ at }: Handle) => {
    if (Math.min(distance(at, last), distance(at, start.position)) < 0.6 * clearance())
      return false;
    last = at;
    return true;
  };
  const corners = cornerHandles(lane.points, !!lane.closed, (draft, points) =>
    put(draft, { points }),
  ).filter(isApart);
  if (!lane.width) return corners;
  const from = middle([first, second]);
  const width: Handle = {
    kind: "size",
    at: polar(from, bearing(first, second) + Math.PI / 2, lane.width / 2),
    drag: (draft, pointer) =>
      put(draft, {
        width: snapLength(pointer, 2 * distanceToSegment(pointer.world, [first, second])),
      }),
  };
  return [...corners, width];
}

export function taskHandles(item: Item, robot: Robot): Handle[] {
  const change: Change = (draft, fields) => amend(draft.agents, item, fields);
  return [waypointHandles, regionHandles, laneHandles].flatMap((of) => of(robot, change));
}
