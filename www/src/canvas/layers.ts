import { signal } from "@preact/signals";
import type { Point } from "../core/types";
import type { View } from "../state/camera";

export interface Pointer {
  screen: Point;
  world: Point;
  shift: boolean;
  alt: boolean;
  touch: boolean;
  /** How near, in CSS pixels, counts as a hit: more for a finger. */
  reach: number;
}

/** What a layer does with a pointer that it has captured. */
export interface Drag {
  /** Called only once the pointer has left the place where it was pressed. */
  move?: (pointer: Pointer) => void;
  end?: (pointer: Pointer) => void;
  cancel?: () => void;
}

export interface Layer {
  /** Higher is drawn later and asked first about the pointer. Editing is at 100. */
  order: number;
  /** Draws in CSS pixels. It is called again when a signal that it read has changed. */
  draw?: (context: CanvasRenderingContext2D, view: View) => void;
  /** Where it is drawn, if not both on the screen and in exported pictures. */
  only?: "screen" | "export";
  /** Returns a drag to capture the pointer. */
  press?: (pointer: Pointer) => Drag | undefined;
  /** The CSS cursor, if a press here would be captured. */
  cursor?: (pointer: Pointer) => string | undefined;
  doubleClick?: (pointer: Pointer) => void;
  /** Returns true to take a wheel or pinch zoom for itself. */
  zoom?: (factor: number) => boolean;
}

export const layers = signal<Layer[]>([]);

export function addLayer(layer: Layer): void {
  layers.value = [...layers.peek(), layer].sort((a, b) => a.order - b.order);
}
