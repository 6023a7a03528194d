import { effect } from "@preact/signals";
import { useLayoutEffect, useRef } from "preact/hooks";
import { canvasSize, view } from "../state/camera";
import { layers } from "./layers";
import { paint } from "./paint";
import { listenForPointers } from "./pointers";

/** Runs `draw` in the frame after any signal that it read has changed. */
function drawOnChange(draw: () => void, signal: AbortSignal): void {
  requestAnimationFrame(() => {
    if (signal.aborted) return;
    let drawn = false;
    // The second run reads no signal, which ends the effect.
    effect(() => {
      if (drawn) return drawOnChange(draw, signal);
      drawn = true;
      try {
        draw();
      } catch (error) {
        reportError(error);
      }
    });
  });
}

export function Canvas() {
  const element = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    const canvas = element.current;
    if (!canvas) return;
    const life = new AbortController();
    const measure = () => {
      canvasSize.value = { width: canvas.clientWidth, height: canvas.clientHeight };
    };
    const shown = () => layers.value.filter(({ only }) => only !== "export");
    const draw = () => paint(canvas, shown(), view.value, devicePixelRatio);
    const observer = new ResizeObserver(measure);
    observer.observe(canvas);
    // The density changes with the browser's zoom and from one screen to another.
    addEventListener("resize", measure, { signal: life.signal });
    measure();
    drawOnChange(draw, life.signal);
    listenForPointers(canvas, life.signal);
    return () => {
      observer.disconnect();
      life.abort();
    };
  }, []);
  return (
    <canvas
      ref={element}
      id="scene"
      tabIndex={0}
      role="application"
      aria-label="Scene. Press ] or [ to select the next or previous thing, and the arrow keys to move it."
    />
  );
}
