// No work is lost: not to an undo, a bad value, a press elsewhere or a reload.
import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { inflateSync } from "node:zlib";
import type { Page } from "@playwright/test";
import type { Scenario } from "../src/core/types";
import { expect, test } from "./fixtures";
import {
  badge,
  button,
  certified,
  control,
  download,
  draw,
  enter,
  openFile,
  openScene,
  PAUSED,
  plan,
  replaceJson,
  saved,
  scene,
  unfold,
} from "./user";

test.use(PAUSED);

const ROVER = { name: "rover", model: "integrator", start: { x: 0, y: 0 }, goal: { x: 2 } };
const PILLAR = { shape: "circle", center: [1, 0.05], radius: 0.2 };
const SCENE = { steps: 40, agents: [ROVER], obstacles: [PILLAR] };

const json = (page: Page) => control(page, "Scenario as JSON");

/** The steps of each stored scene, by name, read without the page's code. */
async function stored(page: Page): Promise<Record<string, number>> {
  const records = await page.evaluate(() => Object.entries<string>(localStorage));
  const scenes = records.filter(([key]) => key.startsWith("leeway.scene."));
  return Object.fromEntries(
    scenes.map(([, text]) => {
      const { name, link } = JSON.parse(text) as { name: string; link: string };
      const packed = Buffer.from(link.split("scene=1.")[1] ?? "", "base64url");
      const { scenario } = JSON.parse(inflateSync(packed).toString()) as { scenario: Scenario };
      return [name, scenario.steps];
    }),
  );
}

async function pressScene(page: Page, name: string): Promise<void> {
  await button(page, "Scenes").click();
  await control(page, "Your scenes")
    .getByRole("button", { name: new RegExp(`^${name}`) })
    .click();
}

async function choose(page: Page, name: string): Promise<void> {
  await pressScene(page, name);
  // The name alone does not tell, where the open scene is chosen again.
  await expect(page.locator("dialog")).toHaveCount(0);
  await expect(control(page, "Scene name")).toHaveValue(name);
}

/** Asks the tab, since the editor is loaded on demand and a second press would close it. */
async function showJson(page: Page): Promise<void> {
  const tab = button(page, "JSON");
  if ((await tab.getAttribute("aria-expanded")) !== "true") await tab.click();
}

for (const seed of [1, 2, 3]) {
  test(`no saved scene changes unless it is edited, under seed ${seed}`, async ({ page }) => {
    let state = seed;
    const pick = (count: number) => (state = (state * 48271) % 2147483647) % count;
    const expected: Record<string, number> = {};
    const shown = async () => {
      const text = await json(page).innerText();
      const [, name = "", steps] = /"name": "(\w+)"[^]*?"steps": (\d+)/.exec(text) ?? [];
      return [name, Number(steps)] as const;
    };
    const type = async (name: string, steps: number) => {
      await replaceJson(page, JSON.stringify({ name, ...SCENE, steps }, null, 1));
      await json(page).blur();
    };
    await page.goto("./");
    await showJson(page);
    for (const name of ["Alpha", "Beta", "Gamma"]) {
      await openFile(page, `${name}.json`, JSON.stringify({ name, ...SCENE }));
      await expect(control(page, "Scene name")).toHaveValue(name);
      await showJson(page);
      await type(name, (expected[name] = 41));
      await saved(page);
    }
    let present = "Gamma";
    for (let step = 0; step < 16; step++) {
      const action = pick(5);
      if (action === 0) await type(present, (expected[present] = 42 + step));
      else if (action === 1) await page.reload();
      else if (action === 2) {
        // Each may take back an edit, but only one of the scene that is then open.
        if (pick(2)) await json(page).press("Control+z");
        else await page.locator("#scene").press("Control+z");
        await json(page).blur();
        present = await control(page, "Scene name").inputValue();
        if (!(present in expected)) await choose(page, (present = "Alpha"));
        await showJson(page);
        const [name, steps] = await shown();
        expect(name).toBe(present);
        if (steps !== 40) expected[present] = steps;
        else await type(present, expected[present] ?? 0);
      } else {
        await choose(page, (present = Object.keys(expected)[pick(3)] ?? ""));
        await showJson(page);
        await json(page).press("Control+z");
        await json(page).blur();
      }
      await showJson(page);
      await saved(page);
      expect(await shown()).toEqual([present, expected[present]]);
      expect(await stored(page)).toEqual(expected);
    }
  });
}

test("nothing can be edited while a chosen scene waits for storage", async ({ page }) => {
  await openScene(page, SCENE);
  await enter(page, "Scene name", "Slow");
  await saved(page);
  const release = await page.evaluateHandle(async () => {
    const request = indexedDB.open("leeway");
    await new Promise((done) => (request.onsuccess = done));
    const plans = request.result.transaction("plans", "readwrite").objectStore("plans");
    let isHeld = true;
    const hold = () => void (isHeld && (plans.count().onsuccess = hold));
    hold();
    return () => void (isHeld = false);
  });
  await pressScene(page, "Slow");
  await expect(page.locator("dialog:modal")).toBeVisible();
  await release.evaluate((release) => release());
  await expect(page.locator("dialog")).toHaveCount(0);
});

test("a delay that is no whole number is refused, and later edits are saved", async ({ page }) => {
  await openScene(page, SCENE);
  await page.locator("#scene").press("]");
  await unfold(page, "Sensors");
  await enter(page, "Delay", "0.2");
  await expect(page.getByText(/type a whole number/i)).toBeVisible();
  await enter(page, "Scene name", "Later");
  await saved(page);
  expect(await stored(page)).toEqual({ Later: 40 });
});

test("a scene that no link can hold is saved all the same", async ({ page }) => {
  const scenario = { name: "Odd", dt: 0.1, ...SCENE, agents: [{ ...ROVER, delay: 0.2 }] };
  const link = `draft=${JSON.stringify({ scenario, options: {} })}`;
  await page.goto("./");
  await certified(page);
  await page.evaluate((link) => {
    const record = { version: 1, name: "Odd", saved: "2026-01-01T00:00:00Z", link };
    localStorage.setItem("leeway.scene.odd", JSON.stringify(record));
  }, link);
  await page.reload();
  await choose(page, "Odd");
  await enter(page, "Scene name", "Still odd");
  await saved(page);
  await page.reload();
  await expect(control(page, "Scene name")).toHaveValue("Still odd");
  await expect(badge(page)).toContainText("needs mending");
  await button(page, "Share").click();
  await expect(page.getByText("has no link yet")).toBeVisible();
});

test("JSON with a mistake turns the badge, and outlasts a drag", async ({ page }) => {
  await openScene(page, SCENE);
  await button(page, "JSON").click();
  await replaceJson(page, '{"steps": 55, "agents": [}');
  await expect(badge(page)).toContainText("The JSON has a mistake");
  await draw(page, "c", [300, 200], [330, 200]);
  await showJson(page);
  await expect(json(page)).toContainText('"steps": 55');
  await expect(page.getByText("Not saved")).toBeVisible();
  await page.getByRole("button", { name: /^Discard this text/ }).click();
  await certified(page);
  expect((await scene(page)).obstacles).toHaveLength(2);
});

test("a state cannot be renamed to what is no name", async ({ page }) => {
  const equations = { x: "vx", y: "0", vx: "u" };
  const cart = { states: ["x", "y", "vx"], inputs: ["u"], equations, position: ["x", "y"] };
  await openScene(page, { models: { cart }, agents: [{ ...ROVER, model: "cart" }] });
  await button(page, "Models").click();
  await page.getByRole("button", { name: /^cart/ }).click();
  for (const name of ["v x", "t", "speed"]) await enter(page, "State vx name", name);
  expect((await scene(page)).models?.cart?.equations).toEqual({ x: "speed", y: "0", speed: "u" });
});

test("Backspace takes back a polygon's corner, and never the selection", async ({ page }) => {
  await openScene(page, SCENE);
  await page.locator("#scene").press("]");
  await page.locator("#scene").press("p");
  await page.mouse.click(250, 150);
  for (let count = 0; count < 2; count++) await page.keyboard.press("Backspace");
  await page.mouse.click(300, 200);
  await page.mouse.click(360, 200);
  await page.mouse.click(330, 250);
  await page.keyboard.press("Enter");
  const { agents, obstacles } = await scene(page);
  expect(agents).toHaveLength(1);
  expect(obstacles?.[1]).toMatchObject({ points: { length: 3 } });
});

test("a name needs no Enter", async ({ page }) => {
  await openScene(page, SCENE);
  await page.locator("#scene").press("]");
  await control(page, "Name").fill("scout");
  await page.mouse.click(300, 200);
  await control(page, "Scene name").fill("Typed");
  await page.reload();
  await expect(control(page, "Scene name")).toHaveValue("Typed");
  expect((await scene(page)).agents[0]?.name).toBe("scout");
});

test("a chosen plan stays through a new name, a reload and the HTML files", async ({
  page,
}, info) => {
  const side = async () => Math.sign((await plan(page)).agents[0]?.states[20]?.[1] ?? 0);
  await openScene(page, SCENE);
  await certified(page);
  await page.locator("#scene").press("q");
  await button(page, "Next equilibrium").click();
  await expect(badge(page)).toContainText(/from the list.*Equilibrium 2 of/);
  await enter(page, "Scene name", "Chosen");
  await saved(page);
  expect(await side()).toBe(1);
  await page.reload();
  await expect(badge(page)).toContainText("from the list");
  expect(await side()).toBe(1);

  await enter(page, "Steps", "41");
  await expect(page.getByText("Undo brings your plan back")).toBeVisible();
  await button(page, "Undo").click();
  await expect(badge(page)).toContainText("from the list");

  writeFileSync(info.outputPath("kept.html"), await download(page, "Playground (HTML)"));
  await page.goto(pathToFileURL(info.outputPath("kept.html")).href);
  await expect(control(page, "Scene name")).toHaveValue("Chosen");
  await certified(page);
  expect(await side()).toBe(1);
});
