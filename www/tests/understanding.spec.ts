// The slider, the cures, the tour, the equilibria and the plots.
import { readFile } from "node:fs/promises";
import { expect, test } from "./fixtures";
import {
  badge,
  button,
  certified,
  control,
  openExample,
  openScene,
  PAUSED,
  plan,
  scene,
} from "./user";

test.use(PAUSED);

const rover = (name: string, y: number, goal: object) => ({
  name,
  model: "integrator",
  start: { x: 0, y },
  goal,
});

test("the slider scales the tubes, and marks the most noise that has a plan", async ({ page }) => {
  // The last push meets no feedback, so the tolerance bears the noise 5 times.
  const robot = {
    ...rover("a", 0, { x: 0.2 }),
    limits: {},
    noise: 0.01,
    goal_tolerance: { x: 0.05 },
  };
  await openScene(page, { steps: 10, agents: [robot] });
  await certified(page);
  const slider = page.getByRole("slider", { name: "Noise factor" });
  for (let press = 0; press < 4; press++) await slider.press("ArrowRight");
  await expect(control(page, "Noise level")).toContainText(/^2×limit (4\.\d+|5)×/);
  await expect(page.locator(".limit-mark")).toBeVisible();
  await certified(page);
  expect((await plan(page)).agents[0]?.tube?.states[1]?.[0]).toBeCloseTo(0.02, 6);

  const { x = 0, y = 0, width = 0, height = 0 } = (await slider.boundingBox()) ?? {};
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 0.8 * width, y + height / 2, { steps: 4 });
  await page.mouse.up();
  await page.getByRole("button", { name: /^Use \d+% of the noise$/ }).click();
  await certified(page);
  for (let undo = 0; undo < 3; undo++) await button(page, "Undo").click();
  expect((await scene(page)).noise_factor).toBeUndefined();
});

for (const [cure, scenario] of Object.entries({
  "Extend the horizon": { steps: 10, agents: [rover("a", 0, { x: 4 })] },
  "Move the goal clear": {
    agents: [rover("a", 0, { x: 1.5 })],
    obstacles: [{ shape: "circle", center: [1.5, 0], radius: 0.3 }],
  },
  "Drop the follower’s goal": {
    agents: [
      { ...rover("a", 0, { x: 1, y: 0 }), cost: { terminal: 1e5, effort: 1 } },
      rover("b", 0.4, { x: -1, y: 0.4 }),
    ],
    follow: [{ follower: "b", leader: "a", max_distance: 0.8 }],
  },
})) {
  test(`“${cure}” makes the robots arrive`, async ({ page }) => {
    await openScene(page, scenario);
    await expect(badge(page)).toContainText("does not arrive");
    await button(page, cure).press("Enter");
    await expect(badge(page).locator("strong").first()).toHaveText("Certified safe");
  });
}

const wall = (x: number[], y: number[]) => ({
  shape: "polygon",
  points: [0, 1, 3, 2].map((corner) => [x[corner % 2], y[corner >> 1]]),
});

/** A hollow box, as a map shows a pallet. The goal is in its east side, nearest to its inside. */
const PALLET = [
  wall([1, 1.3], [-0.8, 0.8]),
  wall([2.2, 2.6], [-0.8, 0.8]),
  wall([1, 2.6], [0.5, 0.8]),
  wall([1, 2.6], [-0.8, -0.5]),
];

test("a goal that is moved clear is not sealed in", async ({ page }) => {
  await openScene(page, {
    horizon: "auto",
    agents: [rover("a", 0, { x: 2.25 })],
    obstacles: PALLET,
  });
  await button(page, "Move the goal clear").click();
  await expect(badge(page).locator("strong").first()).toHaveText("Certified safe");
  expect((await scene(page)).agents[0]?.goal?.x).toBeGreaterThan(2.7);
});

const bound = (goal: object) => ({ ...rover("a", 0, goal), goal_tolerance: { x: 0.05, y: 0.05 } });

for (const [cure, scenario] of Object.entries({
  "Extend the horizon": { steps: 10, agents: [bound({ x: 4, y: 0 })] },
  "Move the goal clear": { horizon: "auto", agents: [bound({ x: 1.7, y: 0 })], obstacles: PALLET },
})) {
  test(`“${cure}” is offered for a goal with a tolerance too`, async ({ page }) => {
    await openScene(page, scenario);
    await expect(badge(page)).toContainText("No safe plan found");
    await button(page, cure).click();
    await expect(badge(page).locator("strong").first()).toHaveText("Certified safe");
  });
}

test("a goal that is sealed in is called so, and not too far", async ({ page }) => {
  await openScene(page, { steps: 5, agents: [bound({ x: 1.7, y: 0 })], obstacles: PALLET });
  await expect(badge(page)).toContainText("No way there was found");
});

test("the tour goes by keys to its links, and can be skipped", async ({ page }) => {
  await openExample(page, "pucks");
  await button(page, "Tour").click();
  const tour = page.getByRole("region", { name: "Tour" });
  for (const stop of ["Noise.", "The tube.", "Yielding."]) {
    await expect(tour).toContainText(stop);
    await expect(button(page, "Next")).toBeFocused();
    await page.keyboard.press("Enter");
  }
  const [guarantee] = await Promise.all([
    page.waitForEvent("popup"),
    tour.getByRole("link", { name: "The guarantee" }).click(),
  ]);
  await expect(guarantee.getByRole("heading", { level: 1 })).toContainText(/guarantee/i);
  await guarantee.close();
  await button(page, "Done").click();
  await page.locator("#scene").press("t");
  await button(page, "Skip").click();
  await expect(tour).toBeHidden();
});

test("equilibria are stepped through, each with its own plan", async ({ page }) => {
  await openScene(page, {
    steps: 40,
    agents: [rover("a", 0, { x: 2 })],
    obstacles: [{ shape: "circle", center: [1, 0.05], radius: 0.2 }],
  });
  await certified(page);
  await page.locator("#scene").press("q");
  await expect(badge(page)).toContainText(/from the list.*Equilibrium 1 of/);
  const side = async () => Math.sign((await plan(page)).agents[0]?.states[20]?.[1] ?? 0);
  expect(await side()).toBe(-1);
  await button(page, "Next equilibrium").click();
  await expect(badge(page)).toContainText(/from the list.*Equilibrium 2 of/);
  expect(await side()).toBe(1);
});

test("plots lay robots over each other and export, with names as text", async ({ page }) => {
  await openScene(page, {
    steps: 30,
    agents: [rover("=1+1", 0, { x: 1 }), rover("b", 1, { x: -1, y: 1 })],
  });
  await button(page, "Plots").click();
  await page.getByLabel("Lay all robots over each other").check();
  const figure = page.getByRole("figure", { name: "x of all robots over time" });
  const saved = async (name: string) => {
    const [file] = await Promise.all([
      page.waitForEvent("download"),
      figure.getByRole("button", { name }).click(),
    ]);
    return readFile(await file.path());
  };
  const rows = String(await saved("CSV"))
    .trim()
    .split("\n");
  expect(rows[0]).toMatch(/^"Time","'=1\+1",.*"b",/);
  const ends = (await plan(page)).agents.map(({ states }) => String(states.at(-1)?.[0]));
  expect(rows.at(-1)?.split(",")).toEqual(expect.arrayContaining(ends));
  expect((await saved("PNG")).toString("latin1", 1, 4)).toBe("PNG");
});

test("a model with no position opens on its plots", async ({ page }) => {
  await openExample(page, "satellite");
  await expect(
    page.getByRole("figure", { name: "qw of satellite over time" }).locator("canvas"),
  ).toBeVisible();
  await expect(page.getByText("This model has no position")).toBeVisible();
});

test("the close-up can be closed, and the hint leaves with dragging", async ({ page }) => {
  await openExample(page);
  await button(page, "Close the close-up").click();
  await expect(button(page, "Close the close-up")).toBeHidden();
  await page.locator("#scene").press("u");
  await expect(button(page, "Close the close-up")).toBeVisible();
  await expect(page.getByText("Drag a start or a goal")).toBeVisible();
  await button(page, "Gust").click();
  await expect(page.getByText("Drag a start or a goal")).toBeHidden();
});
