import type { Point } from "../src/core/types";
import { expect, test } from "./fixtures";
import {
  badge,
  button,
  certified,
  control,
  drag,
  draw,
  near,
  openBlank,
  openExample,
  openScene,
  pixelMap,
  plan,
  scene,
  swipe,
  shareLink,
  PAUSED,
} from "./user";

test.use(PAUSED);

test("a scene built from nothing gives the same plan from its link in a fresh profile", async ({
  page,
  browser,
}) => {
  await openBlank(page);
  await drag(page, [220, 380], [680, 380]);
  await certified(page);
  await draw(page, "r", [450, 180], [450, 600]);
  await draw(page, "c", [560, 400], [590, 400]);
  await draw(page, "z", [330, 300], [370, 300]);
  await draw(page, "p", [620, 520], [720, 560]);
  await certified(page);
  const built = await scene(page);
  expect([built.agents.length, built.obstacles?.length, built.noise_zones?.length]).toEqual([
    2, 2, 1,
  ]);

  // The last edit is a drag, so the plan before the canonical one is warm.
  await drag(page, [680, 380], [690, 300]);
  await drag(page, [560, 400], [560, 470]);
  await page.keyboard.press("Control+z");
  await page.keyboard.press("Control+z");
  expect(await scene(page)).toEqual(built);
  await page.keyboard.press("Control+Shift+z");
  await drag(page, [220, 380], [230, 420]);
  await certified(page);
  const mine = await plan(page);
  expect(mine.scenario.agents[0]?.goal).not.toEqual(built.agents[0]?.goal);

  const visitor = await browser.newPage();
  await visitor.goto(await shareLink(page));
  await certified(visitor);
  expect(await plan(visitor)).toEqual(mine);
  await visitor.close();
});

test("things are moved, turned, resized, duplicated and deleted", async ({ page }) => {
  await openExample(page);
  const at = await pixelMap(page);
  const beside = (place: Point, right: number, down: number): Point => [
    at(place)[0] + right,
    at(place)[1] + down,
  ];
  const pixels = at([1, 0])[0] - at([0, 0])[0];

  await drag(page, at([-2, 0.1]), at([-1.5, 1]));
  await drag(page, beside([-1.4, 1], 29, 0), at([-1.5, 0]));
  await page.mouse.click(...at([0, 0.5]));
  const reach = (radius: number) => (radius * pixels + 4) * Math.SQRT1_2;
  await drag(
    page,
    beside([0, 0.5], reach(0.3), reach(0.3)),
    beside([0, 0.5], reach(0.2), reach(0.2)),
  );
  await page.keyboard.press("Control+d");
  let now = await scene(page);
  expect(now.agents[0]?.start).toEqual({ x: near(-1.5), y: near(1), heading: near(-Math.PI / 2) });
  expect(now.obstacles).toMatchObject([
    { radius: near(0.2) },
    { radius: 0.4 },
    { radius: near(0.2) },
  ]);

  // From below, since the badge's list of misses covers the top left.
  await drag(page, at([0.9, -1.2]), at([-0.8, 1.2]));
  await expect(page.getByRole("heading", { name: "3 selected" })).toBeVisible();
  await page.keyboard.press("Delete");
  await page.keyboard.press("s");
  await drag(page, at([2.5, 0.1]), at([1.03, 0.98]));
  now = await scene(page);
  expect(now.obstacles).toBeUndefined();
  expect(now.agents[0]?.goal).toEqual({ x: 1, y: 1 });
});

test("Escape takes back a drag that is under way", async ({ page }) => {
  await openExample(page);
  const [at, before] = [await pixelMap(page), await scene(page)];
  await page.mouse.move(...at([0, 0.5]));
  await page.mouse.down();
  await page.mouse.move(...at([1, 1]), { steps: 2 });
  await expect(control(page, "Centre x")).not.toHaveValue("0");
  await page.keyboard.press("Escape");
  await page.mouse.up();
  expect(await scene(page)).toEqual(before);
  await expect(button(page, "Undo")).toBeDisabled();
});

test("a polygon is drawn corner by corner, and gains and loses corners", async ({ page }) => {
  await openBlank(page);
  await page.keyboard.press("p");
  const corners: Point[] = [
    [300, 300],
    [500, 300],
    [400, 450],
    [300, 300],
  ];
  for (const corner of corners) await page.mouse.click(...corner);
  await drag(page, [400, 300], [400, 240]);
  await expect(control(page, "Corner 4 x")).toBeVisible();
  await page.mouse.dblclick(400, 450);
  await expect(control(page, "Corner 4 x")).toHaveCount(0);
  await expect(control(page, "Corner 3 x")).toBeVisible();
});

test("a follow link keeps up with its robots' names, copies and removal", async ({ page }) => {
  await openBlank(page);
  await drag(page, [300, 300], [600, 300]);
  await draw(page, "r", [200, 300], [500, 300]);
  await draw(page, "l", [200, 300], [300, 300]);
  await expect(control(page, "Half angle")).toHaveValue("45");
  await page.mouse.click(300, 300);
  await control(page, "Name").fill("boss");
  await page.locator("#scene").press("Control+a");
  await page.keyboard.press("Control+d");
  expect((await scene(page)).follow).toMatchObject([
    { follower: "robot2", leader: "boss" },
    { follower: "robot3", leader: "boss2" },
  ]);
  await page.keyboard.press("Escape");
  await button(page, "boss").click();
  await button(page, "Delete").click();
  expect((await scene(page)).follow).toMatchObject([{ leader: "boss2" }]);
  await expect(badge(page)).not.toContainText("needs mending");
});

test("a scene can be built with the keyboard alone", async ({ page }) => {
  await openBlank(page);
  await page.locator("#scene").press("Enter");
  for (const key of ["]", "ArrowUp", "ArrowUp", "ArrowUp"]) await page.keyboard.press(key);
  await certified(page);
  expect((await scene(page)).agents[0]).toMatchObject({ start: { x: 0, y: 0 }, goal: { y: 0.3 } });
  await page.keyboard.press("Control+z");
  expect((await scene(page)).agents[0]?.goal?.y).toBe(0);
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 390, height: 780 }, hasTouch: true, isMobile: true });

  test("one finger draws, and two zoom without editing", async ({ page }) => {
    await openBlank(page);
    await swipe(page, [[100, 300]], [[260, 300]]);
    await certified(page);
    await swipe(
      page,
      [
        [100, 300],
        [180, 300],
      ],
      [
        [60, 300],
        [220, 300],
      ],
    );
    await button(page, "Robot").tap();
    await swipe(page, [[100, 450]], [[260, 450]]);
    const lengths = (await scene(page)).agents.map(
      ({ start, goal }) => Number(goal?.x) - Number(start?.x),
    );
    expect(lengths).toEqual([expect.any(Number), near(Number(lengths[0]) / 2)]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  });
});

test("a duplicate's waypoints move with its start", async ({ page }) => {
  const waypoints = [{ state: { x: 0.5, y: 0.5 } }];
  await openScene(page, {
    agents: [{ name: "rover", model: "dubins", start: { x: 0, y: 0 }, goal: { x: 1 }, waypoints }],
  });
  await button(page, "rover").click();
  await button(page, "Duplicate").click();
  const copy = (await scene(page)).agents[1];
  const { x = 0, y = 0 } = copy?.start ?? {};
  expect(Math.hypot(x, y)).toBeGreaterThan(0.1);
  expect(copy?.waypoints?.[0]?.state.x).toBeCloseTo(0.5 + x);
  expect(copy?.waypoints?.[0]?.state.y).toBeCloseTo(0.5 + y);
});
