// Chromium, the real companion and `leeway sim`, all on loopback.
import AxeBuilder from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";
import { test } from "./binary";
import { phase, simulatedLab } from "./lab";
import { patchesOf, ROBOT } from "./pixels";
import { button, control, PAUSED, shareLink } from "./user";

test.use(PAUSED);

async function launch(page: Page): Promise<void> {
  await button(page, "Arm").click();
  await button(page, "Run").click();
  await expect(phase(page)).toHaveText("Running");
}

test("the lab scenario runs inside its tubes, replays, and calibrates", async ({
  page,
  leeway,
}) => {
  await page.goto(await simulatedLab(leeway, 30));
  await expect(page.getByText("6 of 6 live")).toBeVisible();
  // A run is brought into view, wherever that was.
  for (let press = 0; press < 20; press++) await page.locator("#scene").press("ArrowUp");
  await expect.poll(() => patchesOf(page, ROBOT, [3, 3])).toEqual([]);
  await launch(page);
  await expect.poll(() => patchesOf(page, ROBOT, [3, 3])).not.toEqual([]);
  await expect(page.locator(".legend")).not.toHaveAttribute("open");
  await expect(page.getByText("The plan has run to its end.")).toBeVisible();

  const tubeShares = page.getByRole("table").locator("tbody td:first-of-type");
  await expect(tubeShares).toHaveCount(6);
  const shares = await tubeShares.allTextContents();
  for (const share of shares.map(parseFloat)) {
    expect(share).toBeGreaterThan(0);
    expect(share).toBeLessThan(100);
  }

  await expect(phase(page)).toHaveText("Robots idle");
  await expect(page.getByText(/a1 is off its start by [\d.]+ (m|rad) in/)).toBeVisible();
  await expect(page.getByRole("img", { name: "Failed:" })).toBeHidden();
  await expect(page.getByText("Drag a start or a goal")).toBeHidden();
  await button(page, "Plots").click();
  await expect(
    page.getByRole("figure", { name: "Measured east against its tube" }).locator("canvas"),
  ).toBeVisible();
  await button(page, "Lab").click();
  await expect(button(page, "Arm")).toBeDisabled();
  await button(page, "Replay").click();
  await page.getByRole("slider", { name: "Time in the replay" }).press("End");
  await expect(page.locator(".lab-bar")).toContainText("12.0 / 12.0 s");
  await expect(tubeShares).toHaveText(shares);
  const { violations } = await new AxeBuilder({ page }).analyze();
  expect(violations.filter(({ impact }) => impact === "serious" || impact === "critical")).toEqual(
    [],
  );

  await button(page, "Calibrate noise from the ticked runs").click();
  await expect(page.getByText("The noise bounds of a0, a1, a2, b0, b1, b2")).toBeVisible();
  await expect(button(page, "Back to the scene")).toBeHidden();
});

test("the demo stops on a key, from another page, and when its page closes", async ({
  page,
  context,
  leeway,
}) => {
  const link = await leeway.serve("--demo");
  await page.goto(link.replace("example=demo", "example=corridor"));
  await expect(page.getByText(/east is off its start/)).toBeVisible();
  await button(page, "Put simulated robots at the starts").click();
  await launch(page);
  const title = await control(page, "Scene name").inputValue();
  await button(page, "Scenes").click();
  await page.getByRole("button", { name: /^Pucks/i }).click();
  await expect(page.getByText("is shown once you leave the run")).toBeVisible();
  await expect(control(page, "Scene name")).toHaveValue(title);
  await button(page, "Undo").click();
  await page.keyboard.press("Space");
  await expect(page.getByText("STOP was pressed.")).toBeVisible();

  const other = await context.newPage();
  await other.goto(link.replace("example=demo", "example=lab"));
  await button(page, "Put simulated robots at the starts").click();
  await button(page, "Arm").click();
  await expect(other.getByText("Another page or a program is in control.")).toBeVisible();
  await expect(button(other, "Run")).toBeDisabled();
  await button(other, "STOP").click();
  await expect(phase(page)).toHaveText("Robots idle");

  await button(page, "Arm").click();
  await expect(phase(other)).toHaveText("Armed");
  await page.close();
  await expect(other.getByText("The page in control has closed.")).toBeVisible();
  await button(other, "Start from where the robots are").click();
  await expect(other.getByText("A new scene has the lab's robots.")).toBeVisible();
  await expect(button(other, "Arm")).toBeEnabled();
});

test("a page that loads slowly joins with the whole solver, and shows the armed run", async ({
  page,
  browser,
  leeway,
}) => {
  const link = await leeway.serve("--demo");
  const operator = await browser.newPage({ reducedMotion: "reduce" });
  await operator.goto(link);
  await button(operator, "Arm").click();
  await expect(phase(operator)).toHaveText("Armed");

  const steps: string[] = [];
  page.on("websocket", () => steps.push("socket"));
  await page.route(/\.wasm$/, async (route) => {
    await page.waitForTimeout(1000);
    steps.push("solver");
    await route.continue();
  });
  await page.goto(link);
  await expect(phase(page)).toHaveText("Armed");
  expect(steps).toEqual(["solver", "solver", "socket"]);
  await expect(page.locator(".lab-bar")).toBeVisible();
  await operator.close();
});

test("a frozen page stops the robots", async ({ page, leeway }) => {
  await page.goto(await simulatedLab(leeway, 5));
  await button(page, "Arm").click();
  await expect(phase(page)).toHaveText("Armed");
  await page.evaluate(() => {
    const end = performance.now() + 6000;
    while (performance.now() < end);
  });
  await expect(page.getByText("The page in control was silent")).toBeVisible();
  await expect(button(page, "Run")).toBeDisabled();
});

test("a shared link holds no token, and opens no connection", async ({ page, browser, leeway }) => {
  const link = await leeway.serve("--demo");
  const token = new URL(link).searchParams.get("token") ?? "";
  await page.goto(link);
  await expect(phase(page)).toHaveText("Robots idle");
  expect(page.url()).not.toContain(token);
  const shared = await shareLink(page);
  expect(shared).not.toContain(token);

  const visitor = await browser.newPage();
  const sockets: string[] = [];
  visitor.on("websocket", (socket) => sockets.push(socket.url()));
  await visitor.goto(shared);
  await expect(button(visitor, "Share")).toBeVisible();
  await expect(button(visitor, "STOP")).toBeHidden();
  expect(sockets).toEqual([]);
  await visitor.close();
});
