// A plan's paths and tubes as meshes.
import { Color, Mesh, type BufferGeometry, type Object3D } from "three";
import { LineSegments2 } from "three/addons/lines/LineSegments2.js";
import type { Brush } from "../view/brush";
import type { Traveller } from "../view/motion";
import { crowdingOf, OPACITY, type Picture } from "../view/picture";
import { Lines } from "./lines";
import { HIDDEN_OPACITY, materials } from "./materials";
import { placeOf, thinned, TubeMesh } from "./tubes";

/** A tube may stray by this share of its robot's radius from the true one. */
const TOLERANCE = 0.04;

export class PlanMeshes {
  /** The tubes of the centres, and those of the bodies. */
  readonly #tubes: [BufferGeometry, BufferGeometry];
  readonly #paths: LineSegments2;
  readonly #crowding: number;

  constructor(travellers: Traveller[], colorOf: (index: number) => string) {
    this.#crowding = crowdingOf(travellers.length);
    const isCrowd = this.#crowding > 2;
    const [cores, bodies] = [new TubeMesh(8), new TubeMesh(isCrowd ? 8 : 20)];
    const lines = new Lines();
    travellers.forEach(({ robot, poses, reaches }, index) => {
      if (!robot.placed) return;
      const [color, tolerance] = [new Color(colorOf(index)), TOLERANCE * this.#crowding];
      const all = poses.map((pose, step) => ({
        middle: placeOf(pose),
        reach: reaches[step],
        radius: robot.radius,
      }));
      const rooms = thinned(all, tolerance * robot.radius);
      lines.add(
        rooms.map(({ middle }) => middle),
        color,
      );
      // The tube of a robot on the ground is a band on the floor.
      if (!robot.flies) return;
      const bounded = reaches.length > 0 ? rooms.filter(({ reach }) => reach) : rooms;
      bodies.addTube(bounded, color);
      const centres = bounded.map((room) => ({ ...room, radius: 0 }));
      if (reaches.length > 0 && !isCrowd) cores.addTube(centres, color);
    });
    this.#tubes = [cores.finish(), bodies.finish()];
    this.#paths = new LineSegments2(lines.wide(), materials.path).computeLineDistances();
  }

  /** To be drawn after the obstacles and the bodies. */
  objects({ scale }: Brush, { standing, plain }: Picture): Object3D[] {
    const { path, hiddenPath, core, tube, tubeDepth } = materials;
    const opacity = OPACITY[standing] / (plain ? 1 : this.#crowding);
    const pen = { linewidth: plain ? 2.5 : 1.25, dashSize: 6 / scale, gapSize: 5 / scale };
    Object.assign(path, pen, { opacity, dashed: standing !== "final" });
    Object.assign(hiddenPath, pen, { opacity: HIDDEN_OPACITY * opacity });
    [core.opacity, tube.opacity] = [0.35 * opacity, 0.24 * opacity];
    const [cores, bodies] = this.#tubes;
    return [
      new LineSegments2(this.#paths.geometry, hiddenPath),
      this.#paths,
      new Mesh(cores, core),
      new Mesh(bodies, tubeDepth),
      new Mesh(bodies, tube),
    ];
  }

  dispose(): void {
    for (const geometry of [...this.#tubes, this.#paths.geometry]) geometry.dispose();
  }
}
