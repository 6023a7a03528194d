// What the canvas shows.
import type { Page } from "@playwright/test";
import type { Point } from "../src/core/types";

type Color = [red: number, green: number, blue: number];

export function colorAt(page: Page, point: Point): Promise<Color> {
  return page.locator("#scene").evaluate((canvas: HTMLCanvasElement, [x, y]) => {
    const { left, top } = canvas.getBoundingClientRect();
    const [red = 0, green = 0, blue = 0] =
      canvas.getContext("2d")?.getImageData(x - left, y - top, 1, 1).data ?? [];
    return [red, green, blue] satisfies Color;
  }, point);
}

/** How much of the first robot's blue a pixel has; negative for the red of a failure. */
export const blueAt = (page: Page, point: Point) =>
  colorAt(page, point).then(([red, , blue]) => blue - red);

export const pictureOf = (page: Page) =>
  page.locator("#scene").evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());

/** The colours of the first robot's body and of the handles, in the light theme. */
export const [ROBOT, ACCENT]: [Color, Color] = [
  [0, 114, 178],
  [31, 95, 208],
];

/** The middles, on the page, of the patches of a colour that are at least so many pixels wide and high. */
export function patchesOf(page: Page, color: Color, size: Point, within = 40): Promise<Point[]> {
  return page.locator("#scene").evaluate(
    (canvas: HTMLCanvasElement, [color, [wide, high], within]) => {
      const { left, top } = canvas.getBoundingClientRect();
      const { width, height } = canvas;
      const pixels = canvas.getContext("2d")?.getImageData(0, 0, width, height).data ?? [];
      const matches = (x: number, y: number) =>
        color.every((part, k) => Math.abs((pixels[4 * (y * width + x) + k] ?? 0) - part) <= within);
      const fills = (x: number, y: number) => {
        for (let at = 0; at < wide * high; at++)
          if (!matches(x + (at % wide), y + Math.floor(at / wide))) return false;
        return true;
      };
      const patches: { low: Point; high: Point }[] = [];
      for (let y = 0; y < height - high; y++) {
        for (let x = 0; x < width - wide; x++) {
          if (!fills(x, y)) continue;
          const patch = patches.find(
            (it) => y - it.high[1] < 8 && x > it.low[0] - 14 && x < it.high[0] + 14,
          );
          if (!patch) patches.push({ low: [x, y], high: [x, y] });
          else
            [patch.low[0], patch.high] = [
              Math.min(patch.low[0], x),
              [Math.max(patch.high[0], x), y],
            ];
        }
      }
      return patches.map((it): Point => [
        left + (it.low[0] + it.high[0] + wide) / 2,
        top + (it.low[1] + it.high[1] + high) / 2,
      ]);
    },
    [color, size, within] as const,
  );
}

/** How many pixels of a robot, a path or a tube lie under these elements, or on the canvas's edge. */
export function hiddenPixels(page: Page, selector: string): Promise<number> {
  return page.locator("#scene").evaluate((canvas: HTMLCanvasElement, selector) => {
    const { x, y, width, height } = canvas.getBoundingClientRect();
    const covers = [...document.querySelectorAll(selector)].map((it) => it.getBoundingClientRect());
    const edges = [0, 1].flatMap((side) => [
      new DOMRect(x, y + side * (height - 1), width, 1),
      new DOMRect(x + side * (width - 1), y, 1, height),
    ]);
    let count = 0;
    for (const box of [...covers, ...edges].filter((it) => it.width > 0)) {
      const context = canvas.getContext("2d");
      const pixels = context?.getImageData(box.x - x, box.y - y, box.width, box.height).data ?? [];
      for (let at = 0; at < pixels.length; at += 4) {
        const parts = [...pixels.slice(at, at + 3)];
        if (Math.max(...parts) - Math.min(...parts) > 60) count++;
      }
    }
    return count;
  }, selector);
}
