// Simulated people. Each keeps to the bounds that it reports, so every promise holds for them.
import type { Mover, Point } from "../core/types";
import {
  add,
  bearing,
  distance,
  distanceToPolygons,
  inBox,
  polar,
  subtract,
  TURN,
  type Box,
} from "../editing/geometry";
import type { Flat } from "../state/obstacle";

/** In their own radii, and seconds. */
const STROLLING = { speed: 3.5, accel: 4 };
const CHASING = { speed: 8, accel: 10 };
/** They look so many seconds ahead, and keep so many radii from what they see. */
const FORESIGHT = 1.2;
const ELBOW_ROOM = 2;
/** The turns that one tries when its way is taken, in radians. */
const SWERVES = [0, 0.4, -0.4, 0.8, -0.8, 1.3, -1.3, 1.9, -1.9];
const PLACES_TRIED = 50;

export const POINTER = "you";

const scaled = ([x, y]: Point, factor: number): Point => [x * factor, y * factor];
const atMost = (vector: Point, most: number) =>
  scaled(vector, Math.min(1, most / Math.hypot(...vector)) || 0);

/** The report a step later, of one who has changed its velocity towards a `wanted` one as fast as it may. */
function walked(person: Mover, wanted: Point, dt: number): Mover {
  const { position, velocity, max_speed, max_accel } = person;
  const change = atMost(
    subtract(atMost(wanted, max_speed ?? Infinity), velocity),
    (max_accel ?? 0) * dt,
  );
  return {
    ...person,
    position: add(position, scaled(add(velocity, scaled(change, 0.5)), dt)),
    velocity: add(velocity, change),
  };
}

/** The velocity that takes one to a place, to stop there. */
function towards({ position, max_accel }: Mover, place: Point, dt: number): Point {
  const way = distance(position, place);
  return polar(
    [0, 0],
    bearing(position, place),
    Math.min(Math.sqrt((max_accel ?? 0) * way), way / (3 * dt)),
  );
}

const gapTo = (point: Point, obstacle: Flat) =>
  obstacle.shape === "circle"
    ? distance(point, obstacle.center) - obstacle.radius
    : distanceToPolygons(point, [obstacle.points]);

interface Surroundings {
  floor: Box;
  obstacles: Flat[];
  robots: Flat[];
}

/** Those who stroll from place to place, and the one who follows the pointer. */
export class People {
  #strollers: { person: Mover; destination: Point }[] = [];
  #chaser?: Mover;
  #seed = 1;

  constructor(readonly radius: number) {}

  /** A run is the same every time, for as long as nobody meddles. */
  #random(): number {
    this.#seed = (this.#seed * 48271) % 2147483647;
    return this.#seed / 2147483647;
  }

  /** A place with `room` round it, or else the roomiest that was tried. */
  #freePlace({ floor: { low, high }, obstacles, robots }: Surroundings, room: number): Point {
    let best = { place: low, gap: -Infinity };
    for (let tried = 0; tried < PLACES_TRIED && best.gap < room; tried++) {
      const within = (axis: 0 | 1) =>
        low[axis] + (0.05 + 0.9 * this.#random()) * (high[axis] - low[axis]);
      const place: Point = [within(0), within(1)];
      const gap = Math.min(
        ...robots.map((it) => gapTo(place, it)),
        obstacles.some((it) => gapTo(place, it) < this.radius) ? 0 : Infinity,
      );
      if (gap > best.gap) best = { place, gap };
    }
    return best.place;
  }

  #newcomer(name: string, { speed, accel }: typeof CHASING, about: Surroundings): Mover {
    const { radius } = this;
    const position = this.#freePlace(about, 2 * speed * radius);
    return {
      name,
      radius,
      position,
      velocity: [0, 0],
      position_error: 0,
      max_speed: speed * radius,
      max_accel: accel * radius,
    };
  }

  #stroll(person: Mover, destination: Point, about: Surroundings): Point {
    const { position, radius } = person;
    const [speed, straight] = [person.max_speed ?? 0, bearing(position, destination)];
    const others = this.#strollers.flatMap((it): Flat[] =>
      it.person === person ? [] : [{ shape: "circle", center: it.person.position, radius }],
    );
    const things = [...about.obstacles, ...about.robots, ...others];
    // What it is too near to already, it may leave.
    const rooms = things.map((it) => Math.min(ELBOW_ROOM * radius, gapTo(position, it)));
    const isFree = (way: number) =>
      [0.3, 0.65, 1].every((share) => {
        const ahead = polar(position, way, share * FORESIGHT * speed);
        return things.every((it, index) => gapTo(ahead, it) >= (rooms[index] ?? 0));
      }) &&
      (inBox(polar(position, way, FORESIGHT * speed), about.floor) || way === straight);
    const way = SWERVES.map((turn) => straight + turn).find(isFree);
    return polar([0, 0], way ?? straight + TURN / 2, way === undefined ? 0 : speed);
  }

  /** Everyone now, and a step later. The pointer's person stands while there is no `pointer`. */
  step(
    count: number,
    about: Surroundings,
    pointer: Point | undefined,
    dt: number,
  ): [Mover, Mover][] {
    this.#strollers.splice(count);
    while (this.#strollers.length < count) {
      const person = this.#newcomer(`person ${this.#strollers.length + 1}`, STROLLING, about);
      this.#strollers.push({ person, destination: this.#freePlace(about, 0) });
    }
    const legs = this.#strollers.map((stroller): [Mover, Mover] => {
      const { person } = stroller;
      const wanted = this.#stroll(person, stroller.destination, about);
      if (
        distance(person.position, stroller.destination) < FORESIGHT * (person.max_speed ?? 0) ||
        Math.hypot(...wanted) === 0
      )
        stroller.destination = this.#freePlace(about, this.radius);
      return [person, (stroller.person = walked(person, wanted, dt))];
    });
    const chaser = this.#chaser ?? this.#newcomer(POINTER, CHASING, about);
    this.#chaser = walked(chaser, pointer ? towards(chaser, pointer, dt) : [0, 0], dt);
    return [...legs, [chaser, this.#chaser]];
  }
}
