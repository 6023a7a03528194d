import { expect, test } from "./fixtures";
import {
  badge,
  button,
  certified,
  control,
  enter,
  openExample,
  replaceJson,
  scene,
  shared,
  unfold,
  PAUSED,
} from "./user";

test.use(PAUSED);

test.beforeEach(({ page }) => openExample(page));

test("fields take decimal commas and degrees, and say in place what is wrong", async ({ page }) => {
  await enter(page, "Steps", "6,5");
  await expect(control(page, "Steps")).toHaveAccessibleDescription(/whole number/);
  await control(page, "Steps").press("Escape");
  await unfold(page, "Solver");
  await enter(page, "Step share", "2");
  await expect(control(page, "Step share")).toHaveAccessibleDescription(/at most 1/);
  await enter(page, "Step share", "0,9");
  await enter(page, "Step share", "0,8");
  await control(page, "Step share").press("Control+z");

  await button(page, "west").click();
  await expect(control(page, "Start heading")).toHaveValue("180");
  await enter(page, "Start heading", "135°");
  await enter(page, "Name", "east");
  await expect(control(page, "Name")).toHaveAccessibleDescription(/taken/);
  await unfold(page, "Limits");
  await enter(page, "Limit on speed high", "-1,5");
  await expect(control(page, "Limit on speed high")).toHaveAttribute("aria-invalid", "true");
  await button(page, "Back").click();
  await button(page, "Show the field").click();
  await expect(control(page, "Limit on speed low")).toBeFocused();
  await enter(page, "Limit on speed high", "1,5");

  const { scenario, options } = await shared(page);
  expect(options.alpha).toBe(0.9);
  expect(scenario.agents[1]?.start?.heading).toBeCloseTo(0.75 * Math.PI, 12);
  // The robot takes its type's other limits with it, and the type keeps its own.
  expect(scenario.agents[1]?.limits).toEqual({
    ...scenario.types?.rover?.limits,
    speed: [-1, 1.5],
  });
  expect(scenario.types?.rover?.limits?.speed).toEqual([-1, 2.2]);
});

test("waypoints, timed limits, constraints, noise and motion need no JSON", async ({ page }) => {
  await button(page, "east").click();
  for (const title of ["Waypoints", "Noise matrix", "Timed limits", "Own constraints"])
    await unfold(page, title);
  await button(page, "Add waypoint").click();
  await enter(page, "waypoint 1 Time", "4");
  await button(page, "Add timed limit").click();
  await enter(page, "timed limit 1 During until", "1");
  await enter(page, "timed limit 1 speed high", "0,5");
  await button(page, "Add constraint").click();
  await control(page, "Constraint 1").fill("y <= 2");
  await button(page, "Each step: a value for each component").click();
  await control(page, "Each step x").fill("0.001 + 0.0001 * speed^2");
  await control(page, "Add a row").selectOption("y");
  await control(page, "Noise on y from w2").fill("0,0005");
  await button(page, "Back").click();
  await unfold(page, "Pair constraints");
  await button(page, "Add pair constraint").click();
  await button(page, "Obstacle 1").click();
  await unfold(page, "Motion");
  await button(page, "Add keyframe").click();
  await button(page, "Add keyframe").click();

  const { agents, obstacles, pair_constraints } = await scene(page);
  expect(agents[0]).toMatchObject({
    waypoints: [{ time: 4, state: { x: 0.25, y: 0.1 } }],
    timed_limits: [{ until: 1, limits: { speed: [null, 0.5] } }],
    constraints: ["y <= 2"],
    noise: { x: "0.001 + 0.0001 * speed^2", y: 0.002 },
    noise_matrix: { y: [0, 0.0005, 0, 0] },
  });
  expect(pair_constraints).toMatchObject([{ a: "east", b: "west" }]);
  expect(obstacles?.[0]?.path).toHaveLength(2);
  await certified(page);
});

test("an own model marks a mistake at its characters, and is certified once mended", async ({
  page,
}) => {
  await button(page, "Models").click();
  await page.getByRole("button", { name: /^unicycle/ }).click();
  await control(page, "Derivative of x").fill("speed * cos(headng)");
  await expect(page.locator("mark")).toHaveText("headng");
  await expect(control(page, "Derivative of x")).toHaveAccessibleDescription(
    /Did you mean "heading"/,
  );
  await control(page, "Derivative of x").fill("speed * cos(heading)");
  await control(page, "Use it for").selectOption("east");
  await enter(page, "State heading name", "theta");
  await expect(control(page, "Derivative of y")).toHaveValue("speed * sin(theta)");
  await unfold(page, "Parameters");
  await button(page, "Add parameter").click();
  await button(page, "gain is uncertain").click();
  await enter(page, "Value of gain low", "0,99");
  await enter(page, "Value of gain high", "1,01");
  await control(page, "Derivative of speed").fill("gain * accel");

  const { models, agents } = await scene(page);
  expect(models?.my_unicycle).toMatchObject({ heading: "theta", params: { gain: [0.99, 1.01] } });
  expect(agents[0]).toMatchObject({
    model: "my_unicycle",
    type: "rover",
    start: { x: -2, theta: 0 },
  });
  await certified(page);
});

test("a robot of any model becomes any other without a mistake", async ({ page }) => {
  await button(page, "east").click();
  for (const model of ["quadrotor", "dubins", "integrator", "unicycle"]) {
    await control(page, "Model").selectOption(model);
    await expect(control(page, "Start x")).toHaveValue("-2");
    await expect(badge(page)).not.toContainText("needs mending");
  }
  await control(page, "Type").selectOption("rover");
  await button(page, "Edit the type").click();
  await enter(page, "Name", "cart");
  await control(page, "Model").selectOption("dubins");
  await expect(badge(page)).not.toContainText("needs mending");
  expect((await scene(page)).agents.map(({ type }) => type)).toEqual(["cart", "cart"]);
});

test("the JSON editor and the scene follow each other", async ({ page }) => {
  await button(page, "JSON").click();
  const text = control(page, "Scenario as JSON");
  await replaceJson(
    page,
    '{ // mine\n"agents": [{"model": "unicycle", "start": {"x": 0}, "gaol": {"x": 1}}]}',
  );
  await expect(page.getByRole("alert")).toContainText(/Line 2.*goal/);
  expect((await scene(page)).agents).toHaveLength(2);
  await button(page, "Edit").click();
  await button(page, "JSON").click();
  await expect(text).toContainText("gaol");

  await replaceJson(
    page,
    '{ // mine\n"agents": [{"model": "unicycle", "start": {"x": 0}, "goal": {"x": 1}}]}',
  );
  expect((await scene(page)).agents).toHaveLength(1);
  await expect(text).toContainText("// mine");
  await enter(page, "Scene name", "From outside");
  await expect(text).toContainText('"name": "From outside"');
});
