// Where each selectable thing lies, and how it is moved.
import { computed } from "@preact/signals";
import type { Pointer } from "../canvas/layers";
import type { Point, Scenario } from "../core/types";
import { goalOutlines, halfWidth, outlinesAt } from "../state/body";
import { camera } from "../state/camera";
import { resolved, robots, type Pose, type Robot } from "../state/scene";
import { itemsOf, sameItem, selectedRobot, selection, type Item } from "../state/selection";
import {
  add,
  boxAround,
  cornersOf,
  distance,
  distanceToOutline,
  distanceToPolygons,
  inPolygon,
  middle,
} from "./geometry";
import { setState, stateAt } from "./robots";
import { tidyPoint } from "./snap";

export interface Shape {
  item: Item;
  /** A disc's centre, the ends of a line, or the corners of an outline. */
  points: Point[];
  /** Of a disc. */
  radius: number;
  /** The parts of a shaped body, in place of the disc. */
  outlines?: Point[][];
  /** Whether only its edge can be grabbed. */
  hollow?: boolean;
  /** Puts it `shift` away from where it was when this shape was made. */
  move?: (draft: Scenario, shift: Point) => void;
}

const shifted = (point: Point, shift: Point) => tidyPoint(add(point, shift));

function poseShape(item: Item, robot: Robot, which: "start" | "goal", { position }: Pose): Shape {
  const move = (draft: Scenario, shift: Point) =>
    setState(
      draft.agents[item.index],
      robot,
      which,
      stateAt(robot.model, shifted(position, shift)),
    );
  const outlines = which === "goal" ? goalOutlines(robot) : outlinesAt(robot, robot.start);
  return {
    item,
    points: [position],
    radius: outlines ? robot.radius : halfWidth(robot),
    outlines,
    move,
  };
}

/** Replaces some fields of a list's entry, if it is still there. */
export function amend<Entry extends object>(
  list: Entry[] | undefined,
  { index }: Item,
  fields: Partial<Entry>,
): void {
  Object.assign(list?.[index] ?? {}, fields);
}

export function arenaBetween(points: Point[]) {
  const { low, high } = boxAround(points);
  return { x: [low[0], high[0]] as Point, y: [low[1], high[1]] as Point };
}

export function shapeOf(scene: Scenario, team: Robot[], item: Item): Shape | undefined {
  const robot = team[item.index]?.placed ? team[item.index] : undefined;
  switch (item.kind) {
    case "robot":
      return robot && poseShape(item, robot, "start", robot.start);
    case "goal":
      return robot?.goal && poseShape(item, robot, "goal", robot.goal);
    case "obstacle": {
      const obstacle = scene.obstacles?.[item.index];
      if (obstacle?.shape === "circle") {
        const { center, radius } = obstacle;
        const move: Shape["move"] = (draft, shift) =>
          amend(draft.obstacles, item, { center: shifted(center, shift) });
        return { item, points: [center], radius: Math.abs(radius), move };
      }
      const points = obstacle?.points ?? [];
      const move: Shape["move"] = (draft, shift) =>
        amend(draft.obstacles, item, { points: points.map((point) => shifted(point, shift)) });
      return points.length ? { item, points, radius: 0, move } : undefined;
    }
    case "zone": {
      const zone = scene.noise_zones?.[item.index];
      if (!zone) return;
      const move: Shape["move"] = (draft, shift) =>
        amend(draft.noise_zones, item, { center: shifted(zone.center, shift) });
      return { item, points: [zone.center], radius: Math.abs(zone.sigma), move };
    }
    case "follow": {
      const link = scene.follow?.[item.index];
      const ends = [link?.follower, link?.leader].flatMap((name) =>
        team.filter((robot) => robot.name === name),
      );
      if (ends.length !== 2) return;
      return { item, points: ends.map(({ start }) => start.position), radius: 0, hollow: true };
    }
    case "arena": {
      if (!scene.arena) return;
      const { x, y } = scene.arena;
      const points = cornersOf({ low: [x[0], y[0]], high: [x[1], y[1]] });
      const move: Shape["move"] = (draft, shift) =>
        (draft.arena = arenaBetween(points.map((point) => shifted(point, shift))));
      return { item, points, radius: 0, hollow: true, move };
    }
  }
}

export const shapesOf = (scene: Scenario, team: Robot[]) =>
  itemsOf(scene).flatMap((item) => shapeOf(scene, team, item) ?? []);

export const shapes = computed(() => shapesOf(resolved.value, robots.value));

export const selectedShapes = computed(() =>
  shapes.value.filter(({ item }) => selection.value.some((other) => sameItem(item, other))),
);

/** Points whose box holds the whole shape. */
export const extentOf = ({ points, radius, outlines }: Shape): Point[] =>
  outlines?.flat() ??
  points.flatMap((point) => [add(point, [radius, radius]), add(point, [-radius, -radius])]);

export function gapTo({ points, radius, hollow, outlines }: Shape, place: Point): number {
  // The position is marked too, and may lie outside every part.
  if (outlines) return distanceToPolygons(place, [...outlines, points]);
  if (!hollow && inPolygon(place, points)) return 0;
  return distanceToOutline(place, points) - radius;
}

/** Small things before the large ones that they may lie on. */
const GRAB_ORDER: Item["kind"][] = ["robot", "goal", "follow", "obstacle", "arena", "zone"];

export function shapeAt({ world, reach }: Pointer, kinds = GRAB_ORDER): Shape | undefined {
  const within = reach / camera.peek().scale;
  const rank = ({ item }: Shape) => kinds.indexOf(item.kind);
  const nearness = ({ points }: Shape) => distance(middle(points), world);
  // A goal often lies under another robot's start; selecting its own robot brings it to the top.
  const raised = ({ item }: Shape) =>
    Number(item.kind === "goal" && item.index === selectedRobot.peek() && !onOwnStart);
  const own = shapes
    .peek()
    .find(({ item }) => item.kind === "robot" && item.index === selectedRobot.peek());
  const onOwnStart = own && gapTo(own, world) <= 0;
  const hits = shapes.peek().filter((shape) => rank(shape) >= 0 && gapTo(shape, world) <= within);
  return hits.sort(
    (a, b) => raised(b) - raised(a) || rank(a) - rank(b) || nearness(a) - nearness(b),
  )[0];
}
