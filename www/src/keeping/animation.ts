// The playback as a GIF.
import { GIFEncoder, nearestColorIndex, quantize } from "gifenc";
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
/** The page gets a turn this often, in milliseconds. Each turn redraws its canvas. */
const TURN = 200;

/** Makes each frame's colour numbers from its pixels. Few change, so only those are looked up. */
function indexer(palette: number[][]): (pixels: Uint8ClampedArray) => Uint8Array {
  const known = new Map<number, number>();
  let before: Uint32Array | undefined;
  return (pixels) => {
    const now = new Uint32Array(pixels.buffer);
    const changes = new Uint8Array(now.length).fill(UNCHANGED);
    for (let at = 0; at < now.length; at++) {
      const color = now[at] ?? 0;
      if (color === before?.[at]) continue;
      const index =
        known.get(color) ?? nearestColorIndex(palette, [...pixels.subarray(4 * at, 4 * at + 3)]);
      known.set(color, index);
      changes[at] = index;
    }
    before = now;
    return changes;
  };
}

/** `goOn` is told the share that is done. If it answers false, there is no animation. */
export async function animation(
  draw: (canvas: HTMLCanvasElement, density: number) => void,
  goOn: (share: number) => boolean,
): Promise<Blob | undefined> {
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
    const [gif, changesIn] = [GIFEncoder(), indexer(palette)];
    let turned = performance.now();
    for (let frame = 0; frame <= frames; frame++) {
      const changes = changesIn(pixelsAt((duration * frame) / frames));
      gif.writeFrame(changes, canvas.width, canvas.height, {
        palette: frame
          ? undefined
          : Array.from({ length: 256 }, (_, at) => palette[at] ?? [0, 0, 0]),
        delay: frame < frames ? FRAME : REST,
        transparent: true,
        transparentIndex: UNCHANGED,
        dispose: KEEP_FRAME,
      });
      if (frame > 0 && performance.now() < turned + TURN) continue;
      await new Promise((resolve) => setTimeout(resolve));
      if (!goOn(frame / frames)) return undefined;
      turned = performance.now();
    }
    gif.finish();
    return new Blob([gif.bytes()]);
  } finally {
    (wasPlaying ? clock.playFrom : clock.seek)(time);
  }
}
