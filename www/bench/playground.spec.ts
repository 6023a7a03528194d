// How the page feels. `cargo xtask bench page` runs it on release builds.
import { gzipSync } from "node:zlib";
import type { Page } from "@playwright/test";
import { test } from "../tests/binary";
import { shelvesScene } from "../tests/maps";
import { expect } from "../tests/fixtures";
import {
  badge,
  button,
  certified,
  control,
  dropFiles,
  openExample,
  openScene,
  pixelMap,
} from "../tests/user";

const LOADS = 7;
const MOVES = 30;
const STOPS_AFTER_MILLISECONDS = [0, 25, 50, 100, 150, 200, 300];
const PLAY_MILLISECONDS = 5000;

function report(what: string, values: number[], unit: string): void {
  const sorted = values.toSorted((a, b) => a - b);
  const [median, worst] = [sorted[sorted.length >> 1], sorted.at(-1)].map((value) =>
    value?.toFixed(0),
  );
  const spread = values.length > 1 ? ` (median of ${values.length}, worst ${worst})` : "";
  console.log(`${what}: ${median} ${unit}${spread}`);
}

/** Marks each frame that first shows a certified plan, with the time since the last pointer move. */
function markSolvedFrames(): void {
  let [moved, wasSolved] = [0, false];
  addEventListener("pointermove", ({ timeStamp }) => (moved = timeStamp));
  new MutationObserver(() => {
    const solved = !!document.querySelector(".badge.good, .badge.warn");
    const mark = () => performance.measure("solved", { start: moved });
    // A timer set in a frame's callback runs once that frame is drawn.
    if (solved && !wasSolved) requestAnimationFrame(() => setTimeout(mark));
    wasSolved = solved;
  }).observe(document, { subtree: true, childList: true, attributeFilter: ["class"] });
}

async function nextSolvedFrame(page: Page): Promise<number> {
  const measured = await page.waitForFunction(() => {
    const [entry] = performance.getEntriesByName("solved");
    performance.clearMeasures();
    return entry?.duration;
  });
  return Number(await measured.jsonValue());
}

/** Timed in the page, since the driver takes longer over a click than the page does. Empty if the solve ends first. */
async function timeToStop(after: number): Promise<number[]> {
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const stop = () => document.querySelector<HTMLElement>('[aria-label="Stop solving"]');
  const says = (text: string) => document.querySelector(".badge")?.textContent.includes(text);
  await frame();
  await new Promise((done) => setTimeout(done, after));
  while (says("Solving") && !stop()) await frame();
  const asked = performance.now();
  stop()?.click();
  while (!says("Certified safe")) await frame();
  return says("stopped after") ? [performance.now() - asked] : [];
}

test("first load", async ({ browser, leeway }) => {
  const site = await leeway.serve();
  const times = [];
  const files = new Set<string>();
  for (let load = 0; load < LOADS; load++) {
    const page = await browser.newPage({ serviceWorkers: "block" });
    page.context().on("request", (request) => {
      // A lease is a blob of the page's own.
      if (request.url().startsWith("http")) files.add(request.url());
    });
    await page.addInitScript(markSolvedFrames);
    await page.goto(site);
    times.push(await nextSolvedFrame(page));
    await page.close();
  }
  let bytes = 0;
  for (const file of files)
    bytes += gzipSync(await (await fetch(file)).arrayBuffer(), { level: 9 }).length;
  expect([...files].some((file) => file.endsWith(".wasm"))).toBe(true);
  report("First solved picture", times, "ms");
  report("First load, gzipped", [bytes / 1000], "kB");
});

test("dragging a goal of the corridor", async ({ page }) => {
  await page.addInitScript(markSolvedFrames);
  await openExample(page);
  const at = await pixelMap(page);
  await certified(page);
  await page.mouse.move(...at([2.5, 0.1]));
  await page.mouse.down();
  await nextSolvedFrame(page);
  const times = [];
  for (let move = 1; move <= MOVES; move++) {
    await page.mouse.move(...at([2.5, 0.1 + 0.03 * move]));
    times.push(await nextSolvedFrame(page));
  }
  report("Pointer move to new plan on screen", times, "ms");
});

test("24 robots solving and playing", async ({ page }) => {
  await openExample(page, "swap-24");
  await expect(button(page, "Pause")).toBeVisible();
  const tasks = await page.evaluateHandle(() => {
    const lengths: number[] = [];
    const record = (list: PerformanceObserverEntryList) =>
      lengths.push(...list.getEntries().map(({ duration }) => duration));
    new PerformanceObserver(record).observe({ type: "longtask" });
    return lengths;
  });
  await page.keyboard.press("Control+Enter");
  await expect(page.locator(".badge")).toContainText("Solving");
  await certified(page);
  await page.waitForTimeout(PLAY_MILLISECONDS);
  const lengths = await tasks.jsonValue();
  console.log(`Main-thread tasks over 50 ms: ${lengths.length} [${lengths.join(", ")}]`);
});

test("50 robots on a map", async ({ page }) => {
  test.setTimeout(300_000);
  await page.addInitScript(markSolvedFrames);
  await openScene(page, shelvesScene(50));
  const solved = () => expect(badge(page)).toContainText("Certified safe", { timeout: 60_000 });
  await solved();
  const at = await pixelMap(page);
  await solved();
  await expect(button(page, "Pause")).toBeVisible();
  const gaps = await page.evaluate(async () => {
    const times: number[] = [];
    while (times.length <= 240) times.push(await new Promise(requestAnimationFrame));
    return times.slice(1).map((time, at) => time - (times[at] ?? 0));
  });
  report("Between two frames of playback", gaps, "ms");

  await page.mouse.move(...at([15.5, 15.5]));
  await page.evaluate(() => performance.clearMeasures());
  await page.mouse.down();
  const times = [];
  for (let move = 1; move <= MOVES; move++) {
    await page.mouse.move(...at([15.5, 15.5 + 0.3 * move]));
    times.push(await nextSolvedFrame(page));
  }
  report("Pointer move to new plan on screen, among 50", times, "ms");
  await page.mouse.up();

  await solved();
  const stops = [];
  for (const after of STOPS_AFTER_MILLISECONDS) {
    await page.keyboard.press("Control+Enter");
    stops.push(...(await page.evaluate(timeToStop, after)));
    await solved();
  }
  report("Stop to its plan on screen", stops, "ms");
});

test("ten robots live on a map", async ({ page }) => {
  await openExample(page);
  const scene = { ...shelvesScene(10), dt: 0.1, live: { people: 7, shuttle: true } };
  await dropFiles(page, { "live.json": JSON.stringify(scene) });
  await expect(badge(page)).toContainText("proved stop");
  const steps = async () => parseInt((await control(page, "Counts").textContent()) ?? "");
  const [first, began, times] = [await steps(), Date.now(), [] as number[]];
  while (Date.now() < began + 4 * PLAY_MILLISECONDS) {
    const took = (await badge(page).textContent())?.match(/took (\d+) ms/);
    if (took) times.push(Number(took[1]));
    await page.waitForTimeout(100);
  }
  report("A live step of ten robots", times, "ms");
  report("Live steps", [((await steps()) - first) / ((Date.now() - began) / 1000)], "a second");
});
