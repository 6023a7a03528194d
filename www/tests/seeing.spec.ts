import type { Page } from "@playwright/test";
import type { Point } from "../src/core/types";
import { expect, test } from "./fixtures";
import { blueAt, colorAt, pictureOf } from "./pixels";
import { badge, button, certified, control, download, drag, openExample, openFile } from "./user";
import { PAUSED, pixelMap, plan, scene } from "./user";

test.use(PAUSED);

/** One robot that goes east with a tube as wide as its body. */
async function openRunner(page: Page, agent = {}, world = {}) {
  const runner = {
    model: "integrator",
    radius: 0.15,
    noise: 0.04,
    limits: {},
    start: { x: -2, y: 0, z: 1 },
    goal: { x: 2, y: 0 },
    ...agent,
  };
  await openExample(page);
  const scenario = { name: "Runner", dt: 0.25, steps: 20, agents: [runner], ...world };
  await openFile(page, "runner.json", JSON.stringify(scenario));
  await expect(page).toHaveTitle(/Runner/);
  await button(page, "Random noise").click();
  return pixelMap(page);
}

test("the timeline plays, steps, loops and stops at its end", async ({ page }) => {
  await page.emulateMedia({ reducedMotion: "no-preference" });
  await openExample(page);
  const time = control(page, "Time");
  await expect(time).not.toHaveValue("0");
  await page.locator("#scene").press("Home");
  await expect(button(page, "Play")).toBeVisible();
  for (const key of [".", ".", ".", ","]) await page.keyboard.press(key);
  await expect(time).toHaveAttribute("aria-valuetext", "0.2 s");

  await control(page, "Playback speed").selectOption("4");
  await time.fill("58");
  await page.locator("#scene").press("Space");
  await expect.poll(async () => Number(await time.inputValue())).toBeLessThan(58);
  await button(page, "Loop").click();
  await expect(button(page, "Play")).toBeVisible();
  await expect(time).toHaveValue("60");
});

test("tube and body are drawn at their true sizes, and grey when stale", async ({ page }) => {
  const at = await openRunner(page);
  await certified(page);
  const [agent] = (await plan(page)).agents;
  const x = agent?.states[11]?.[0] ?? NaN;
  const tube = agent?.tube?.states[11]?.[1] ?? NaN;
  const blue = (y: number) => blueAt(page, at([x, y]));
  await expect.poll(() => blue(tube - 0.02)).toBeGreaterThan(50);
  for (const y of [tube + 0.02, tube + 0.13]) {
    expect(await blue(y)).toBeGreaterThan(10);
    expect(await blue(y)).toBeLessThan(30);
  }
  expect(await blue(tube + 0.17)).toBeLessThan(3);

  // The rim of the body comes to where the plan has it.
  expect(await blue(0.145)).toBeLessThan(90);
  await control(page, "Time").fill("11");
  await expect.poll(() => blue(0.145)).toBeGreaterThan(120);

  // An arena that leaves the robot out is a mistake, so no new plan comes.
  await page.locator("#scene").press("a");
  await drag(page, at([1, 0.8]), at([1.5, 0.5]));
  await expect(badge(page)).toContainText("needs mending");
  await expect.poll(() => blue(tube - 0.02)).toBeLessThan(10);
});

test("an unsafe plan is marked at the place and time where it fails", async ({ page }) => {
  const at = await openRunner(page, { timed_limits: [{ from: 2, limits: { y: [-0.01, 0.01] } }] });
  const mark = page.getByRole("button", { name: /^Go to the failure/ });
  await expect(mark).toBeVisible();
  const failure = (await plan(page)).failure?.at;
  await expect.poll(() => blueAt(page, at(failure?.position ?? [0, 0]))).toBeLessThan(-60);
  await mark.click();
  await expect(control(page, "Time")).toHaveValue(String(failure?.step));
});

test("a tube that grows without bound does not flood the canvas", async ({ page }) => {
  const at = await openRunner(page, { noise: { x: "0.02 * exp(3 * t)", y: "0.02 * exp(3 * t)" } });
  await control(page, "Time").fill("20");
  await expect.poll(() => blueAt(page, at([2, 0.1]))).toBeGreaterThan(120);
  expect(await blueAt(page, at([1.03, -1.03]))).toBeLessThan(3);
});

test("moving obstacles move, and noise is shaded where it is strong", async ({ page }) => {
  const path = [0, 4].map((time) => ({ time, offset: [time / 2, 0] }));
  const obstacles = [{ shape: "circle", center: [-1, 0.9], radius: 0.2, path }];
  const noise = { x: "0.01 + 0.03 * exp(-10 * ((x - 1)^2 + (y + 0.7)^2))" };
  const at = await openRunner(page, { noise }, { obstacles });
  await certified(page);
  const brightness = async (point: Point) => (await colorAt(page, at(point)))[1];
  await expect.poll(() => brightness([1.03, -0.72])).toBeLessThan(215);
  expect(await brightness([-1.03, -0.72])).toBeGreaterThan(235);
  expect(await brightness([0.07, 0.97])).toBeGreaterThan(235);
  await control(page, "Time").fill("8");
  await expect.poll(() => brightness([0.07, 0.97])).toBeLessThan(225);
  expect(await brightness([-0.93, 0.97])).toBeGreaterThan(235);
});

test("a scene with flyers has a 3D view, in which a drag orbits and edits nothing", async ({
  page,
}) => {
  await openExample(page);
  await expect(button(page, "3D view")).toHaveCount(0);
  await openExample(page, "lab");
  await button(page, "Random noise").click();
  const before = await scene(page);
  const seen = [await pictureOf(page)];
  for (const change of [
    () => button(page, "3D view").click(),
    () => drag(page, [500, 400], [620, 430]),
    () => page.keyboard.press("ArrowLeft"),
  ]) {
    await change();
    await expect.poll(async () => seen.includes(await pictureOf(page))).toBe(false);
    seen.push(await pictureOf(page));
  }
  expect(await scene(page)).toEqual(before);
});

test("plots show the plan's numbers, and a click on one goes to that time", async ({ page }) => {
  await openExample(page);
  const [, west] = (await plan(page)).agents;
  await button(page, "Plots").click();
  await control(page, "Robot to plot").selectOption("west");
  await control(page, "State or input to plot").selectOption("accel");
  const chart = page.getByRole("figure", { name: "accel of west over time" });
  await chart.locator(".u-over").click();
  await expect(control(page, "Time")).toHaveValue("30");
  const read = async (label: string) =>
    Number(await chart.locator("tr", { hasText: label }).locator("td").textContent());
  const planned = west?.inputs[30]?.[1] ?? NaN;
  expect(await read("Plan")).toBeCloseTo(planned, 3);
  expect(await read("Tube top")).toBeCloseTo(planned + (west?.tube?.inputs[30]?.[1] ?? NaN), 3);
  expect(await read("Lower limit")).toBe(-1);
  await expect(page.getByRole("figure", { name: "Margins over time" })).toContainText("Obstacles");
  await expect(page.getByRole("figure", { name: /Nash gap/ }).locator("canvas")).toBeVisible();
});

test("a certified plan survives random noise and the worst case", async ({ page }) => {
  await openExample(page);
  await expect(control(page, "Finding")).toContainText(
    "0 of 500 runs fail. Every one stays inside",
  );
  await page.locator("#scene").press("2");
  await expect(control(page, "Finding")).toContainText(/tightest spot, the .* to spare at/);
});

test("a gust within the limit stays in the tube, and a stronger one leaves it", async ({
  page,
}) => {
  const at = await openRunner(page);
  await certified(page);
  const before = await scene(page);
  await button(page, "Gust").click();
  const [x, y] = at([-2, 0]);
  await drag(page, [x, y - 55], [x, y]);
  await expect(control(page, "Finding")).toContainText(/At 50% of .* stays inside its tube/);
  await drag(page, [x + 330, y], [x, y]);
  await expect(control(page, "Finding")).toContainText(/At 3× the .* leaves its tube/);
  await button(page, "Blow north").click();
  await expect(control(page, "Finding")).toContainText(/At 100% of .* stays inside its tube/);
  expect(await scene(page)).toEqual(before);
});

test("side by side, only the open-loop plan fails, and in most runs", async ({ page }) => {
  await openExample(page);
  await button(page, "Compare").click();
  await expect(page.getByRole("region", { name: /^Robust plan/ })).toContainText(/(?<!\d)0 of 500/);
  const openLoop = page.getByRole("region", { name: /^Open-loop plan/ }).getByText(/runs fail/);
  expect(parseInt((await openLoop.textContent()) ?? "")).toBeGreaterThan(250);
  const written = await page.evaluateHandle(() => {
    const texts: string[] = [];
    CanvasRenderingContext2D.prototype.fillText = (text) => void texts.push(text);
    return texts;
  });
  await download(page, "Picture (PNG)");
  expect(await written.jsonValue()).toEqual(
    expect.arrayContaining(["Open-loop plan, ignoring noise", await openLoop.textContent()]),
  );
  await button(page, "Compare").click();
  await expect.poll(() => page.workers().length).toBe(1);
});
