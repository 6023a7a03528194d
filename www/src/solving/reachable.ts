// Where a robot could come to rest, found by flooding a grid from its start.
import type { Scenario } from "../core/types";
import { boxAround, distanceToPolygons, distance } from "../editing/geometry";
import { halfWidth } from "../state/body";
import { roomOf } from "../state/heights";
import { isFixed } from "../state/keyframes";
import { cornersOfObstacle, shadowOf, spanOf, type Point3, type Span } from "../state/obstacle";
import type { Pose, Robot } from "../state/scene";
import { boundsOfFloor } from "../view/bounds";

/** The room that a robot needs, in its own sizes: to pass, and to rest with its tube. */
const [TO_PASS, TO_REST] = [1.05, 1.5];
const MOST_CELLS = 300_000;
/** What a cell offers. Each allows less than the one before. */
const [ROOMY, NARROW, SOLID] = [0, 1, 2];

const placeOf = ({ position, height }: Pose): Point3 => [...position, height];
const gap = (a: Point3, b: Point3) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);

/** Cubic cells in a box, which is one layer thick for a robot on the ground. One has its middle at `anchor`. */
class Grid {
  readonly size: number;
  readonly #origin: number[];
  readonly #counts: number[];
  readonly cells: Uint8Array;

  constructor(low: Point3, high: Point3, anchor: Point3, finest: number) {
    const sides = high.map((end, axis) => Math.max(0, end - (low[axis] ?? 0)));
    const countAt = (size: number) => sides.reduce((all, side) => all * (side / size + 1), 1);
    let size = Math.max(finest, 1e-6);
    while (countAt(size) > MOST_CELLS) size *= 1.1;
    this.size = size;
    this.#origin = anchor.map((at, axis) => at - size * Math.floor((at - (low[axis] ?? 0)) / size));
    this.#counts = high.map((end, axis) =>
      Math.max(0, Math.floor((end - (this.#origin[axis] ?? 0)) / size) + 1),
    );
    this.cells = new Uint8Array(this.#counts.reduce((all, count) => all * count));
  }

  /** Each cell whose middle is in a box, with that middle. */
  visit(low: Point3, high: Point3, use: (cell: number, at: Point3) => void): void {
    const along = (axis: 0 | 1 | 2) => {
      const [origin = 0, count = 0] = [this.#origin[axis], this.#counts[axis]];
      const first = Math.max(0, Math.ceil((low[axis] - origin) / this.size - 1e-9));
      const last = Math.min(count - 1, Math.floor((high[axis] - origin) / this.size + 1e-9));
      const index = (_: unknown, k: number) =>
        [first + k, origin + (first + k) * this.size] as const;
      return Array.from({ length: last - first + 1 }, index);
    };
    const [east, north, up, [wide = 0, deep = 0]] = [along(0), along(1), along(2), this.#counts];
    for (const [k, z] of up)
      for (const [j, y] of north)
        for (const [i, x] of east) use(i + wide * (j + deep * k), [x, y, z]);
  }

  neighbours(cell: number): number[] {
    const found = [];
    let stride = 1;
    for (const count of this.#counts) {
      const index = Math.floor(cell / stride) % count;
      if (index > 0) found.push(cell - stride);
      if (index < count - 1) found.push(cell + stride);
      stride *= count;
    }
    return found;
  }
}

const around = ([x, y, z]: Point3, reach: number): [Point3, Point3] => [
  [x - reach, y - reach, z - reach],
  [x + reach, y + reach, z + reach],
];

/** Among pillars, one height is as good as another. */
const isSpatial = ({ arena, obstacles = [] }: Scenario, { flies }: Robot) =>
  flies && (!!arena?.z || obstacles.some(spanOf));

/** The box that a robot's centre stays in. With no arena, it leaves a way round the scene. */
function limitsOf(scene: Scenario, robot: Robot, room: number): [Point3, Point3] {
  const { low, high } = boundsOfFloor(scene);
  const inset = scene.arena ? room : -4 * robot.radius;
  const [floor, ceiling] = roomOf(scene);
  const { height } = robot.goal ?? robot.start;
  const open: Span = isSpatial(scene, robot)
    ? [floor, ceiling + 4 * robot.radius]
    : [height, height];
  const [bottom, up] = robot.flies && scene.arena?.z ? [floor + room, ceiling - room] : open;
  return [
    [low[0] + inset, low[1] + inset, bottom],
    [high[0] - inset, high[1] - inset, up],
  ];
}

/** Spheres and hulls count as the prisms that hold them. */
function markObstacles(grid: Grid, scene: Scenario, robot: Robot): void {
  // A wall thinner than a cell must stop the flood too.
  const toPass = Math.max(TO_PASS * halfWidth(robot), 0.51 * grid.size);
  const toRest = Math.max(TO_REST * robot.radius, toPass);
  for (const obstacle of scene.obstacles?.filter(isFixed) ?? []) {
    const [bottom, top]: Span = spanOf(obstacle) ?? [-Infinity, Infinity];
    if (!robot.flies && (bottom > (robot.agent.height ?? Infinity) || top <= 0)) continue;
    const [flat, { low, high }] = [shadowOf(obstacle), boxAround(cornersOfObstacle(obstacle))];
    const [from, to] = robot.flies ? [bottom - toRest, top + toRest] : [0, 0];
    const mark = (cell: number, [x, y, z]: Point3) => {
      if (grid.cells[cell] === SOLID) return;
      const level =
        flat.shape === "circle"
          ? Math.max(0, distance([x, y], flat.center) - flat.radius)
          : distanceToPolygons([x, y], [flat.points]);
      const room = Math.hypot(level, robot.flies ? Math.max(0, bottom - z, z - top) : 0);
      if (room < toRest) grid.cells[cell] = room < toPass ? SOLID : NARROW;
    };
    grid.visit(
      [low[0] - toRest, low[1] - toRest, from],
      [high[0] + toRest, high[1] + toRest, to],
      mark,
    );
  }
}

/** The others drive off, so they only keep it from resting where they end. */
function markOthers(grid: Grid, { stacked_flight }: Scenario, robot: Robot, team: Robot[]): void {
  for (const other of team.filter((it) => it !== robot && it.placed)) {
    const end = placeOf(other.goal ?? other.start);
    const apart = TO_REST * (robot.radius + other.radius);
    const downwash = Math.max(robot.agent.downwash ?? 0, other.agent.downwash ?? 0);
    const both = robot.flies && other.flies;
    const upright = apart * (both ? downwash || (stacked_flight ? 1 : Infinity) : 1);
    const [low, high] = around(end, apart);
    [low[2], high[2]] = [end[2] - upright, end[2] + upright];
    grid.visit(low, high, (cell, [x, y]) => {
      if (distance([x, y], [end[0], end[1]]) < apart) grid.cells[cell] ||= NARROW;
    });
  }
}

/**
 * The place nearest to a robot's goal that it can get to and rest at, clear of the fixed obstacles
 * and of where the rest of its `team` ends. It is the goal itself where that will do.
 */
export function nearestRestingPlace(
  scene: Scenario,
  team: Robot[],
  robot: Robot,
): Point3 | undefined {
  const [start, goal] = [placeOf(robot.start), placeOf(robot.goal ?? robot.start)];
  if (!isSpatial(scene, robot)) start[2] = goal[2];
  const grid = new Grid(...limitsOf(scene, robot, halfWidth(robot)), goal, halfWidth(robot) / 2);
  markObstacles(grid, scene, robot);
  markOthers(grid, scene, robot, team);

  const reached = new Set<number>();
  const enter = (cell: number) => grid.cells[cell] !== SOLID && reached.add(cell);
  const reach = Math.max(halfWidth(robot), grid.size);
  grid.visit(...around(start, reach), (cell, at) => gap(at, start) <= reach && enter(cell));
  // A set's loop also takes what is added on the way.
  for (const cell of reached) grid.neighbours(cell).forEach(enter);

  let [best, least]: [Point3 | undefined, number] = [undefined, Infinity];
  grid.visit(...limitsOf(scene, robot, TO_REST * robot.radius), (cell, at) => {
    // Of two that are as near, the one on the robot's own side.
    const cost = gap(at, goal) + 0.01 * gap(at, start);
    if (cost < least && grid.cells[cell] === ROOMY && reached.has(cell)) [best, least] = [at, cost];
  });
  return best && (gap(best, goal) < grid.size / 2 ? goal : best);
}
