// Nothing hides the plan, on a laptop or on a phone.
import type { Page } from "@playwright/test";
import { expect, test } from "./fixtures";
import { hiddenPixels } from "./pixels";
import {
  badge,
  boxOf,
  button,
  certified,
  control,
  enter,
  openExample,
  openScene,
  PAUSED,
} from "./user";

test.use(PAUSED);

const FLOATING = ".badge, .hint, .view-controls, .tour, .winds";

const isClear = (page: Page) =>
  expect.poll(() => hiddenPixels(page, FLOATING), { timeout: 10_000 }).toBe(0);

test("a new route that would leave the view is brought into it", async ({ page }) => {
  const robot = { model: "integrator", start: { x: -1, y: 0 }, goal: { x: 1, y: 0 } };
  const constraints = ["y >= 0 * exp(-4 * x^2) - 0.3"];
  await openScene(page, { steps: 100, agents: [{ ...robot, constraints, limits: {} }] });
  await certified(page);
  await button(page, "robot1").click();
  await page.locator("summary", { hasText: /^Own constraints/ }).click();
  await enter(page, "Constraint 1", "y >= 2 * exp(-4 * x^2) - 0.3");
  await expect(button(page, "Undo")).toBeEnabled();
  await certified(page);
  await isClear(page);
});

test("in a narrow window the view's buttons leave the legend in sight", async ({ page }) => {
  await page.setViewportSize({ width: 390, height: 844 });
  await openExample(page, "payload");
  const [legend, buttons] = [await boxOf(page, ".legend"), await boxOf(page, ".view-controls")];
  expect(legend.width).toBeGreaterThan(0);
  expect(legend.x + legend.width).toBeLessThan(buttons.x);
});

test("the tour leaves the legend and the robots in sight", async ({ page }) => {
  await openExample(page);
  await button(page, "Tour").click();
  await expect(page.locator(".tour")).toBeVisible();
  await certified(page);
  const [legend, tour] = [await boxOf(page, ".legend"), await boxOf(page, ".tour")];
  expect(legend.x + legend.width).toBeLessThan(tour.x);
  await isClear(page);
});

test("what many robots share is said in a line, and the numbers are a press away", async ({
  page,
}) => {
  await openExample(page, "teams");
  await expect(page.locator(".gist")).toHaveText(/^a0 and b0 end up to 1\d cm from .* links/);
  await page.locator(".badge-line").click();
  await expect(badge(page)).toContainText(/b0 misses its goal by 0\.1/);
  await openExample(page, "race");
  await expect(page.locator(".gist")).toHaveText(
    "leader and chaser cannot stop in time after the plan ends.",
  );
  await isClear(page);
});

for (const [way, viewport] of Object.entries({
  upright: { width: 375, height: 667 },
  sideways: { width: 740, height: 360 },
})) {
  test.describe(`on a phone, ${way}`, () => {
    test.use({ viewport, hasTouch: true, isMobile: true });

    test("the scene has room, and stays clear of all that floats", async ({ page }) => {
      await openExample(page, "swap-4");
      expect((await boxOf(page, "#scene")).height).toBeGreaterThan(300);
      await button(page, "Random noise").tap();
      await isClear(page);

      await button(page, "Gust").tap();
      await button(page, "Blow north").tap();
      const finding = control(page, "Finding");
      await expect(finding).toContainText("its tube");
      await expect(finding).toBeInViewport({ ratio: 1 });
      expect(await finding.evaluate((it) => it.scrollHeight - it.clientHeight)).toBe(0);
      await button(page, "Gust").tap();

      await button(page, "Edit").tap();
      expect((await boxOf(page, "#scene")).height).toBeGreaterThan(230);
      await isClear(page);
      await button(page, "Edit").tap();

      await button(page, "Menu").tap();
      await button(page, "Find other equilibria").tap();
      await expect(page.locator("#menu")).toBeHidden();
      await expect(badge(page)).toContainText("Equilibrium 1 of");
      await certified(page);
      await isClear(page);
    });
  });
}
