// No edit weakens noise, limits or a radius without saying so.
import type { Page } from "@playwright/test";
import { expect, test } from "./fixtures";
import {
  button,
  certified,
  control,
  enter,
  openExample,
  PAUSED,
  replaceJson,
  scene,
  unfold,
} from "./user";

test.use(PAUSED);

test.beforeEach(({ page }) => openExample(page));

const weakened = (page: Page) => page.getByRole("alert", { name: "Weakened" });

/** Expects the notice to list just these, and accepts them. */
async function told(page: Page, ...sentences: (string | RegExp)[]): Promise<void> {
  await expect(weakened(page).locator("p")).toHaveText(sentences);
  await button(page, "Accept").click();
  await expect(weakened(page)).toBeHidden();
}

/** Picks from a list as a keyboard does, by typing the start of a name. */
async function choose(page: Page, label: string, option: string): Promise<void> {
  await control(page, label).click();
  await page.keyboard.type(option);
  await page.keyboard.press("Enter");
  await expect(control(page, label).locator(":checked")).toHaveText(new RegExp(`^${option}`));
  await control(page, label).blur();
}

test("other models and back leave the scene as it was", async ({ page }) => {
  const before = await scene(page);
  await button(page, "east").click();
  await choose(page, "Model", "dubins");
  await expect(weakened(page).locator("p")).toHaveText([
    "east: the noise on speed (0.002) is gone: it is not a state of dubins.",
    "east: the start error on speed (0.002) is gone: it is not a state of dubins.",
    "east: the limit on accel (-1 to 1 m/s²) is gone: dubins has no such variable.",
  ]);
  await expect(control(page, "Each step")).toHaveValue("0.002");
  await expect(control(page, "Type").locator(":checked")).toHaveText("rover");
  for (const model of ["integrator", "quadrotor", "unicycle"]) await choose(page, "Model", model);
  await expect(weakened(page)).toBeHidden();
  expect(await scene(page)).toEqual(before);

  await button(page, "Edit the type").click();
  await choose(page, "Model", "integrator");
  await expect(weakened(page)).toContainText("east, west: the limit on speed (-1 to 2.2 m/s)");
  await choose(page, "Model", "unicycle");
  await expect(weakened(page)).toBeHidden();
  const after = await scene(page);
  expect(after.agents).toEqual(before.agents);
  expect(after.types?.rover).toMatchObject({ noise: 0.002, ...before.types?.rover });
  await certified(page);
});

test("a cleared or reset field says what now holds, and a typed value is just taken", async ({
  page,
}) => {
  await button(page, "east").click();
  await unfold(page, "Limits");
  await enter(page, "Radius", "0.12");
  await enter(page, "Limit on speed high", "3");
  await control(page, "Each step").fill("0.0015");
  await expect(weakened(page)).toBeHidden();

  await enter(page, "Radius", "");
  await told(page, "east: the radius was 0.12 m, now 0.1 m.");
  await enter(page, "Limit on speed high", "");
  await told(page, "east: the limit on speed was -1 to 3 m/s, now -1 to ∞ m/s.");
  await control(page, "Each step").fill("");
  await expect(weakened(page)).toContainText("the noise on x, y, heading, speed (0.0015) is gone");
  await control(page, "Each step").fill("0.003");
  await expect(weakened(page)).toBeHidden();
  await button(page, "Reset noise").click();
  await expect(weakened(page)).toContainText("was 0.003, now 0.002");
  await button(page, "Undo").click();
  await expect(weakened(page)).toBeHidden();

  await button(page, "Each step: a value for each component").click();
  await control(page, "Each step heading").fill("0.004");
  await button(page, "Each step: a value for each component").click();
  await expect(control(page, "Each step")).toHaveValue("0.004");
  await button(page, "Back").click();
  await enter(page, "Step length", "0.2");
  await told(page, /steps of 0.2 s allow less of it in a second than steps of 0.1 s/);
});

test("another type, or none, keeps what it does not replace", async ({ page }) => {
  await button(page, "west").click();
  await control(page, "Each step").fill("0.001");
  await choose(page, "Type", "None");
  await button(page, "Add as a type").click();
  await button(page, "Back").click();
  await button(page, "east").click();
  await unfold(page, "Own constraints");
  await button(page, "Add constraint").click();
  await choose(page, "Type", "unicycle type");
  await told(page, "east: the noise on x, y, heading, speed was 0.002, now 0.001.");
  await button(page, "Edit the type").click();
  await button(page, "Remove the type; its robots keep its fields").click();
  await expect(weakened(page)).toBeHidden();
  expect((await scene(page)).agents[0]).toMatchObject({
    noise: 0.001,
    limits: { speed: [-1, 2.2] },
    constraints: ["x^2 + y^2 <= 100"],
  });
});

test("a renamed variable keeps its limits, and a removed one is missed", async ({ page }) => {
  await button(page, "Models").click();
  await page.getByRole("button", { name: /^unicycle/ }).click();
  await control(page, "Use it for").selectOption("east");
  await enter(page, "Input accel name", "push");
  await enter(page, "State speed name", "v");
  await expect(weakened(page)).toBeHidden();
  await certified(page);
  const { agents, types } = await scene(page);
  expect(agents[0]?.limits).toMatchObject({ v: [-1, 2.2], push: [-1, 1] });
  expect(types?.rover?.limits).toMatchObject({ speed: [-1, 2.2], accel: [-1, 1] });
  await button(page, "Remove push").click();
  await told(page, /east: the limit on push \(-1 to 1 m\/s²\) is gone/);
});

test("a first limit in the JSON is told to replace the default ones", async ({ page }) => {
  const robot = '"name": "solo", "model": "dubins", "start": {"x": 0}';
  await button(page, "JSON").click();
  await replaceJson(page, `{"agents": [{${robot}}]}`);
  expect((await scene(page)).agents).toHaveLength(1);
  await replaceJson(page, `{"agents": [{${robot}, "limits": {"y": [-1, 1]}}]}`);
  await told(page, /solo: the limit on turn_rate .* is gone/, /the limit on speed .* is gone/);
});

test("a pasted robot keeps its type's values where a type of that name differs", async ({
  page,
}) => {
  await button(page, "east").click();
  await page.locator("#scene").press("Control+c");
  await button(page, "Edit the type").click();
  await control(page, "Each step").fill("0.0005");
  await page.locator("#scene").press("Control+v");
  await page.locator("#scene").press("Control+v");
  const { agents, types } = await scene(page);
  expect(agents.map(({ type }) => types?.[type ?? ""]?.noise)).toEqual([5e-4, 5e-4, 0.002, 0.002]);
  expect(Object.keys(types ?? {})).toEqual(["rover", "rover2"]);
});

test("a duplicate says that it has none of its original's pair constraints", async ({ page }) => {
  await unfold(page, "Pair constraints");
  await button(page, "Add pair constraint").click();
  await button(page, "east").click();
  await button(page, "Duplicate").click();
  await expect(page.getByRole("alert")).toContainText("no follow link or pair constraint");
});
