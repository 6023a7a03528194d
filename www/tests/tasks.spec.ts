import { expect, test } from "./fixtures";
import {
  badge,
  certified,
  drag,
  draw,
  dropFiles,
  openBlank,
  openExample,
  PAUSED,
  plan,
  scene,
} from "./user";

test.use(PAUSED);

test("waypoints and a region are drawn for a robot, and moved by their handles", async ({
  page,
}) => {
  await openBlank(page);
  await drag(page, [300, 380], [450, 380]);
  await page.keyboard.press("w");
  await page.mouse.click(420, 300);
  await page.mouse.click(520, 300);
  await draw(page, "x", [560, 420], [660, 500]);
  const [drawn] = (await scene(page)).agents;
  expect(drawn?.waypoints?.map(({ time }) => time)).toEqual([undefined, undefined]);
  expect(drawn).not.toHaveProperty("goal");

  await drag(page, [610, 460], [500, 480]);
  await page.mouse.dblclick(520, 300);
  const [moved] = (await scene(page)).agents;
  expect(moved?.waypoints).toHaveLength(1);
  expect(moved?.goal_region).not.toEqual(drawn?.goal_region);
  await certified(page);
  const solved = await plan(page);
  expect(solved.arrived).toBe(true);
  expect(solved.scenario.agents[0]?.waypoints?.[0]?.time).toBeGreaterThan(0);
});

test("a lane that is closed on its robot is lapped, and a corner can be dragged", async ({
  page,
}) => {
  await openBlank(page);
  await drag(page, [380, 520], [450, 520]);
  await page.keyboard.press("n");
  for (const [x, y] of [
    [640, 520],
    [640, 260],
    [260, 260],
    [260, 520],
    [380, 520],
  ] as const)
    await page.mouse.click(x, y);
  const before = (await scene(page)).agents[0]?.lane;
  expect(before).toMatchObject({ closed: true, laps: 1, points: { length: 5 } });
  await drag(page, [640, 260], [620, 290]);
  expect((await scene(page)).agents[0]?.lane?.points[2]).not.toEqual(before?.points[2]);
  await certified(page);
  expect((await plan(page)).arrived).toBe(true);
});

test("a dropped race track opens with a car on it", async ({ page }) => {
  await openExample(page);
  const angles = Array.from({ length: 40 }, (_, k) => (k * Math.PI) / 20);
  const rows = angles.map((angle) => `${3 * Math.cos(angle)},${3 * Math.sin(angle)},0.6,0.6`);
  await dropFiles(page, { "ring.csv": rows.join("\n") });
  await expect.poll(async () => (await scene(page)).name).toBe("ring");
  await expect(badge(page)).toContainText("Certified safe");
});
