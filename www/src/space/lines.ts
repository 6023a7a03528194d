import { BufferGeometry, Float32BufferAttribute, type Color, type Vector3 } from "three";
import { LineSegmentsGeometry } from "three/addons/lines/LineSegmentsGeometry.js";

/** Gathers coloured lines into one mesh. */
export class Lines {
  readonly #ends: number[] = [];
  readonly #colors: number[] = [];

  add(points: Vector3[], { r, g, b }: Color): void {
    points.forEach((to, index) => {
      const from = points[index - 1];
      if (!from) return;
      this.#ends.push(from.x, from.y, from.z, to.x, to.y, to.z);
      this.#colors.push(r, g, b, r, g, b);
    });
  }

  /** WebGL's own lines are one pixel wide. */
  thin(): BufferGeometry {
    return new BufferGeometry()
      .setAttribute("position", new Float32BufferAttribute(this.#ends, 3))
      .setAttribute("color", new Float32BufferAttribute(this.#colors, 3));
  }

  wide(): LineSegmentsGeometry {
    return new LineSegmentsGeometry().setPositions(this.#ends).setColors(this.#colors);
  }
}
