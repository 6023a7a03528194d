// From goals alone, in the demo with physical errors: Chromium, the real companion and `leeway sim`.
import { expect, type Page } from "@playwright/test";
import type { Point } from "../src/core/types";
import { test } from "./binary";
import { phase } from "./lab";
import { button, certified, control, drag, draw, openFile, PAUSED, pixelMap, scene } from "./user";

test.use(PAUSED);

const SCENE = {
  arena: { x: [-2, 2], y: [-1.5, 1.5] },
  agents: [{ name: "rover", model: "dubins", start: { x: -1.5, y: 0 }, goal: { x: 1.5, y: 0 } }],
};

async function confirm(page: Page, action: string): Promise<void> {
  await button(page, action).click();
  await expect(phase(page).first()).toHaveText("Robots idle");
  await button(page, "Move the robots").click();
  await expect(phase(page).first()).toHaveText("Running");
}

async function distanceTo(page: Page, x: number, y: number): Promise<number> {
  const text = await page.getByRole("list", { name: "Robots" }).innerText();
  const [, east, north] = /(-?[\d.]+), (-?[\d.]+) m/.exec(text) ?? [];
  return Math.hypot(Number(east) - x, Number(north) - y);
}

/** Has the robots run, and returns the map from the world to the page while they do. */
async function setOff(page: Page, begin: () => Promise<void>): Promise<(place: Point) => Point> {
  const height = async () => (await page.locator("#scene").boundingBox())?.height ?? NaN;
  const [at, before] = [await pixelMap(page), await height()];
  await begin();
  await expect(phase(page)).toHaveText("Running");
  // The run's bar is lower than the timeline, and the view keeps its middle.
  const shift = ((await height()) - before) / 2;
  return (place) => [at(place)[0], at(place)[1] + shift];
}

test("a robot is identified, follows edits under way, and returns after a stop", async ({
  page,
  leeway,
}) => {
  test.setTimeout(300_000);
  const rests = () => expect(phase(page)).toHaveText("Robots idle", { timeout: 90_000 });
  await page.goto(await leeway.serve("--demo"));
  await openFile(page, "opened.json", JSON.stringify(SCENE));
  await expect(page.getByText("The lab has no robot named rover")).toBeVisible();
  await page.getByLabel("Give them physical errors").click();
  await expect(page.getByText("1 of 1 live")).toBeVisible();
  await confirm(page, "Identify the robots");
  await rests();
  await expect(page.getByText(/Motors, speed: gain 0\.9[3-7]/)).toBeVisible();
  await button(page, "Start from where the robots are").click();
  await expect(page.getByText("The starts are now where the robots are.")).toBeVisible();
  await certified(page);

  const at = await pixelMap(page);
  await confirm(page, "Go to the goals");
  await expect(page.getByText("Drag a goal or add an obstacle")).toBeVisible();
  await drag(page, at([1.5, 0]), at([1, 1]));
  await draw(page, "c", at([0.2, 0.55]), at([0.45, 0.55]));
  await rests();
  await expect(page.getByText("The plan has run to its end.")).toBeVisible();
  const { x = NaN, y = NaN } = (await scene(page)).agents[0]?.goal ?? {};
  expect(y).toBeGreaterThan(0.8);
  expect(await distanceTo(page, x, y)).toBeLessThan(0.05);

  await confirm(page, "Return to the starts");
  await expect(page.getByText("Drag a goal or add an obstacle")).toBeHidden();
  await expect.poll(() => distanceTo(page, x, y)).toBeGreaterThan(0.2);
  await page.keyboard.press("Space");
  await rests();
  await confirm(page, "Return to the starts");
  await rests();
  expect(await distanceTo(page, -1.5, 0)).toBeLessThan(0.05);
});

test("the demo's own scene follows a dragged goal, and can be identified", async ({
  page,
  leeway,
}) => {
  await page.goto(await leeway.serve("--demo"));
  await certified(page);
  const at = await setOff(page, async () => {
    await button(page, "Arm").click();
    await button(page, "Run").click();
  });
  await drag(page, at([1.5, -0.3]), at([1.2, -1]));
  await expect(phase(page)).toHaveText("Robots idle", { timeout: 60_000 });
  await expect(page.getByText("The plan has run to its end.")).toBeVisible();
  await expect(page.getByText("Ended", { exact: true })).toBeVisible();
  expect(await distanceTo(page, 1.2, -1)).toBeLessThan(0.1);
  await button(page, "Put simulated robots at the starts").click();
  await expect.poll(() => distanceTo(page, -1.5, 0.3)).toBeLessThan(0.02);
  await expect(page.getByText("3 of 3 live")).toBeVisible();
  await confirm(page, "Identify the robots");
  await expect(page.getByText("Identifying east.")).toBeVisible();
});

test("a scene that was opened during a run is shown before it is driven", async ({
  page,
  leeway,
}) => {
  await page.goto(await leeway.serve("--demo"));
  await certified(page);
  await confirm(page, "Go to the goals");
  await button(page, "Scenes").click();
  await page.getByRole("button", { name: /^Pucks/i }).click();
  await expect(control(page, "Scene name")).toHaveValue("Lab demo");
  await page.keyboard.press("Space");
  await expect(phase(page)).toHaveText("Robots idle");
  await expect(control(page, "Scene name")).toHaveValue(/^Pucks/i);
  await expect(button(page, "Back to the scene")).toBeHidden();

  await button(page, "Go to the goals").click();
  await button(page, "Move the robots").click();
  const refusal = page.getByRole("alert").filter({ hasText: /robot/i }).first();
  const text = await refusal.innerText();
  await button(page, "Put simulated robots at the starts").click();
  await expect(page.getByText(text)).toBeHidden();
});

test("an obstacle just ahead stops the run, and a frozen companion is not live", async ({
  page,
  leeway,
}) => {
  await page.goto(await leeway.serve("--demo"));
  await certified(page);
  const at = await setOff(page, () => confirm(page, "Go to the goals"));
  await draw(page, "c", at([-1, 0.3]), at([-0.65, 0.3]));
  await expect(page.getByText(/An obstacle is now in the way of east/)).toBeVisible();
  await button(page, "Undo").click();
  await expect(phase(page)).toHaveText("Robots idle");
  await confirm(page, "Go to the goals");
  await expect(page.getByText("Live", { exact: true })).toBeVisible();
  leeway.freeze();
  await expect(page.getByText("No news from the companion")).toBeVisible();
});
