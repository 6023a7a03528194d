// Renders meshes with WebGL, and lays the picture on the page's own canvas.
import {
  AmbientLight,
  ColorManagement,
  DirectionalLight,
  LinearSRGBColorSpace,
  Matrix4,
  OrthographicCamera,
  Scene,
  Vector3,
  WebGLRenderer,
  type Object3D,
} from "three";
import type { Viewport } from "../state/camera";
import type { Brush } from "../view/brush";

// Colours are used as the style sheet writes them, so that both views have the same.
ColorManagement.enabled = false;

/** The shares of the light that come from all round, and from over the viewer's left shoulder. */
const [AMBIENT, DIRECT] = [0.78, 0.3];

/** In the world: the ways to the right and up on the screen, and the way toward the eye. */
export function axesOf({ orbit }: Viewport): [Vector3, Vector3, Vector3] {
  const { azimuth = 0, elevation = Math.PI / 2 } = orbit ?? {};
  const right = new Vector3(Math.cos(azimuth), Math.sin(azimuth), 0);
  const up = new Vector3(-right.y, right.x, 0).multiplyScalar(Math.sin(elevation));
  up.z = Math.cos(elevation);
  return [right, up, right.clone().cross(up)];
}

export class Stage {
  // Objects are drawn in the order given, since some passes only fill the depth buffer for the next.
  readonly #renderer = Object.assign(new WebGLRenderer({ alpha: true, antialias: true }), {
    outputColorSpace: LinearSRGBColorSpace,
    localClippingEnabled: true,
    sortObjects: false,
  });
  readonly #sun = new DirectionalLight("#ffffff", DIRECT * Math.PI);
  readonly #scene = new Scene().add(new AmbientLight("#ffffff", AMBIENT * Math.PI), this.#sun);

  /** `depth` is the most metres that anything lies before or behind the middle of the view. */
  draw(brush: Brush, depth: number, objects: Object3D[]): void {
    const { context, center, level = 0, scale, width, height } = brush;
    const density = context.getTransform().a;
    const [across, down] = [Math.round(width * density), Math.round(height * density)];
    if (objects.length === 0 || across < 1 || down < 1) return;
    const [x, y] = [width / 2 / scale, height / 2 / scale];
    const camera = new OrthographicCamera(-x, x, y, -y, -depth, depth);
    const [right, up, toward] = axesOf(brush);
    camera.position.set(...center, level);
    camera.setRotationFromMatrix(new Matrix4().makeBasis(right, up, toward));
    this.#sun.position.set(0, 0, 1).addScaledVector(right, -0.45).addScaledVector(toward, 0.55);

    // It only grows: an export and the screen take turns with it, and a new size is slow.
    const canvas = this.#renderer.domElement;
    if (canvas.width < across || canvas.height < down)
      this.#renderer.setSize(Math.max(canvas.width, across), Math.max(canvas.height, down), false);
    this.#renderer.setViewport(0, canvas.height - down, across, down);
    for (const object of objects) this.#scene.add(Object.assign(object, { frustumCulled: false }));
    this.#renderer.render(this.#scene, camera);
    for (const object of objects) object.removeFromParent();
    context.drawImage(canvas, 0, 0, across, down, 0, 0, across / density, down / density);
  }
}
