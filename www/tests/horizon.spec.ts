import { expect, test } from "./fixtures";
import { button, certified, control, draw, enter, openBlank, openExample, PAUSED } from "./user";
import { plan, scene } from "./user";

test.use(PAUSED);

test("a new scene's horizon is automatic, and the page follows the steps of its plan", async ({
  page,
}) => {
  await openBlank(page);
  await expect(control(page, "Time")).toHaveAttribute("max", "0");
  await draw(page, "r", [300, 400], [600, 400]);
  await certified(page);
  expect((await scene(page)).horizon).toBe("auto");
  const { arrived, scenario } = await plan(page);
  const { steps } = scenario;
  expect(arrived).toBe(true);
  expect(steps).not.toBe((await scene(page)).steps);
  await expect(control(page, "Time")).toHaveAttribute("max", String(steps));
  await button(page, "Back").click();
  await expect(page.getByText(`${steps}, chosen by the solver`)).toBeVisible();

  await control(page, "Horizon").selectOption({ label: "A number of steps" });
  await expect(control(page, "Steps")).toHaveValue(String(steps));
  expect((await scene(page)).horizon).toBeUndefined();
  await button(page, "Undo").click();
  expect((await scene(page)).horizon).toBe("auto");
});

test("a scene with steps keeps them until its horizon is made automatic", async ({ page }) => {
  await openExample(page);
  expect((await scene(page)).horizon).toBeUndefined();
  await enter(page, "Steps", "200");
  await expect(control(page, "Time")).toHaveAttribute("max", "200");
  await control(page, "Horizon").selectOption({ label: "Automatic" });
  await certified(page);
  const { scenario, agents } = await plan(page);
  expect(scenario.steps).toBeLessThan(200);
  expect(agents[0]?.inputs).toHaveLength(scenario.steps);
  await expect(control(page, "Time")).toHaveAttribute("max", String(scenario.steps));
  await page.reload();
  await expect(control(page, "Horizon").locator("option:checked")).toHaveText("Automatic");
});
