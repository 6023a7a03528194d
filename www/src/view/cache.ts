import { makeBrush, type Brush } from "./brush";

/** A bitmap of something that is slow to draw, kept until the view or what it shows changes. */
export class Cache {
  /** One for each canvas that it is drawn on, since an export takes turns with the screen. */
  readonly #kept = new WeakMap<object, { canvas: HTMLCanvasElement; inputs: unknown[] }>();

  draw(brush: Brush, shown: unknown[], draw: (brush: Brush) => void): void {
    const { context, center, level, scale, width, height, orbit, colors } = brush;
    const density = context.getTransform().a;
    const inputs = [...shown, ...center, level, scale, width, height, orbit, colors, density];
    const kept = this.#kept.get(context);
    const canvas = kept?.canvas ?? document.createElement("canvas");
    const own = canvas.getContext("2d", {
      willReadFrequently: context.getContextAttributes().willReadFrequently,
    });
    if (!own || width < 1 || height < 1) return;
    if (inputs.some((input, index) => input !== kept?.inputs[index])) {
      this.#kept.set(context, { canvas, inputs });
      canvas.width = Math.ceil(width * density);
      canvas.height = Math.ceil(height * density);
      own.scale(density, density);
      draw(makeBrush(own, brush));
    }
    context.drawImage(canvas, 0, 0, canvas.width / density, canvas.height / density);
  }
}
