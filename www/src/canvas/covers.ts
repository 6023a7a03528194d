// What floats over the canvas, so that the scene can keep out from under it.
import { computed, signal } from "@preact/signals";
import { useLayoutEffect, useRef } from "preact/hooks";
import { overlap, type Box } from "../editing/geometry";
import { canvasSize } from "../state/camera";

/** The pixels left beside a cover, for names and marks. */
const GAP = 8;

const elements = signal<HTMLElement[]>([]);
const sizes = new ResizeObserver(() => (elements.value = [...elements.peek()]));

/** A ref for an element that hides the canvas, for as long as it `counts`. */
export function useCover<Kind extends HTMLElement>(counts = true) {
  const ref = useRef<Kind>(null);
  useLayoutEffect(() => {
    const element = ref.current;
    if (!element || !counts) return;
    elements.value = [...elements.peek(), element];
    sizes.observe(element);
    return () => {
      sizes.unobserve(element);
      elements.value = elements.peek().filter((other) => other !== element);
    };
  }, [counts]);
  return ref;
}

/** In the canvas's pixels. */
export const covers = computed((): Box[] => {
  void canvasSize.value;
  const { x = 0, y = 0 } = document.getElementById("scene")?.getBoundingClientRect() ?? {};
  return elements.value
    .map((element) => element.getBoundingClientRect())
    .filter(({ width }) => width > 0)
    .map(({ left, top, right, bottom }) => ({
      low: [left - x, top - y],
      high: [right - x, bottom - y],
    }));
});

export const isCovered = (box: Box) => covers.value.some((cover) => overlap(box, cover));

/** The largest boxes within `area` that nothing covers. */
export const freeParts = (area: Box) =>
  covers.peek().reduce(
    (parts, cover) =>
      parts.flatMap((part) => {
        if (!overlap(part, cover)) return part;
        return ([0, 1] as const)
          .flatMap((axis) => [
            { ...part, high: part.high.with(axis, cover.low[axis] - GAP) } as Box,
            { ...part, low: part.low.with(axis, cover.high[axis] + GAP) } as Box,
          ])
          .filter(({ low, high }) => low[0] < high[0] && low[1] < high[1]);
      }),
    [area],
  );
