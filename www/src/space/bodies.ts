// The robots at one moment as meshes: bodies, their downwash, their reach and their shadows.
import {
  CircleGeometry,
  Color,
  CylinderGeometry,
  InstancedMesh,
  LineSegments,
  Matrix4,
  Mesh,
  SphereGeometry,
  Vector3,
  type BufferGeometry,
  type Material,
  type Object3D,
} from "three";
import { polar, TURN } from "../editing/geometry";
import { halfWidth, outlinesAt, tallnessOf } from "../state/body";
import type { Brush } from "../view/brush";
import { poseAt, reachAt } from "../view/motion";
import { crowdingOf, type Actor } from "../view/picture";
import { bodyPixels } from "../view/robots";
import { Lines } from "./lines";
import { materials } from "./materials";
import { prism } from "./obstacles";
import { axesOf } from "./stage";
import { placeOf, TubeMesh } from "./tubes";

const ball = (sides: number) => new SphereGeometry(1, sides, sides / 2).rotateX(Math.PI / 2);
const [FINE_BALL, COARSE_BALL] = [ball(28), ball(12)];
const DRUM = new CylinderGeometry(1, 1, 1, 28).rotateX(Math.PI / 2).translate(0, 0, 0.5);
const DISC = new CircleGeometry(1, 20);
const RIM_SIDES = 40;

/** A copy of a shape of size 1, `wide` and `high` times as large. */
interface Copy {
  at: Vector3;
  wide: number;
  high: number;
  color: Color;
}

/** The outline that the eye sees of an upright egg with these half axes. */
function rimOf(brush: Brush, middle: Vector3, wide: number, high: number): Vector3[] {
  const [right, up] = axesOf(brush);
  const tall = Math.hypot(wide * brush.squash, high * up.z);
  return Array.from({ length: RIM_SIDES + 1 }, (_, side) => {
    const [x, y] = polar([0, 0], (TURN * side) / RIM_SIDES, 1);
    return middle
      .clone()
      .addScaledVector(right, wide * x)
      .addScaledVector(up, tall * y);
  });
}

/** Meshes for one frame, which must be disposed of after it. */
export class BodyMeshes {
  /** In the order of drawing. */
  readonly objects: Object3D[];
  readonly #made: { dispose: () => void }[] = [];

  constructor(brush: Brush, cast: Actor[]) {
    const isFew = crowdingOf(cast.length) === 1;
    const round = isFew ? FINE_BALL : COARSE_BALL;
    const copies: Record<"balls" | "drums" | "washes" | "shadows", Copy[]> = {
      balls: [],
      drums: [],
      washes: [],
      shadows: [],
    };
    const shaped: [BufferGeometry, Copy[]][] = [];
    const [lines, rooms, shade] = [new Lines(), new TubeMesh(20), new Color(brush.colors.text)];

    for (const { robot, pose, traveller, step, ...actor } of cast) {
      const [at, color] = [placeOf(pose), new Color(actor.color)];
      const wide = bodyPixels(brush, robot) / brush.scale;
      if (!robot.flies) {
        const high = tallnessOf(robot);
        for (const outline of outlinesAt(robot, pose) ?? []) {
          const inPlace = { at: new Vector3(), wide: 1, high: 1, color };
          shaped.push([this.#own(prism(outline, [0, high])), [inPlace]]);
        }
        if (!robot.body) copies.drums.push({ at, wide, high, color });
        if (pose.heading === undefined) continue;
        const nose = [pose.position, polar(pose.position, pose.heading, halfWidth(robot))];
        const onTop = nose.map((point) => new Vector3(...point, high + 1 / brush.scale));
        lines.add(onTop, shade);
        continue;
      }
      const foot = new Vector3(...pose.position, brush.orbit?.floor);
      const { downwash } = robot.agent;
      copies.balls.push({ at, wide, high: wide, color });
      copies.shadows.push({ at: foot, wide, high: 1, color: shade });
      if (downwash) copies.washes.push({ at, wide, high: downwash * robot.radius, color });
      if (!isFew) continue;
      lines.add([foot, at], color);
      if (downwash) lines.add(rimOf(brush, at, wide, downwash * robot.radius), color);
      const planned = traveller && poseAt(traveller.poses, step);
      const reach = traveller && reachAt(traveller.reaches, step);
      if (planned) rooms.addRoom({ middle: placeOf(planned), reach, radius: robot.radius }, color);
    }

    const bodies = (material: Material) =>
      [[round, copies.balls] as const, [DRUM, copies.drums] as const, ...shaped].flatMap(
        ([geometry, list]) => this.#copied(geometry, material, list),
      );
    this.objects = [
      ...this.#copied(DISC, materials.shadow, copies.shadows),
      ...bodies(materials.hiddenBody),
      ...bodies(materials.body),
      new LineSegments(this.#own(lines.thin()), materials.line),
      new Mesh(this.#own(rooms.finish()), materials.room),
      ...this.#copied(round, materials.downwash, copies.washes),
    ];
  }

  #own<Thing extends { dispose: () => void }>(thing: Thing): Thing {
    this.#made.push(thing);
    return thing;
  }

  #copied(geometry: BufferGeometry, material: Material, copies: Copy[]): Object3D[] {
    if (copies.length === 0) return [];
    const mesh = this.#own(new InstancedMesh(geometry, material, copies.length));
    copies.forEach(({ at, wide, high, color }, index) => {
      mesh.setMatrixAt(index, new Matrix4().makeScale(wide, wide, high).setPosition(at));
      mesh.setColorAt(index, color);
    });
    return [mesh];
  }

  dispose(): void {
    for (const thing of this.#made) thing.dispose();
  }
}
