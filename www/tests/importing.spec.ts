import AxeBuilder from "@axe-core/playwright";
import type { Page } from "@playwright/test";
import { expect, test } from "./fixtures";
import {
  CUBE_BT,
  HALL_PGM,
  HALL_YAML,
  LSC_MISSION,
  PARKING_YAML,
  PILLARS_MAP,
  YARD_MAP,
  YARD_SCEN,
} from "./maps";
import { colorAt } from "./pixels";
import { badge, button, certified, control, drag, draw, dropFiles, enter } from "./user";
import { near, openExample, openFile, PAUSED, pixelMap, scene } from "./user";

test.use(PAUSED);

const dialog = (page: Page) => page.getByRole("dialog");
const sceneName = (page: Page) => control(page, "Scene name");

test("a ROS map asks for its image, opens in view for robots, and is one step to undo", async ({
  page,
}) => {
  await openExample(page);
  await enter(page, "Scene name", "Mine");
  await openFile(page, "hall.yaml", HALL_YAML);
  await expect(dialog(page)).toContainText("hall.yaml needs the file maps/hall.pgm");
  await dropFiles(page, { "hall.pgm": "P2 8 4 255 0" });
  await expect(dialog(page).getByRole("alert")).toContainText("hall.pgm");
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    button(page, "Choose the file").click(),
  ]);
  await chooser.setFiles({ name: "hall.pgm", mimeType: "", buffer: Buffer.from(HALL_PGM) });
  await expect(sceneName(page)).toHaveValue("hall");
  await expect(dialog(page)).toHaveCount(0);
  await expect(badge(page)).toContainText("No robots yet");
  await expect(button(page, "Robot")).toHaveAttribute("aria-pressed", "true");

  await button(page, "Undo").click();
  await expect(sceneName(page)).toHaveValue("Mine");
  await button(page, "Redo").click();

  const at = await pixelMap(page);
  const canvas = await page.locator("#scene").boundingBox();
  expect((at([14, 20])[0] - at([10, 20])[0]) / (canvas?.width ?? NaN)).toBeCloseTo(0.84, 1);
  await expect.poll(async () => (await colorAt(page, at([12.25, 21.6])))[1]).toBeLessThan(225);
  await draw(page, "r", at([11, 20.4]), at([13, 20.4]));
  await certified(page);
  expect(await scene(page)).toMatchObject({
    horizon: "auto",
    agents: [{ start: { x: near(11), y: near(20.4) } }],
  });
  await button(page, "Scenes").click();
  await expect(control(page, "Your scenes").locator("strong")).toHaveText(["hall", "Mine"]);
});

test("an image of another name is called so, and can stand in", async ({ page }) => {
  await openExample(page);
  await dropFiles(page, { "hall.yaml": HALL_YAML, "yard.pgm": HALL_PGM });
  await expect(dialog(page).getByRole("alert")).toHaveText(
    "You gave yard.pgm, which is not hall.pgm.",
  );
  await button(page, "Use it in place of hall.pgm").click();
  await expect(sceneName(page)).toHaveValue("hall");
});

test("an LSC mission says that it lacks its world, and opens with it in 3D", async ({ page }) => {
  await openExample(page);
  await dropFiles(page, { "flight.json": LSC_MISSION });
  await expect(page.getByText("open it together with its world")).toBeVisible();
  await dropFiles(page, { "flight.json": LSC_MISSION, "cube.bt": CUBE_BT });
  await expect(button(page, "3D view")).toHaveAttribute("aria-pressed", "true");
  await certified(page);
  expect(await scene(page)).toMatchObject({ obstacles: [{ z: [near(0), near(0.8)] }] });
});

test("MovingAI tasks ask for their map and a number, and the core judges the number", async ({
  page,
}) => {
  await openExample(page);
  await dropFiles(page, { "yard.scen": YARD_SCEN });
  await expect(dialog(page)).toContainText("needs the file yard.map");
  await dropFiles(page, { "yard.map": YARD_MAP });
  await expect(control(page, "Number of robots")).toBeFocused();
  await expect(control(page, "Number of robots")).toHaveValue("3");
  await enter(page, "Number of robots", "7");
  await expect(dialog(page).getByRole("alert")).toContainText("lists only 3 robots");
  const { violations } = await new AxeBuilder({ page }).include("dialog").analyze();
  expect(violations.map(({ id }) => id)).toEqual([]);
  await enter(page, "Number of robots", "2");
  await expect(sceneName(page)).toHaveValue("yard");
  await certified(page);
  expect((await scene(page)).agents).toHaveLength(2);
});

test("a floor plan asks for its scale, and giving up changes nothing", async ({ page }) => {
  await openExample(page);
  const before = await scene(page);
  const name = "<img src=x>.pgm";
  await dropFiles(page, { [name]: HALL_PGM });
  await expect(page.getByRole("heading", { name: `Import ${name}` })).toBeVisible();
  await expect(dialog(page)).toContainText("8 × 4 pixels");
  await page.keyboard.press("Escape");
  await expect(dialog(page)).toHaveCount(0);
  expect(await scene(page)).toEqual(before);
  await expect(button(page, "Undo")).toBeDisabled();

  await dropFiles(page, { [name]: HALL_PGM });
  await enter(page, "Metres to a pixel", "wide");
  await expect(dialog(page).getByRole("alert")).toHaveText("Type a number.");
  await enter(page, "Metres to a pixel", "0,25");
  await expect(badge(page)).toContainText("No robots yet");
  expect((await scene(page)).arena).toEqual({ x: [0, 2], y: [0, 1] });
});

test("a db-CBS problem opens at once, takes more robots, and can lose a goal", async ({ page }) => {
  await openExample(page);
  await dropFiles(page, { "parking.yaml": PARKING_YAML });
  await expect(sceneName(page)).toHaveValue("parking");
  await certified(page);
  const at = await pixelMap(page);
  await draw(page, "r", at([3.3, 1]), at([3.3, 2]));
  expect((await scene(page)).agents[2]?.goal?.heading).toBeCloseTo(Math.PI / 2, 1);
  await certified(page);
  await control(page, "Has a goal").uncheck();
  await expect(control(page, "Weakened")).toContainText("goal tolerance on x, y");
  await certified(page);
});

test("files that cannot be imported are named, and the scene stays", async ({ page }) => {
  await openExample(page);
  await dropFiles(page, { "notes.md": "Buy milk." });
  await expect(page.getByRole("alert")).toContainText(/notes.md was not opened.*no format/);
  await dropFiles(page, { "yard.map": YARD_MAP, "parking.yaml": PARKING_YAML });
  await expect(page.getByRole("alert").last()).toContainText("one map at a time");
  await expect(sceneName(page)).toHaveValue("Narrow corridor");
  await expect.poll(() => page.workers().length).toBe(1);
});

test("a thousand obstacles are not drawn again for each frame of playback", async ({ page }) => {
  await openExample(page);
  await dropFiles(page, { "pillars.map": PILLARS_MAP });
  await expect(page.getByText("And 1024 obstacles")).toBeVisible();
  const at = await pixelMap(page);
  await page.locator("#scene").press("r");
  await drag(page, at([45, 48]), at([47, 48]));
  await certified(page);
  await expect(control(page, "Finding")).toContainText("runs fail");
  const corners = await page.evaluateHandle(async () => {
    // The runs are drawn a frame after their finding, which may resize the canvas for another.
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    const drawn = { count: 0 };
    // eslint-disable-next-line @typescript-eslint/unbound-method -- It is called on a path below.
    const { lineTo } = Path2D.prototype;
    Path2D.prototype.lineTo = function (x, y) {
      drawn.count++;
      lineTo.call(this, x, y);
    };
    return drawn;
  });
  await control(page, "Time").fill("5");
  await expect.poll(() => corners.evaluate(({ count }) => count)).toBeGreaterThan(0);
  expect(await corners.evaluate(({ count }) => count)).toBeLessThan(1024);
});

test("a start that is dragged into a map's wall is refused, during the drag and after", async ({
  page,
}) => {
  await openExample(page);
  await dropFiles(page, { "pillars.map": PILLARS_MAP });
  await expect(sceneName(page)).toHaveValue("pillars");
  const at = await pixelMap(page);
  await draw(page, "r", at([45, 48]), at([39, 48]));
  await certified(page);
  await page.mouse.move(...at([45, 48]));
  await page.mouse.down();
  await page.mouse.move(...at([52.5, 49.5]), { steps: 3 });
  await expect(badge(page)).toContainText(/Not solved.*obstacle/);
  await page.mouse.up();
  await expect(badge(page)).toContainText(/needs mending.*obstacle/);
});
