// Editing several things, bodies and costs, and the pointer's other ways.
import { expect, test } from "./fixtures";
import {
  badge,
  button,
  certified,
  control,
  drag,
  draw,
  enter,
  near,
  openExample,
  openScene,
  PAUSED,
  pixelMap,
  scene,
  unfold,
} from "./user";

test.use(PAUSED);

const rover = (name: string, y: number) => ({
  name,
  model: "dubins",
  start: { x: 0, y },
  goal: { x: 2, y },
});
const post = { shape: "circle", center: [1, 0.5], radius: 0.1 };

test("a robot is clicked where it is now, and its copy is edited with it", async ({ page }) => {
  await openScene(page, {
    agents: [
      rover("a", 0),
      { ...rover("b", 1), limits: { speed: [-0.2, 0.6], turn_rate: [-1, 1] } },
    ],
  });
  const at = await pixelMap(page);
  await certified(page);
  await page.getByRole("slider", { name: "Time" }).fill("40");
  await page.mouse.click(...at([1, 1]));
  await expect(control(page, "Name")).toHaveValue("b");
  await page.keyboard.press("Control+d");
  await expect(control(page, "Name")).toHaveValue("b2");
  await page.locator("#scene").press("Control+a");
  await enter(page, "Radius", "0.07");
  await unfold(page, "Limits");
  await page.getByLabel(/^Limit on speed.*high/i).fill("0.45");
  await page.keyboard.press("Enter");
  const { agents } = await scene(page);
  expect(agents.map(({ radius, limits }) => [radius, limits?.speed?.[1]])).toEqual(
    Array(3).fill([0.07, 0.45]),
  );
  expect(agents[2]?.limits).toEqual({ speed: [-0.2, 0.45], turn_rate: [-1, 1] });
});

test("the context menu and paste act at the pointer, and Space drags the view", async ({
  page,
}) => {
  await openScene(page, { agents: [rover("a", 0), rover("b", 1)], obstacles: [post] });
  const at = await pixelMap(page);
  await page.mouse.click(...at([1, 0.5]), { button: "right" });
  await page.getByRole("menuitem", { name: "Copy" }).click();
  await page.mouse.click(...at([1.5, 0.5]), { button: "right" });
  await page.keyboard.press("ArrowUp");
  await page.keyboard.press("ArrowUp");
  await page.keyboard.press("Enter");
  await page.mouse.move(...at([0.5, 0.6]));
  await page.keyboard.press("Control+v");
  const centres = [
    [1, 0.5],
    [1.5, 0.5],
    [0.5, 0.6],
  ].map((center) => ({ center: center.map(near) }));
  expect((await scene(page)).obstacles).toMatchObject(centres);

  const [x, y] = at([1, 0.5]);
  await page.keyboard.down("Space");
  await drag(page, [x, y], [x + 60, y]);
  await page.keyboard.up("Space");
  await expect(button(page, "Play")).toBeVisible();
  expect((await scene(page)).obstacles).toMatchObject(centres);
  expect((await pixelMap(page))([1, 0.5])[0]).toBeCloseTo(x + 60, -0.5);
});

test("a disc becomes a rectangle, and a cost is typed", async ({ page }) => {
  await openScene(page, { agents: [rover("a", 0)], obstacles: [{ ...post, radius: -1 }] });
  await expect(badge(page)).toContainText("Obstacle 1, radius");
  await button(page, "Show the field").click();
  await enter(page, "Radius", "0.1");
  await page.locator("#scene").press("Escape");
  await button(page, "a").click();
  await button(page, "Use a rectangle that holds the disc").click();
  await enter(page, "Size length", "0.4");
  await unfold(page, "Cost");
  await control(page, "Cost Each step").fill("(y + 1)^2 + z");
  await expect(page.locator(".expression mark")).toHaveText("z");
  await control(page, "Cost Each step").fill("0.01 * (y + 1)^2");
  await certified(page);
  const [robot] = (await scene(page)).agents;
  expect(robot?.cost?.running).toBe("0.01 * (y + 1)^2");
  expect(JSON.stringify(robot?.body)).toContain("[0.2,");
});

test("a pair's costs follow a new name, and a model names its robots", async ({ page }) => {
  await openExample(page, "race");
  await button(page, "leader").click();
  await enter(page, "Name", "pole");
  await certified(page);
  expect((await scene(page)).interactions).toMatchObject([{ a: "pole", b: "chaser" }]);
  await openExample(page, "satellite");
  await button(page, "Models").click();
  await expect(page.getByText("Used by satellite")).toBeVisible();
});

test("after choosing a model a key takes its tool, and a level drag makes a thin wall", async ({
  page,
}) => {
  await openScene(page, { agents: [rover("a", 0)] });
  await button(page, "a").click();
  await control(page, "Model").focus();
  await control(page, "Model").selectOption({ label: "unicycle" });
  for (const key of ["i", "c"]) await page.keyboard.press(key);
  await expect(button(page, "Circle")).toHaveAttribute("aria-pressed", "true");
  await draw(page, "p", [300, 550], [500, 550]);
  await draw(page, "p", [600, 480], [600, 580]);
  await certified(page);
  expect(await scene(page)).toMatchObject({
    agents: [{ model: "unicycle" }],
    obstacles: [{ shape: "polygon" }, { shape: "polygon" }],
  });

  await button(page, "Models").click();
  await page.getByRole("button", { name: /^point A point/ }).click();
  await expect(page.getByText("d/dt =")).toHaveCount(2);
  await page.getByLabel("The equations give the next state").check();
  await expect(page.getByText("next =")).toHaveCount(2);
});
