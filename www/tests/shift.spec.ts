// A lab at work: Chromium, the real companion and `leeway sim`.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { test } from "./binary";
import { phase } from "./lab";
import { button, PAUSED } from "./user";

test.use(PAUSED);

const LABS = join(import.meta.dirname, "../../labs");
const ERRORS = "--noise 0 --motor-lag 0.15 --gain-error 0.05 --pose-noise 0.004".split(" ");

test("tasks are drawn on the floor, done, cancelled and stopped", async ({ page, leeway }) => {
  const safety = "[safety]\npose_timeout = 30\ncommand_lifetime = 30\npage_timeout = 30";
  writeFileSync(
    join(leeway.folder, "lab.toml"),
    readFileSync(join(LABS, "porters.toml"), "utf8").replace(/lead = .*/g, "lead = 0.25") + safety,
  );
  leeway.env.LEEWAY_ROBOT_TOKEN = "the-robots-own-token";
  const link = await leeway.serve("--lab", "lab.toml");
  leeway.start("sim", join(LABS, "porters.json"), "--url", `ws://${new URL(link).host}`, ...ERRORS);
  await page.goto(link);
  await button(page, "Start work").click();
  await button(page, "Move the robots").click();
  const list = (name: string) => page.getByRole("list", { name });
  await expect(list("Events")).toContainText("cy is at work.");

  const { width = 0, height = 0 } = (await page.locator("#scene").boundingBox()) ?? {};
  const click = (x: number, y: number) =>
    page.locator("#scene").click({ position: { x: x * width, y: y * height } });
  await click(0.6, 0.3);
  await click(0.75, 0.3);
  await list("At work").getByRole("checkbox", { name: "cy" }).check();
  await button(page, "Patrol").click();
  await list("At work").getByRole("checkbox", { name: "cy" }).uncheck();
  await click(0.5, 0.5);
  await button(page, "Queue").click();
  await expect(list("Events")).toContainText("Task 2 is done by bo.");
  await expect(list("Robots")).toContainText(/bo-?0\.0\d, -?0\.0\d m/);

  // The hidden scene's verdict says nothing of these robots.
  await expect(page.locator(".badge")).toBeHidden();

  await button(page, "Leave: cy").click();
  await expect(list("Tasks")).toContainText("Patrol 1for cy");
  await button(page, "Cancel task 1").click();
  await expect(list("Tasks").getByRole("listitem")).toHaveCount(0);
  await page.keyboard.press("Escape");
  await expect(phase(page)).toHaveText("Robots idle");
  await expect(list("Tasks")).toHaveCount(0);
});
