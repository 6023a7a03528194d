// Turns mouse, pen and touch events into the layers' drags, and into panning and zooming.
import { signal as state } from "@preact/signals";
import { isSpaceHeld } from "../actions/keys";
import type { Point } from "../core/types";
import { distance, middle } from "../editing/geometry";
import { view } from "../state/camera";
import { layers, type Drag, type Layer, type Pointer } from "./layers";
import { panBy, panDrag, zoomBy } from "./navigation";

const MIDDLE_BUTTON = 1;

/** The pointer, while it is over the canvas. */
export const hovering = state<Pointer>();
/** Where the context menu is open. */
export const menuPointer = state<Pointer>();

function askLayers<Answer>(ask: (layer: Layer) => Answer | undefined): Answer | undefined {
  for (const layer of layers.peek().toReversed()) {
    const answer = ask(layer);
    if (answer) return answer;
  }
}

export function listenForPointers(canvas: HTMLCanvasElement, signal: AbortSignal): void {
  const down = new Map<number, Point>();
  let held: { drag: Drag; from: Point; moved: boolean } | undefined;

  function read(event: MouseEvent): Pointer {
    const { left, top } = canvas.getBoundingClientRect();
    const screen: Point = [event.clientX - left, event.clientY - top];
    const touch = "pointerType" in event && event.pointerType === "touch";
    const world = view.peek().toWorld(screen);
    return {
      screen,
      world,
      shift: event.shiftKey,
      alt: event.altKey,
      touch,
      reach: touch ? 16 : 7,
    };
  }

  function cancel(): void {
    held?.drag.cancel?.();
    held = undefined;
  }

  function press(event: PointerEvent): void {
    // Leaving a text field ends its undo step, which must come before the drag begins one.
    canvas.focus({ preventScroll: true });
    if (event.button > MIDDLE_BUTTON) return;
    const pointer = read(event);
    canvas.setPointerCapture(event.pointerId);
    down.set(event.pointerId, pointer.screen);
    if (down.size > 1) return cancel();
    const captured =
      event.button === 0 && !isSpaceHeld()
        ? askLayers((layer) => layer.press?.(pointer))
        : undefined;
    held = { drag: captured ?? panDrag(pointer), from: pointer.screen, moved: false };
  }

  function pinch(id: number, from: Point, to: Point): void {
    const other = [...down].find(([otherId]) => otherId !== id)?.[1];
    if (!other || distance(from, other) < 1) return;
    panBy((to[0] - from[0]) / 2, (to[1] - from[1]) / 2);
    zoomBy(distance(to, other) / distance(from, other), middle([to, other]));
  }

  function move(event: PointerEvent): void {
    const pointer = read(event);
    const last = down.get(event.pointerId);
    hovering.value = pointer;
    if (!last) {
      canvas.style.cursor = isSpaceHeld()
        ? "grab"
        : (askLayers((layer) => layer.cursor?.(pointer)) ?? "");
      return;
    }
    down.set(event.pointerId, pointer.screen);
    if (!held) return pinch(event.pointerId, last, pointer.screen);
    held.moved ||= distance(held.from, pointer.screen) > pointer.reach / 2;
    if (held.moved) held.drag.move?.(pointer);
  }

  function release(event: PointerEvent): void {
    if (!down.delete(event.pointerId)) return;
    if (event.type === "pointercancel") return cancel();
    held?.drag.end?.(read(event));
    held = undefined;
  }

  function wheel(event: WheelEvent): void {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 16;
    const [right, below] = [event.deltaX * pixels, event.deltaY * pixels];
    // A pinch on a trackpad arrives as small steps with Ctrl held.
    const rate = event.ctrlKey && Math.abs(below) < 50 ? 0.01 : 0.0015;
    if (event.shiftKey || Math.abs(right) > Math.abs(below)) panBy(-right, -below);
    else zoomBy(Math.exp(-below * rate), read(event).screen);
  }

  function doubleClick(event: MouseEvent): void {
    for (const layer of layers.peek()) layer.doubleClick?.(read(event));
  }

  function menu(event: MouseEvent): void {
    event.preventDefault();
    if (held?.moved) return;
    cancel();
    menuPointer.value = read(event);
  }

  function escape(event: KeyboardEvent): void {
    if (event.key !== "Escape" || !held) return;
    event.preventDefault();
    cancel();
  }

  canvas.addEventListener("pointerdown", press, { signal });
  canvas.addEventListener("pointermove", move, { signal });
  canvas.addEventListener("pointerup", release, { signal });
  canvas.addEventListener("pointercancel", release, { signal });
  canvas.addEventListener("wheel", wheel, { signal, passive: false });
  canvas.addEventListener("pointerleave", () => (hovering.value = undefined), { signal });
  canvas.addEventListener("contextmenu", menu, { signal });
  canvas.addEventListener("dblclick", doubleClick, { signal });
  canvas.addEventListener("keydown", escape, { signal });
}
