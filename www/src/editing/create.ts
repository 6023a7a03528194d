// What a press does with each tool that adds something.
import { batch, signal } from "@preact/signals";
import type { Drag, Pointer } from "../canvas/layers";
import type { Agent, Follow, Point, Scenario } from "../core/types";
import { camera } from "../state/camera";
import { edit, scenario } from "../state/document";
import { notify } from "../state/notices";
import { modelOf, robots, withInherited, type Robot } from "../state/scene";
import { select, selectedRobot, type Item } from "../state/selection";
import { add, bearing, boxAround, cornersOf, distance } from "./geometry";
import { shapeAt } from "./picking";
import { freeName, pinNames, setState, stateAt } from "./robots";
import { editingDrag } from "./select-tool";
import { placeArena } from "./shapes";
import { snapAngle, snapLength, snapPoint, tidy } from "./snap";

export type ToolName =
  | "select"
  | "pan"
  | "robot"
  | "goal"
  | "waypoint"
  | "region"
  | "lane"
  | "circle"
  | "polygon"
  | "zone"
  | "follow"
  | "arena";

export const tool = signal<ToolName>("select");
/** The corners of a polygon or lane that is being drawn, or the start of a follow link. */
export const draftPoints = signal<Point[]>([]);
/** The pointer's place, where the next of `draftPoints` would go. */
export const draftEnd = signal<Point>();

export function chooseTool(name: ToolName): void {
  batch(() => {
    tool.value = name;
    draftPoints.value = [];
    draftEnd.value = undefined;
  });
}

/** The noise at the middle of a new zone: a few times a robot's own by default. */
const ZONE_PEAK = 0.005;
/** The thickness of a wall that is dragged as a line. */
const THIN_PIXELS = 8;

/**
 * Puts an item between the press and the pointer, again at each move. A plain click makes one
 * that reaches `usual` pixels from the press.
 */
export function sizingDrag(
  press: Pointer,
  item: Item,
  usual: Point,
  put: (draft: Scenario, from: Point, pointer: Pointer) => void,
): Drag {
  const from = snapPoint(press);
  const drag = editingDrag((draft, pointer) => put(draft, from, pointer));
  let moved = false;
  const move = (pointer: Pointer) => {
    moved = true;
    drag.move(pointer);
  };
  const end = (pointer: Pointer) =>
    batch(() => {
      const { scale } = camera.peek();
      if (!moved) move({ ...pointer, world: add(from, [usual[0] / scale, usual[1] / scale]) });
      drag.end(pointer);
      select(item);
      chooseTool("select");
    });
  return { move, end, cancel: drag.cancel };
}

/** The corners of a dragged rectangle. A level or upright drag makes a thin one round its line. */
export function rectangleTo(from: Point, pointer: Pointer): Point[] {
  const { low, high } = boxAround([from, snapPoint(pointer)]);
  const half = THIN_PIXELS / 2 / camera.peek().scale;
  for (const axis of [0, 1] as const) {
    if (high[axis] - low[axis] >= half) continue;
    [low[axis], high[axis]] = [tidy(from[axis] - half), tidy(from[axis] + half)];
  }
  return cornersOf({ low, high });
}

const nextObstacle = (): Item => ({
  kind: "obstacle",
  index: scenario.peek().obstacles?.length ?? 0,
});

/** Slip is zero at rest, so it can park for any time. Under constant noise it might have to sway. */
const FIRST_ROBOT: Agent = {
  model: "unicycle",
  slip: { along: 0.02, across: 0.01, heading: 0.02 },
};

export function pressRobot(press: Pointer): Drag {
  const scene = scenario.peek();
  const index = scene.agents.length;
  // A new robot is like those in the scene, whose speeds and noise suit its size and duration.
  const like =
    selectedRobot.peek() ??
    Math.max(
      0,
      robots.peek().findLastIndex(({ goal }) => goal),
    );
  const fields: Agent = { ...(scene.agents[like] ?? structuredClone(FIRST_ROBOT)) };
  delete fields.waypoints;
  delete fields.goal_region;
  delete fields.body_goal;
  const full = withInherited(scene, fields);
  const model = modelOf(scene, full);
  // A tolerance needs a goal for its state, and these two have none by default.
  const held = [model.heading, model.position[2]].flatMap((name) =>
    name && Object.hasOwn(full.goal_tolerance ?? {}, name) ? [name] : [],
  );
  const name = freeName(
    `robot${index + 1}`,
    robots.peek().map(({ name }) => name),
  );
  return sizingDrag(press, { kind: "robot", index }, [160, 0], (draft, from, pointer) => {
    const start = { ...fields.start, ...stateAt(model, from) };
    if (model.heading) start[model.heading] = snapAngle(pointer, bearing(from, pointer.world));
    const goal = stateAt(model, snapPoint(pointer));
    for (const state of held) goal[state] = start[state] ?? 0;
    draft.agents[index] = { ...fields, name, start, goal };
  });
}

export function pressGoal(press: Pointer): Drag {
  const index = shapeAt(press, ["robot"])?.item.index ?? selectedRobot.peek() ?? -1;
  const robot = robots.peek()[index];
  if (!robot) {
    notify("Drag from a robot to its goal, or select the robot first.");
    return {};
  }
  return sizingDrag(press, { kind: "goal", index }, [0, 0], (draft, _, pointer) =>
    setState(draft.agents[index], robot, "goal", stateAt(robot.model, snapPoint(pointer))),
  );
}

export function pressCircle(press: Pointer): Drag {
  const item = nextObstacle();
  return sizingDrag(press, item, [36, 0], (draft, center, pointer) => {
    const radius = snapLength(pointer, distance(center, pointer.world));
    (draft.obstacles ??= [])[item.index] = { shape: "circle", center, radius };
  });
}

export function pressZone(press: Pointer): Drag {
  const index = scenario.peek().noise_zones?.length ?? 0;
  return sizingDrag(press, { kind: "zone", index }, [48, 0], (draft, center, pointer) => {
    const sigma = snapLength(pointer, distance(center, pointer.world));
    (draft.noise_zones ??= [])[index] = { center, sigma, peak: ZONE_PEAK };
  });
}

export const pressArena = (press: Pointer) =>
  sizingDrag(press, { kind: "arena", index: 0 }, [400, -300], (draft, from, pointer) => {
    placeArena(draft, rectangleTo(from, pointer));
  });

export function finishPolygon(): void {
  const [item, points] = [nextObstacle(), draftPoints.peek()];
  if (points.length < 3) return;
  edit((draft) => (draft.obstacles ??= []).push({ shape: "polygon", points }));
  select(item);
  chooseTool("select");
}

/** Clicks place corners; a drag in place of the first click makes a rectangle. */
export function pressPolygon(press: Pointer): Drag {
  const [item, corners] = [nextObstacle(), draftPoints.peek()];
  const rectangle = sizingDrag(press, item, [0, 0], (draft, from, pointer) => {
    const points = rectangleTo(from, pointer);
    (draft.obstacles ??= [])[item.index] = { shape: "polygon", points };
  });
  let dragged = false;
  return {
    move(pointer) {
      dragged = corners.length === 0;
      if (dragged) rectangle.move?.(pointer);
    },
    end(pointer) {
      const reach = (pointer.reach + 2) / camera.peek().scale;
      const corner = snapPoint(pointer);
      if (dragged) rectangle.end?.(pointer);
      else if (corners.some((other) => distance(other, corner) < reach)) finishPolygon();
      else draftPoints.value = [...corners, corner];
    },
    cancel: rectangle.cancel,
  };
}

/** A link that the two robots already keep where they start. */
function linkBetween({ name, start }: Robot, leader: Robot): Follow {
  const apart = distance(start.position, leader.start.position);
  const link = {
    follower: name,
    leader: leader.name,
    max_distance: tidy(Math.max(1.5 * apart, 0.1)),
  };
  const aside = bearing(start.position, leader.start.position) - (start.heading ?? NaN);
  return Math.cos(aside) > Math.cos(Math.PI / 6) ? { ...link, half_angle: Math.PI / 4 } : link;
}

export function addFollowLink(follower: Robot, leader: Robot): void {
  const index = scenario.peek().follow?.length ?? 0;
  edit((draft) => {
    pinNames(draft, robots.peek());
    (draft.follow ??= []).push(linkBetween(follower, leader));
  });
  select({ kind: "follow", index });
  chooseTool("select");
}

export function pressFollow(press: Pointer): Drag {
  const robotAt = (pointer: Pointer) =>
    robots.peek()[shapeAt(pointer, ["robot"])?.item.index ?? -1];
  const follower = robotAt(press);
  draftPoints.value = follower ? [follower.start.position] : [];
  const cancel = () => chooseTool("follow");
  return {
    move: ({ world }) => (draftEnd.value = world),
    end(pointer) {
      const leader = robotAt(pointer);
      cancel();
      if (follower && leader && leader !== follower) addFollowLink(follower, leader);
      else notify("Press on the robot that follows, and let go on its leader.");
    },
    cancel,
  };
}
