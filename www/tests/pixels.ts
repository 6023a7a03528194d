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
