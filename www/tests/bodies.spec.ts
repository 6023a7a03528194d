import type { Page } from "@playwright/test";
import type { Point } from "../src/core/types";
import { polar } from "../src/editing/geometry";
import { expect, test } from "./fixtures";
import { blueAt } from "./pixels";
import { button, certified, control, drag, enter, near, openScene, PAUSED } from "./user";
import { pixelMap, plan, scene, unfold } from "./user";

test.use(PAUSED);

const HITCH = 0.7;
/** From the hitch to the middle of the built-in trailer. */
const TRAILER = 0.475;
const SOLID = 120;

async function openRig(page: Page) {
  const start = { x: 0, y: 0, heading: 0, hitch: HITCH };
  const rig = { name: "rig", model: "car_with_trailer", start, goal: { x: 2, y: 0, heading: 0 } };
  await openScene(page, { steps: 60, agents: [rig] });
  await button(page, "Random noise").click();
  const at = await pixelMap(page);
  await certified(page);
  return at;
}

test("a car and its trailer are drawn where the plan has them", async ({ page }) => {
  const at = await openRig(page);
  const blue = (point: Point) => blueAt(page, at(point));
  await expect.poll(() => blue(polar([0, 0], HITCH, -TRAILER))).toBeGreaterThan(SOLID);
  expect(await blue([0.1, 0.08])).toBeGreaterThan(SOLID);
  // Both are in the disc that holds the body, and the first is where a straight trailer would be.
  expect(await blue([-0.6, 0.05])).toBeLessThan(3);
  expect(await blue([0.53, 0.43])).toBeLessThan(3);

  const [x = NaN, y = NaN, heading = NaN, hitch = NaN] =
    (await plan(page)).agents[0]?.states[35] ?? [];
  const trailer = polar([x, y], heading + hitch, -TRAILER);
  const beside = polar(trailer, heading + hitch + Math.PI / 2, 0.08);
  expect(await blue(beside)).toBeGreaterThan(10);
  expect(await blue(beside)).toBeLessThan(SOLID);
  await control(page, "Time").fill("35");
  await expect.poll(() => blue(beside)).toBeGreaterThan(SOLID);
});

test("a body is grabbed by its parts, and a drag leaves it whole", async ({ page }) => {
  const at = await openRig(page);
  await page.mouse.click(...at([-0.55, 0.15]));
  await expect(page.getByRole("heading", { name: "Scene", exact: true })).toBeVisible();
  const [x, y] = polar([0, 0], HITCH, -TRAILER);
  await drag(page, at([x, y]), at([x, y + 0.2]));
  await expect(page.getByText("0.97 × 0.22 m in 2 parts")).toBeVisible();
  await drag(page, at([2 - TRAILER, 0]), at([2 - TRAILER, 0.2]));
  expect((await scene(page)).agents).toEqual([
    {
      name: "rig",
      model: "car_with_trailer",
      start: { x: near(0), y: near(0.2), heading: 0, hitch: HITCH },
      goal: { x: near(2), y: near(0.2), heading: 0 },
    },
  ]);
});

test("the inspector offers the vehicles, and keeps body, tolerance and the price of time", async ({
  page,
}) => {
  const rover = { name: "rover", model: "unicycle", start: {}, goal: { x: 1.5, y: 0 } };
  await openScene(page, { steps: 60, agents: [rover] });
  await button(page, "rover").click();
  await unfold(page, "Goal tolerance");
  await enter(page, "Tolerance on x", "0,1");
  await unfold(page, "Cost");
  await enter(page, "Cost of Time", "2");
  for (const label of ["omni", "car_with_trailer", "car"])
    await control(page, "Model").selectOption({ label });
  await expect(page.getByText("0.46 × 0.22 m", { exact: true })).toBeVisible();
  await expect(control(page, "Radius")).toHaveCount(0);
  await certified(page);
  const [car] = (await plan(page)).scenario.agents;
  expect(car).toMatchObject({ model: "car", goal_tolerance: { x: 0.1 }, cost: { time: 2 } });
  expect(car?.body).toHaveLength(1);

  await button(page, "Accept").click();
  await button(page, "Use a disc that holds the body").click();
  await expect(control(page, "Radius")).toHaveValue("0.396");
  await expect(control(page, "Weakened")).toHaveCount(0);
  await button(page, "Reset body").click();
  await expect(control(page, "Weakened")).toContainText("radius was 0.396 m, now a body");
});

test("cars side by side, nearer than their discs allow, survive random noise", async ({ page }) => {
  const car = (y: number) => ({ model: "car", start: { x: 0, y }, goal: { x: 1, y, heading: 0 } });
  await openScene(page, { steps: 50, agents: [car(0), car(0.45)] });
  await certified(page);
  await expect(control(page, "Finding")).toContainText(/(?<!\d)0 of 500 runs fail/);
});
