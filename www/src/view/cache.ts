import { makeBrush, type Brush } from "./brush";

/** A bitmap of something that is slow to draw, kept until the view or what it shows changes. */
export class Cache {
  #canvas = document.createElement("canvas");
  #inputs: unknown[] = [];

  draw(brush: Brush, shown: unknown[], draw: (brush: Brush) => void): void {
    const { context, center, scale, width, height, orbit, colors } = brush;
    const density = context.getTransform().a;
    const inputs = [...shown, ...center, scale, width, height, orbit, colors, density];
    const canvas = this.#canvas;
    const own = canvas.getContext("2d");
    if (!own || width < 1 || height < 1) return;
    if (inputs.some((input, index) => input !== this.#inputs[index])) {
      this.#inputs = inputs;
      canvas.width = Math.ceil(width * density);
      canvas.height = Math.ceil(height * density);
      own.scale(density, density);
      draw(makeBrush(own, brush, orbit));
    }
    context.drawImage(canvas, 0, 0, canvas.width / density, canvas.height / density);
  }
}
