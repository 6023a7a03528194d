import type { Page } from "@playwright/test";
import { expect, test } from "./fixtures";
import {
  badge,
  boxOf,
  button,
  certified,
  control,
  drag,
  dropFiles,
  openExample,
  scene,
  shareLink,
} from "./user";

async function counts(page: Page) {
  const numbers = (await control(page, "Counts").textContent())?.match(/\d+/g)?.map(Number) ?? [];
  const [steps = 0, , uncovered = NaN, contacts = 0, moving = NaN] = numbers;
  return { steps, uncovered, contacts, moving };
}

async function driveOn(page: Page, steps: number): Promise<void> {
  const until = (await counts(page)).steps + steps;
  await expect.poll(async () => (await counts(page)).steps).toBeGreaterThan(until);
}

test("the pointer walks into a robot, which stands by then; and a link shares the live scene", async ({
  page,
}) => {
  await openExample(page, "doorway");
  const robot = { model: "unicycle", radius: 0.3, start: { x: 0, y: 0 }, goal: { x: 0.3, y: 0 } };
  const live = { horizon: "auto", live: { shuttle: true }, arena: { x: [-3, 3], y: [-0.5, 0.5] } };
  await dropFiles(page, { "hall.json": JSON.stringify({ ...live, agents: [robot] }) });
  await expect(badge(page)).toContainText("proved stop");
  await control(page, "Playback speed").selectOption("4");
  const { x, y, width, height } = await boxOf(page, "#scene");
  for (const share of [0.05, 0.95, 0.05]) {
    await page.mouse.move(x + share * width, y + height / 2);
    await driveOn(page, 50);
  }
  const { contacts, moving, uncovered } = await counts(page);
  expect(contacts).toBeGreaterThan(0);
  expect([moving, uncovered]).toEqual([0, 0]);

  const link = await shareLink(page);
  await page.goto("about:blank");
  await page.goto(link);
  await driveOn(page, 3);
});

test("the robots drive on while the scene is edited, and leaving live mode solves it", async ({
  page,
}) => {
  await page.goto("./?example=crowd");
  await driveOn(page, 10);
  const { steps } = await counts(page);
  await page.locator("#scene").press("c");
  await drag(page, [480, 330], [500, 350]);
  await control(page, "People").selectOption("3");
  expect((await counts(page)).steps).toBeGreaterThanOrEqual(steps);
  await driveOn(page, 20);
  const edited = await scene(page);
  expect([edited.obstacles?.length, edited.live?.people]).toEqual([5, 3]);

  await button(page, "Pause").click();
  const paused = await counts(page);
  await page.waitForTimeout(1500);
  // The step that was under way may still end, however late.
  expect((await counts(page)).steps).toBeLessThanOrEqual(paused.steps + 1);
  await button(page, "Live").click();
  await certified(page);
  expect(await scene(page)).not.toHaveProperty("live");
});

test("a dropped recording is replayed, and a spoilt one or a robot that cannot stop is explained", async ({
  page,
}) => {
  await openExample(page, "river");
  await button(page, "Live").click();
  await expect(badge(page)).toContainText("a loop always keeps a way to stop");

  const rows = Array.from(
    { length: 400 },
    (_, k) => `${10 * (k >> 1)}\t${k % 2}\t${(k >> 1) * 0.05}\t${8 * (k % 2)}`,
  );
  await dropFiles(page, { "spoilt.txt": [...rows, "10 1 <b>"].join("\n") });
  await expect(page.getByText("Line 401 is not four numbers")).toBeVisible();
  await dropFiles(page, { "square.txt": rows.join("\r\n") });
  await expect(page.getByText("Replaying 2 people")).toBeVisible();
  await expect(control(page, "Scene name")).toHaveValue("square");
  await driveOn(page, 10);
});
