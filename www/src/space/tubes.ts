// Flyers' tubes as solids. Each set is drawn through its furthest points in a few directions.
import { BufferGeometry, Float32BufferAttribute, Vector3, type Color } from "three";
import { simplified, TURN } from "../editing/geometry";
import type { Pose } from "../state/scene";
import type { Reach } from "../view/motion";

/** The cosine of the sharpest bend that a sleeve follows. At a sharper one, two meet in a whole set. */
const SHARPEST_BEND = 0.85;

/** Where a flyer can be at one moment: its reach, or its planned place, and a ball round that. */
export interface Room {
  middle: Vector3;
  reach?: Reach;
  radius: number;
}

export const placeOf = ({ position, height }: Pose) => new Vector3(...position, height);

function furthest({ middle, reach, radius }: Room, toward: Vector3): Vector3 {
  const point = middle.clone();
  const { outline = [], rise = 0 } = reach ?? {};
  let most = -Infinity;
  for (let at = 0; at < outline.length; at += 2) {
    const [x, y] = [outline[at] ?? 0, outline[at + 1] ?? 0];
    const ahead = toward.x * x + toward.y * y;
    if (ahead > most) [most, point.x, point.y] = [ahead, x, y];
  }
  point.z += Math.sign(toward.z) * rise;
  return point.addScaledVector(toward, radius);
}

const AXES = [new Vector3(1, 0, 0), new Vector3(0, 1, 0), new Vector3(0, 0, 1)] as const;

/** A room, with its half width along each axis. */
const gauge = (room: Room) => ({
  room,
  size: new Vector3(...AXES.map((axis) => furthest(room, axis).sub(room.middle).dot(axis))),
});

type Gauged = ReturnType<typeof gauge>;

/** Leaves out the rooms that lie within `tolerance` of the way between their neighbours. */
export function thinned(rooms: Room[], tolerance: number): Room[] {
  const [way, between] = [new Vector3(), new Vector3()];
  const departure = ({ room: { middle }, size }: Gauged, from: Gauged, to: Gauged) => {
    way.subVectors(to.room.middle, from.room.middle);
    const ahead = between.subVectors(middle, from.room.middle).dot(way) / way.lengthSq() || 0;
    const share = Math.max(0, Math.min(ahead, 1));
    const aside = between.lerpVectors(from.room.middle, to.room.middle, share).distanceTo(middle);
    return Math.max(aside, between.lerpVectors(from.size, to.size, share).distanceTo(size));
  };
  return simplified(rooms.map(gauge), departure, tolerance).map(({ room }) => room);
}

/** A cut through a room, across the way `along`, with its first corner toward `side`. */
interface Ring {
  room: Room;
  along: Vector3;
  side: Vector3;
  /** From -1 to 1: how far its directions lean along the way. */
  lean?: number;
}

/** Gathers tubes and single rooms into one mesh. */
export class TubeMesh {
  readonly #lists = { position: [] as number[], normal: [] as number[], color: [] as number[] };
  readonly #index: number[] = [];

  /** `sides` is the number of corners round a tube. */
  constructor(readonly sides: number) {}

  #addRings(rings: Ring[], color: Color): void {
    const { position, normal, color: colors } = this.#lists;
    const toward = new Vector3();
    rings.forEach(({ room, along, side, lean = 0 }, count) => {
      const [first, other, wide] = [position.length / 3, along.clone().cross(side), 1 - lean ** 2];
      for (let corner = 0; corner < this.sides; corner++) {
        const angle = (TURN * (corner + 0.5)) / this.sides;
        toward.copy(along).multiplyScalar(lean);
        toward.addScaledVector(side, Math.sqrt(wide) * Math.cos(angle));
        toward.addScaledVector(other, Math.sqrt(wide) * Math.sin(angle));
        const { x, y, z } = furthest(room, toward);
        position.push(x, y, z);
        normal.push(toward.x, toward.y, toward.z);
        colors.push(color.r, color.g, color.b);
        const [a, b] = [first + corner, first + ((corner + 1) % this.sides)];
        if (count > 0) this.#index.push(a - this.sides, b - this.sides, b, a - this.sides, b, a);
      }
    });
  }

  addRoom(room: Room, color: Color): void {
    const count = this.sides / 2;
    const rings = Array.from({ length: count + 1 }, (_, ring) => ({
      room,
      along: AXES[2],
      side: AXES[0],
      lean: -Math.cos((Math.PI * ring) / count),
    }));
    this.#addRings(rings, color);
  }

  /** All that the rooms cover, each moving straight to the next. */
  addTube(rooms: Room[], color: Color): void {
    let rings: Ring[] = [];
    const ringAt = (room: Room, along: Vector3): Ring => {
      // Each ring starts where the last did, or the sleeve would twist.
      const guide = rings.at(-1)?.side ?? AXES[Math.abs(along.z) > 0.9 ? 0 : 2];
      return { room, along, side: guide.clone().projectOnPlane(along).normalize() };
    };
    rooms.forEach((room, index) => {
      const [before, after] = [
        rooms[index - 1]?.middle.clone().sub(room.middle).negate(),
        rooms[index + 1]?.middle.clone().sub(room.middle),
      ].map((way) => (way && way.lengthSq() > 0 ? way.normalize() : undefined));
      if (before && after && before.dot(after) > SHARPEST_BEND)
        return void rings.push(ringAt(room, before.add(after).normalize()));
      if (before) this.#addRings([...rings, ringAt(room, before)], color);
      this.addRoom(room, color);
      rings = [];
      if (after) rings.push(ringAt(room, after));
    });
  }

  finish(): BufferGeometry {
    const geometry = new BufferGeometry().setIndex(this.#index);
    for (const [name, list] of Object.entries(this.#lists))
      geometry.setAttribute(name, new Float32BufferAttribute(list, 3));
    return geometry;
  }
}
