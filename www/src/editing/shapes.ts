// Where each selectable thing lies, and how it is moved.
import { computed } from "@preact/signals";
import type { Obstacle, Point, Scenario } from "../core/types";
import { goalOutlines, halfWidth, outlinesAt } from "../state/body";
import { roomOf } from "../state/heights";
import { relevelled, relocated, shadowOf, spanOf, type Span } from "../state/obstacle";
import { resolved, robots, type Pose, type Robot } from "../state/scene";
import { itemsOf, keyOf, selection, type Item } from "../state/selection";
import {
  add,
  boxAround,
  cornersOf,
  distanceToOutline,
  distanceToPolygons,
  inPolygon,
} from "./geometry";
import { setState, stateAt } from "./robots";
import { tidy, tidyPoint } from "./snap";

export interface Shape {
  item: Item;
  /** A disc's centre, the ends of a line, or the corners of an outline. */
  points: Point[];
  /** Of a disc. */
  radius: number;
  /** The parts of a shaped body, in place of the disc. */
  outlines?: Point[][];
  /** The heights between which it stands in 3D, unless it lies on the floor. */
  span?: Span;
  /** Whether only its edge can be grabbed. */
  hollow?: boolean;
  /** Puts it `shift` away from where it was when this shape was made. */
  move?: (draft: Scenario, shift: Point) => void;
  /** Likewise upward, if it has a height. */
  lift?: (draft: Scenario, rise: number) => void;
}

const shifted = (point: Point, shift: Point) => tidyPoint(add(point, shift));

/** A robot's body at a pose. */
export const bodyShape = (index: number, robot: Robot, pose: Pose): Shape => ({
  item: { kind: "robot", index },
  points: [pose.position],
  radius: robot.radius,
  outlines: outlinesAt(robot, pose),
  span: [pose.height, pose.height],
});

function poseShape(item: Item, robot: Robot, which: "start" | "goal", pose: Pose): Shape {
  const { position, height } = pose;
  const set = (draft: Scenario, components: Record<string, number>) =>
    setState(draft.agents[item.index], robot, which, components);
  const outlines = which === "goal" ? goalOutlines(robot) : outlinesAt(robot, robot.start);
  const up = robot.model.position[2];
  return {
    item,
    points: [position],
    radius: outlines ? robot.radius : halfWidth(robot),
    outlines,
    span: [height, height],
    move: (draft, shift) => set(draft, stateAt(robot.model, shifted(position, shift))),
    lift: up ? (draft, rise) => set(draft, { [up]: tidy(height + rise) }) : undefined,
  };
}

export const movedObstacle = (obstacle: Obstacle, shift: Point) =>
  relocated(obstacle, (point) => shifted(point, shift));

function obstacleShape(item: Item, obstacle: Obstacle, room: Span): Shape | undefined {
  const [flat, span] = [shadowOf(obstacle), spanOf(obstacle)];
  const put = (draft: Scenario, next: Obstacle) => amend(draft.obstacles, item, next);
  const points = flat.shape === "circle" ? [flat.center] : flat.points;
  if (points.length === 0) return undefined;
  return {
    item,
    points,
    radius: flat.shape === "circle" ? Math.abs(flat.radius) : 0,
    span: span ?? room,
    move: (draft, shift) => put(draft, movedObstacle(obstacle, shift)),
    lift:
      span &&
      ((draft, rise) =>
        put(
          draft,
          relevelled(obstacle, (up) => tidy(up + rise)),
        )),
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

/** Puts the arena round some points. It keeps its floor and ceiling. */
export function placeArena(draft: Scenario, points: Point[]): void {
  draft.arena = { ...draft.arena, ...arenaBetween(points) };
}

function shapeOf(scene: Scenario, team: Robot[], item: Item, room: Span): Shape | undefined {
  const robot = team[item.index]?.placed ? team[item.index] : undefined;
  switch (item.kind) {
    case "robot":
      return robot && poseShape(item, robot, "start", robot.start);
    case "goal":
      return robot?.goal && poseShape(item, robot, "goal", robot.goal);
    case "obstacle": {
      const obstacle = scene.obstacles?.[item.index];
      return obstacle && obstacleShape(item, obstacle, room);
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
        placeArena(
          draft,
          points.map((point) => shifted(point, shift)),
        );
      return { item, points, radius: 0, hollow: true, move, span: scene.arena.z ?? undefined };
    }
  }
}

export function shapesOf(scene: Scenario, team: Robot[]): Shape[] {
  const room = roomOf(scene);
  return itemsOf(scene).flatMap((item) => shapeOf(scene, team, item, room) ?? []);
}

export const shapes = computed(() => shapesOf(resolved.value, robots.value));

export const selectedShapes = computed(() => {
  const chosen = new Set(selection.value.map(keyOf));
  return shapes.value.filter(({ item }) => chosen.has(keyOf(item)));
});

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
