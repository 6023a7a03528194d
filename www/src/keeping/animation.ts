// The playback as a GIF.
import { applyPalette, GIFEncoder, quantize } from "gifenc";
import * as clock from "../playback/clock";
import { view } from "../state/camera";
import { finished } from "../state/result";

const WIDEST = 900;
/** Milliseconds for which a frame and the last one are shown. */
const [FRAME, REST] = [50, 1000];
/** A longer plan is played faster. */
const MOST_FRAMES = 300;
/** The colour that lets the frame before show through, so that only what moves is stored. */
const UNCHANGED = 255;
const KEEP_FRAME = 1;

export async function animation(
  draw: (canvas: HTMLCanvasElement, density: number) => void,
): Promise<Blob> {
  const [plan, shown, duration] = [finished.peek(), view.peek(), clock.duration.peek()];
  const [time, wasPlaying] = [clock.time.peek(), clock.playing.peek()];
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("2d", { alpha: false, willReadFrequently: true });
  const pixelsAt = (seconds: number) => {
    if (!context) throw new Error("the browser gave no canvas");
    if (finished.peek() !== plan || view.peek() !== shown)
      throw new Error("the scene or its view changed meanwhile");
    clock.seek(seconds);
    draw(canvas, Math.min(1, WIDEST / shown.width));
    return context.getImageData(0, 0, canvas.width, canvas.height).data;
  };
  try {
    const palette = quantize(pixelsAt(duration / 2), UNCHANGED);
    const frames = Math.min(MOST_FRAMES, Math.ceil((1000 * duration) / clock.speed.peek() / FRAME));
    const gif = GIFEncoder();
    let before: Uint8Array | undefined;
    for (let frame = 0; frame <= frames; frame++) {
      const now = applyPalette(pixelsAt((duration * frame) / frames), palette);
      const changes = now.map((color, at) => (color === before?.[at] ? UNCHANGED : color));
      gif.writeFrame(changes, canvas.width, canvas.height, {
        palette: before
          ? undefined
          : Array.from({ length: 256 }, (_, at) => palette[at] ?? [0, 0, 0]),
        delay: frame < frames ? FRAME : REST,
        transparent: true,
        transparentIndex: UNCHANGED,
        dispose: KEEP_FRAME,
      });
      before = now;
      await new Promise((resolve) => setTimeout(resolve));
    }
    gif.finish();
    return new Blob([gif.bytes()]);
  } finally {
    (wasPlaying ? clock.playFrom : clock.seek)(time);
  }
}
