// Obstacles as meshes, and which of them a line of sight meets.
import {
  BufferGeometry,
  EdgesGeometry,
  ExtrudeGeometry,
  Float32BufferAttribute,
  Ray,
  Shape,
  SphereGeometry,
  Vector2,
  Vector3,
  type Box3,
} from "three";
import { ConvexGeometry } from "three/addons/geometries/ConvexGeometry.js";
import type { Obstacle, Point } from "../core/types";
import { cornersOfObstacle, type Span } from "../state/obstacle";

/** In degrees: a blunter fold is part of a curved side, and gets no line. */
const LEAST_FOLD = 20;
/** Each point of a hull becomes a tiny tetrahedron, so that a flat one has faces too. */
const THICKENING = [
  [1, 1, 1],
  [1, -1, -1],
  [-1, 1, -1],
  [-1, -1, 1],
].map((corner) => new Vector3(...corner).multiplyScalar(1e-4));

/** One obstacle's triangles and edges, as x0, y0, z0, x1… */
export interface Solid {
  corners: ArrayLike<number>;
  normals: ArrayLike<number>;
  edges: ArrayLike<number>;
  box: Box3 | null;
}

export function prism(outline: Point[], [low, high]: Span): BufferGeometry {
  if (outline.length < 3) return new ConvexGeometry([]);
  const shape = new Shape(outline.map((corner) => new Vector2(...corner)));
  return new ExtrudeGeometry(shape, { depth: high - low, bevelEnabled: false }).translate(
    0,
    0,
    low,
  );
}

function geometryOf(obstacle: Obstacle, room: Span): BufferGeometry {
  if (obstacle.shape === "sphere")
    return new SphereGeometry(obstacle.radius, 32, 20).translate(...obstacle.center).toNonIndexed();
  if (obstacle.shape !== "hull") return prism(cornersOfObstacle(obstacle), obstacle.z ?? room);
  return new ConvexGeometry(
    obstacle.points.flatMap((point) => THICKENING.map((it) => new Vector3(...point).add(it))),
  );
}

function solidOf(obstacle: Obstacle, room: Span): Solid {
  const geometry = geometryOf(obstacle, room);
  geometry.computeBoundingBox();
  return {
    corners: geometry.getAttribute("position").array,
    normals: geometry.getAttribute("normal").array,
    edges: new EdgesGeometry(geometry, LEAST_FOLD).getAttribute("position").array,
    box: geometry.boundingBox,
  };
}

/** Makes solids, and takes those of its last call where it can: a drag changes one of hundreds. */
export function solidMaker(): (obstacles: Obstacle[], room: Span) => Solid[] {
  let known = new Map<string, Solid>();
  return (obstacles, room) => {
    const last = known;
    known = new Map();
    return obstacles.map((obstacle) => {
      const key = JSON.stringify([obstacle, room]);
      const solid = last.get(key) ?? solidOf(obstacle, room);
      known.set(key, solid);
      return solid;
    });
  };
}

function joined(lists: ArrayLike<number>[]): Float32BufferAttribute {
  const all = new Float32Array(lists.reduce((sum, list) => sum + list.length, 0));
  lists.reduce((at, list) => (all.set(list, at), at + list.length), 0);
  return new Float32BufferAttribute(all, 3);
}

/** Any number of solids as one mesh and one set of lines. */
export class Scenery {
  readonly faces = new BufferGeometry();
  readonly edges = new BufferGeometry();

  constructor(readonly solids: Solid[]) {
    this.faces.setAttribute("position", joined(solids.map(({ corners }) => corners)));
    this.faces.setAttribute("normal", joined(solids.map(({ normals }) => normals)));
    this.edges.setAttribute("position", joined(solids.map(({ edges }) => edges)));
  }

  dispose(): void {
    this.faces.dispose();
    this.edges.dispose();
  }
}

/** The index of the solid that a ray meets first, or -1. */
export function firstHit(solids: Solid[], ray: Ray): number {
  const [a, b, c, hit] = [new Vector3(), new Vector3(), new Vector3(), new Vector3()];
  let [first, least] = [-1, Infinity];
  solids.forEach(({ box, corners }, index) => {
    if (!box || !ray.intersectsBox(box)) return;
    for (let at = 0; at < corners.length; at += 9) {
      [a, b, c].forEach((corner, k) => corner.fromArray(corners, at + 3 * k));
      const gap = ray.intersectTriangle(a, b, c, false, hit)?.distanceTo(ray.origin) ?? Infinity;
      if (gap < least) [first, least] = [index, gap];
    }
  });
  return first;
}
