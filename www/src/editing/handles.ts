// The grips on a selected thing that turn, resize and reshape it.
import { computed } from "@preact/signals";
import type { Pointer } from "../canvas/layers";
import type { Obstacle, Point, Scenario } from "../core/types";
import { boxOf } from "../state/body";
import { view } from "../state/camera";
import { roomOf } from "../state/heights";
import { relocated } from "../state/obstacle";
import { resolved, robots, type Robot } from "../state/scene";
import type { Item } from "../state/selection";
import { add, bearing, boxAround, distance, middle, polar, subtract, turned } from "./geometry";
import { setState } from "./robots";
import { amend, placeArena, selectedShapes, type Shape } from "./shapes";
import { snapAngle, snapLength, snapPoint, tidyPoint } from "./snap";
import { clearance, cornerHandles, sizeHandle, type Handle } from "./grips";
import { arenaHeightHandles, obstacleHeightHandles, robotHeightHandles } from "./height-handles";
import { taskHandles } from "./task-handles";

function robotHandles(shape: Shape, robot: Robot): Handle[] {
  const { item } = shape;
  const which = item.kind === "goal" ? "goal" : "start";
  const { position, heading = bearing(robot.start.position, position) } =
    robot[which] ?? robot.start;
  const handles: Handle[] = [];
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

/** Those that turn and resize a polygon or a hull in the ground plane. */
function outlineHandles({ item, points }: Shape, obstacle: Obstacle): Handle[] {
  const center = middle(points);
  const { low, high } = boxAround(points);
  const transform = (draft: Scenario, turn: number, factor: number) => {
    const moved = (point: Point) =>
      polar(center, bearing(center, point) + turn, factor * distance(center, point));
    amend(
      draft.obstacles,
      item,
      relocated(obstacle, (point) => tidyPoint(moved(point))),
    );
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
  return [size, turn];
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
  if (obstacle?.shape === "hull") return [...stops, ...outlineHandles(shape, obstacle)];
  if (obstacle?.shape === "polygon") {
    const corners = cornerHandles(obstacle.points, true, (draft, points) =>
      amend(draft.obstacles, item, { points }),
    );
    return [...stops, ...corners, ...outlineHandles(shape, obstacle)];
  }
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

function levelHandles(shape: Shape): Handle[] {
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
          placeArena(draft, [points[(index + 2) % 4] ?? at, snapPoint(pointer)]),
      }));
  }
}

function handlesOf(shape: Shape): Handle[] {
  const { kind, index } = shape.item;
  const robot = kind === "robot" || kind === "goal" ? robots.value[index] : undefined;
  const obstacle = kind === "obstacle" ? resolved.value.obstacles?.[index] : undefined;
  const height = obstacle?.shape === "sphere" ? obstacle.center[2] : shape.span?.[1];
  const all = [
    ...(robot ? taskHandles(shape.item, robot) : []),
    ...levelHandles(shape).map((handle) => ({ ...handle, height })),
  ];
  if (!view.value.orbit) return all;
  const room = roomOf(resolved.value);
  if (robot) all.push(...robotHeightHandles(shape, robot));
  if (obstacle) all.push(...obstacleHeightHandles(shape, obstacle, room));
  if (kind === "arena") all.push(...arenaHeightHandles(shape, shape.span ?? room));
  return all;
}

/** Only a thing that is selected alone has handles. */
export const handles = computed(() => {
  const [only, ...more] = selectedShapes.value;
  return only && !more.length ? handlesOf(only) : [];
});

export function handleAt({ screen, reach }: Pointer): Handle | undefined {
  const pixels = ({ at, height }: Handle) => distance(view.peek().toScreen(at, height), screen);
  const near = handles.peek().filter((it) => pixels(it) <= reach + (it.kind === "height" ? 4 : 1));
  return near.sort((a, b) => pixels(a) - pixels(b))[0];
}
