// The grips on a selected thing that turn, resize and reshape it.
import { computed } from "@preact/signals";
import type { Pointer } from "../canvas/layers";
import type { Point, Scenario } from "../core/types";
import { boxOf } from "../state/body";
import { camera } from "../state/camera";
import { resolved, robots, type Robot } from "../state/scene";
import type { Item } from "../state/selection";
import { add, bearing, boxAround, distance, middle, polar, subtract, turned } from "./geometry";
import { setState } from "./robots";
import { amend, arenaBetween, selectedShapes, type Shape } from "./shapes";
import { snapAngle, snapLength, snapPoint, tidyPoint } from "./snap";
import { clearance, cornerHandles, sizeHandle, type Handle } from "./grips";
import { taskHandles } from "./task-handles";

function robotHandles(shape: Shape, robot: Robot): Handle[] {
  const { item } = shape;
  const which = item.kind === "goal" ? "goal" : "start";
  const { position, heading = bearing(robot.start.position, position) } =
    robot[which] ?? robot.start;
  const handles = taskHandles(item, robot);
  const headingName = robot.model.heading;
  if (headingName) {
    const front = robot.body ? Math.max(0, boxOf(robot.body).high[0]) : robot.radius;
    handles.push({
      kind: "turn",
      at: polar(position, heading, front + 1.2 * clearance()),
      from: polar(position, heading, front),
      drag(draft, pointer) {
        const angle = snapAngle(pointer, bearing(position, pointer.world));
        setState(draft.agents[item.index], robot, which, { [headingName]: angle });
      },
    });
  }
  // A radius would replace a shaped body.
  if (which === "goal" || robot.body) return handles;
  const resize = (draft: Scenario, radius: number) => amend(draft.agents, item, { radius });
  return [...handles, sizeHandle(shape, heading - 0.75 * Math.PI, resize)];
}

function polygonHandles({ item, points }: Shape): Handle[] {
  const reshape = (draft: Scenario, points: Point[]) => amend(draft.obstacles, item, { points });
  const center = middle(points);
  const { low, high } = boxAround(points);
  const transform = (draft: Scenario, turn: number, factor: number) => {
    const moved = (point: Point) =>
      polar(center, bearing(center, point) + turn, factor * distance(center, point));
    reshape(draft, points.map(moved).map(tidyPoint));
  };
  const grip = polar([high[0], low[1]], -Math.PI / 4, clearance());
  const size: Handle = {
    kind: "size",
    at: grip,
    from: [high[0], low[1]],
    drag: (draft, { world }) =>
      transform(draft, 0, Math.max(0.05, distance(center, world) / distance(center, grip))),
  };
  const turn: Handle = {
    kind: "turn",
    at: [center[0], high[1] + 1.2 * clearance()],
    from: [center[0], high[1]],
    drag: (draft, pointer) =>
      transform(draft, snapAngle(pointer, bearing(center, pointer.world) - Math.PI / 2), 1),
  };
  return [...cornerHandles(points, true, reshape), size, turn];
}

function obstacleHandles(shape: Shape): Handle[] {
  const { item } = shape;
  const obstacle = resolved.value.obstacles?.[item.index];
  const path = obstacle?.path ?? [];
  const stops = path.flatMap((keyframe, index): Handle[] => {
    const { offset } = keyframe;
    const center = turned(middle(shape.points), keyframe.turn ?? 0);
    const drag: Handle["drag"] = (draft, pointer) =>
      amend(draft.obstacles, item, {
        path: path.with(index, {
          ...keyframe,
          offset: tidyPoint(subtract(snapPoint(pointer), center)),
        }),
      });
    const from = add(center, path[index - 1]?.offset ?? offset);
    return offset.some(Boolean) ? [{ kind: "stop", at: add(center, offset), from, drag }] : [];
  });
  if (obstacle?.shape === "polygon") return [...stops, ...polygonHandles(shape)];
  const resize = (draft: Scenario, radius: number) => amend(draft.obstacles, item, { radius });
  return [...stops, sizeHandle(shape, -Math.PI / 4, resize)];
}

function followHandles(item: Item): Handle[] {
  const link = resolved.value.follow?.[item.index];
  const start = robots.value.find(({ name }) => name === link?.follower)?.start;
  if (!link || !start) return [];
  const { position: from, heading = 0 } = start;
  const handles: Handle[] = [];
  if (link.max_distance) {
    const drag: Handle["drag"] = (draft, pointer) =>
      amend(draft.follow, item, {
        max_distance: snapLength(pointer, distance(from, pointer.world)),
      });
    handles.push({
      kind: "size",
      at: polar(from, heading - (link.half_angle ?? 0.5), link.max_distance),
      from,
      drag,
    });
  }
  if (link.half_angle) {
    const drag: Handle["drag"] = (draft, pointer) => {
      const aside = Math.acos(Math.cos(bearing(from, pointer.world) - heading));
      amend(draft.follow, item, { half_angle: snapAngle(pointer, aside) });
    };
    const at = polar(from, heading + link.half_angle, link.max_distance ?? 3 * clearance());
    handles.push({ kind: "turn", at, from, drag });
  }
  return handles;
}

function handlesOf(shape: Shape): Handle[] {
  const { item, points } = shape;
  const robot = robots.value[item.index];
  switch (item.kind) {
    case "robot":
    case "goal":
      return robot ? robotHandles(shape, robot) : [];
    case "obstacle":
      return obstacleHandles(shape);
    case "zone":
      return [
        sizeHandle(shape, -Math.PI / 4, (draft, sigma) =>
          amend(draft.noise_zones, item, { sigma }),
        ),
      ];
    case "follow":
      return followHandles(item);
    case "arena":
      return points.map((at, index) => ({
        kind: "size",
        at,
        drag: (draft, pointer) =>
          (draft.arena = arenaBetween([points[(index + 2) % 4] ?? at, snapPoint(pointer)])),
      }));
  }
}

/** Only a thing that is selected alone has handles. */
export const handles = computed(() => {
  const [only, ...more] = selectedShapes.value;
  return only && !more.length ? handlesOf(only) : [];
});

export function handleAt({ world, reach }: Pointer): Handle | undefined {
  const pixels = ({ at }: Handle) => distance(at, world) * camera.peek().scale;
  const near = handles.peek().filter((handle) => pixels(handle) <= reach + 1);
  return near.sort((a, b) => pixels(a) - pixels(b))[0];
}
