// The passes of a picture. What is `hidden` is drawn only where an obstacle is in front of it.
import {
  GreaterDepth,
  LineBasicMaterial,
  MeshBasicMaterial,
  MeshLambertMaterial,
  Plane,
  Vector3,
} from "three";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";

/** How strongly a body or a path shows through an obstacle. */
export const HIDDEN_OPACITY = 0.3;

/** Cuts off what is sunk into the floor. */
export const floorCut = new Plane(new Vector3(0, 0, 1));

// Three draws all that is opaque first. With nothing so marked, the order is ours.
const inOrder = { transparent: true };
const veil = { ...inOrder, depthWrite: false };
const hidden = { ...veil, depthFunc: GreaterDepth, opacity: HIDDEN_OPACITY };
// Faces stand back a little, or they would cover their own edges.
const face = {
  ...inOrder,
  clippingPlanes: [floorCut],
  polygonOffset: true,
  polygonOffsetFactor: 1,
  polygonOffsetUnits: 1,
};

export const materials = {
  obstacle: new MeshLambertMaterial(face),
  /** Hides what is behind an obstacle that is on the canvas already. */
  obstacleDepth: new MeshBasicMaterial({ ...face, colorWrite: false }),
  edge: new LineBasicMaterial({ ...veil, clippingPlanes: [floorCut] }),
  line: new LineBasicMaterial({ ...veil, vertexColors: true, opacity: 0.45 }),
  thread: new LineBasicMaterial({ ...veil, vertexColors: true }),
  path: new LineMaterial({ ...veil, vertexColors: true }),
  hiddenPath: new LineMaterial({ ...hidden, vertexColors: true }),
  /** Leaves the next pass the nearest skin of the tubes alone, so that overlaps are not darker. */
  tubeDepth: new MeshLambertMaterial({ ...inOrder, vertexColors: true, colorWrite: false }),
  tube: new MeshLambertMaterial({ ...veil, vertexColors: true }),
  core: new MeshLambertMaterial({ ...veil, vertexColors: true }),
  room: new MeshLambertMaterial({ ...veil, vertexColors: true, opacity: 0.25 }),
  body: new MeshLambertMaterial(inOrder),
  hiddenBody: new MeshBasicMaterial(hidden),
  downwash: new MeshLambertMaterial({ ...veil, opacity: 0.28 }),
  shadow: new MeshBasicMaterial({ ...veil, opacity: 0.1 }),
};
