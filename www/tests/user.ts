// What a user does in the page, through the pointer and keyboard alone.
import { randomUUID } from "node:crypto";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import { expect, test, type Page } from "@playwright/test";
import type { Options, Plan, Point, Scenario } from "../src/core/types";

/** Opens the page without playback, which is slow to draw where there is no graphics card. */
export const PAUSED = { contextOptions: { reducedMotion: "reduce" } } as const;

export const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
export const control = (page: Page, label: string) => page.getByLabel(label, { exact: true });
export const badge = (page: Page) => page.getByRole("region", { name: "Result" });
export const certified = (page: Page) => expect(badge(page)).toContainText("Certified safe");
export const saved = (page: Page) => expect(page.getByText("Saved", { exact: true })).toBeVisible();

export const boxOf = async (page: Page, selector: string) =>
  (await page.locator(selector).boundingBox()) ?? { x: 0, y: 0, width: 0, height: 0 };

export async function openExample(page: Page, name = "corridor"): Promise<void> {
  await page.goto(`./?example=${name}`);
  await certified(page);
}

export async function openBlank(page: Page): Promise<void> {
  await page.goto("./");
  await button(page, "Menu").click();
  await button(page, "New scene").click();
  await expect(badge(page)).toContainText("No robots yet");
}

export async function drag(page: Page, from: Point, to: Point): Promise<void> {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 3 });
  await page.mouse.up();
}

export async function draw(page: Page, toolKey: string, from: Point, to: Point): Promise<void> {
  await page.locator("#scene").press(toolKey);
  await drag(page, from, to);
}

export async function enter(page: Page, label: string, text: string): Promise<void> {
  await control(page, label).fill(text);
  await control(page, label).press("Enter");
}

/** Not by `fill`: that selects behind the editor's back, which may then restore its own cursor. */
export async function replaceJson(page: Page, text: string): Promise<void> {
  await control(page, "Scenario as JSON").press("Control+a");
  await page.keyboard.insertText(text);
}

export const unfold = (page: Page, title: string) =>
  page.locator("summary", { hasText: new RegExp(`^${title}[\\s\\d]*$`) }).click();

async function inShareDialog<Value>(page: Page, use: () => Promise<Value>): Promise<Value> {
  await button(page, "Share").click();
  const value = await use();
  await page.keyboard.press("Escape");
  await expect(page.locator("dialog")).toHaveCount(0);
  await page.locator("#scene").focus();
  return value;
}

export const shareLink = (page: Page) =>
  inShareDialog(page, () => control(page, "Link").inputValue());

/** Reads the page's scene from its share link, with Node's zlib in place of the core's. */
export async function shared(page: Page): Promise<{ scenario: Scenario; options: Options }> {
  const packed = Buffer.from((await shareLink(page)).split("#scene=1.")[1] ?? "", "base64url");
  return JSON.parse(inflateSync(packed).toString()) as { scenario: Scenario; options: Options };
}

export const scene = async (page: Page) => (await shared(page)).scenario;

export const download = (page: Page, label: string) =>
  inShareDialog(page, async () => {
    const [file] = await Promise.all([page.waitForEvent("download"), button(page, label).click()]);
    return readFile(await file.path());
  });

export const plan = async (page: Page) =>
  JSON.parse(String(await download(page, "Plan (JSON)"))) as Plan;

/** Finds the map from the world to the page by drawing an arena between two pixels, and undoes it. */
export async function pixelMap(page: Page): Promise<(world: Point) => Point> {
  await draw(page, "a", [400, 250], [800, 450]);
  const { x: [west, east] = [NaN, NaN], y: [, north] = [NaN, NaN] } =
    (await scene(page)).arena ?? {};
  await page.keyboard.press("Control+z");
  const scale = 400 / (east - west);
  return ([x, y]) => [400 + (x - west) * scale, 250 - (y - north) * scale];
}

export async function openFile(page: Page, name: string, contents: string | Buffer): Promise<void> {
  await button(page, "Menu").click();
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    button(page, "Open a file").click(),
  ]);
  await chooser.setFiles({ name, mimeType: "application/json", buffer: Buffer.from(contents) });
}

/** Drops files on the page, by name. They come from the disk, through the browser's own drag. */
export async function dropFiles(page: Page, files: Record<string, string | Buffer>): Promise<void> {
  const folder = test.info().outputPath(randomUUID());
  await mkdir(folder);
  for (const [name, contents] of Object.entries(files))
    await writeFile(join(folder, name), contents);
  const paths = Object.keys(files).map((name) => join(folder, name));
  const { x, y, width, height } = await boxOf(page, "#scene");
  const browser = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await browser.send("Input.dispatchDragEvent", {
      type,
      x: x + width / 2,
      y: y + height / 2,
      data: { items: [], files: paths, dragOperationsMask: 1 },
    });
  }
}

/** Moves one or more fingers over the screen. */
export async function swipe(page: Page, from: Point[], to: Point[]): Promise<void> {
  const screen = await page.context().newCDPSession(page);
  for (const [type, points] of [
    ["touchStart", from],
    ["touchMove", to],
    ["touchEnd", []],
  ] as const) {
    const touchPoints = points.map(([x, y], id) => ({ x, y, id }));
    await screen.send("Input.dispatchTouchEvent", { type, touchPoints });
  }
}

/** Opens a scenario from a file, and waits until it has taken the example's place. */
export async function openScene(page: Page, scenario: object): Promise<void> {
  await openExample(page);
  await openFile(page, "opened.json", JSON.stringify(scenario));
  await expect(control(page, "Scene name")).toHaveValue("opened");
}

/** A number within a few pixels' worth of metres. */
export const near = (value: number) => expect.closeTo(value, 1.5);
