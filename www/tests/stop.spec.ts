// STOP in every state of the page. A second page arms, so that this one can be in any state first.
import { expect, type Page, type WebSocketRoute } from "@playwright/test";
import { test as base } from "./binary";
import { phase } from "./lab";
import { button, control, PAUSED } from "./user";

interface Lab {
  link: string;
  /** Arms the robots from the other page, does `act`, and expects that STOP ends the run. */
  isStoppedBy: (act: () => Promise<unknown>) => Promise<void>;
}

const test = base.extend<{ lab: Lab }>({
  lab: async ({ page, browser, leeway }, use) => {
    const link = (await leeway.serve("--demo")).replace("example=demo", "example=corridor");
    const operator = await browser.newPage({ reducedMotion: "reduce" });
    await operator.goto(link);
    await button(operator, "Put simulated robots at the starts").click();
    await use({
      link,
      async isStoppedBy(act) {
        await button(operator, "Arm").click();
        await expect(page.locator(".header .lab-stop")).toContainText("Armed");
        await act();
        await expect(phase(operator)).toHaveText("Robots idle");
        await expect(operator.getByText("STOP was pressed.")).toBeVisible();
        await expect(page.locator(".header .lab-stop")).toContainText("Robots idle");
      },
    });
    await operator.close();
  },
});

test.use(PAUSED);

/** The middle of the top bar's STOP, which must be whole on the screen. */
async function stopPlace(page: Page): Promise<[number, number]> {
  const stop = page.locator(".header .lab-stop button");
  await expect(stop).toBeInViewport({ ratio: 1 });
  const { x, y, width, height } = (await stop.boundingBox()) ?? { x: 0, y: 0, width: 0, height: 0 };
  return [x + width / 2, y + height / 2];
}

/** By place and not by element: whatever lies on top there gets the press. */
const clickStop = async (page: Page) => page.mouse.click(...(await stopPlace(page)));
const tapStop = async (page: Page) => page.touchscreen.tap(...(await stopPlace(page)));

async function fromMenu(page: Page, item: string): Promise<void> {
  await button(page, "Menu").click();
  await button(page, item).click();
}

const STATES: Record<string, (page: Page) => Promise<void>> = {
  "the Share dialog": (page) => button(page, "Share").click(),
  "the Scenes dialog": (page) => button(page, "Scenes").click(),
  "the Shortcuts dialog": (page) => fromMenu(page, "Shortcuts"),
  "the menu": (page) => button(page, "Menu").click(),
  "a text field": (page) => control(page, "Scene name").click(),
  async "the JSON editor"(page) {
    await button(page, "JSON").click();
    await control(page, "Scenario as JSON").click();
  },
  async "a list of choices"(page) {
    await button(page, "Edit").click();
    await button(page, "east").click();
    await control(page, "Model").click();
  },
};

for (const [state, enter] of Object.entries(STATES)) {
  test(`STOP and its keys work from ${state}`, async ({ page, lab }) => {
    for (const way of ["a click", "Escape", "Space"]) {
      const act = () => (way === "a click" ? clickStop(page) : page.keyboard.press(way));
      await page.goto(lab.link);
      await expect(phase(page)).toHaveText("Robots idle");
      await enter(page);
      await test.step(way, () => lab.isStoppedBy(act));
    }
  });
}

test("the keys work during a drag, whichever modifier it has", async ({ page, lab }) => {
  await page.goto(lab.link);
  for (const keys of ["Escape", "Shift+Escape", "Alt+Space", "Control+Space"]) {
    await lab.isStoppedBy(async () => {
      await page.mouse.move(300, 300);
      await page.mouse.down();
      await page.mouse.move(400, 350);
      await page.keyboard.press(keys);
    });
    await page.mouse.up();
  }
});

test("nothing of the browser's opens over moving robots", async ({ page, lab }) => {
  let choosers = 0;
  page.on("filechooser", () => choosers++);
  await page.goto(lab.link);
  await lab.isStoppedBy(async () => {
    await fromMenu(page, "Open a file");
    await expect(page.getByRole("alert")).toContainText("Not while robots may move");
    await page.evaluate(() =>
      addEventListener("contextmenu", (event) => (document.title = `${event.defaultPrevented}`)),
    );
    await page.mouse.click(300, 300, { button: "right" });
    await expect(page).toHaveTitle("true");
    await button(page, "Share").click();
    await expect(page.getByRole("dialog")).toContainText("Not while robots may move");
    await clickStop(page);
  });
  expect(choosers).toBe(0);
  await expect(button(page, "Scenario (JSON)")).toBeEnabled();
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 320, height: 568 }, hasTouch: true, isMobile: true });

  test("STOP works over the menu and each dialog, and after a turn", async ({ page, lab }) => {
    for (const [state, enter] of Object.entries(STATES).slice(0, 4)) {
      await page.goto(lab.link);
      await enter(page);
      await test.step(state, () => lab.isStoppedBy(() => tapStop(page)));
    }
    await button(page, "Scenes").tap();
    await page.setViewportSize({ width: 701, height: 320 });
    await lab.isStoppedBy(() => tapStop(page));
    await button(page, "Close").tap();
    await expect(page.locator("dialog")).toHaveCount(0);
  });

  test("a second finger stops while the first drags or scrolls", async ({ page, context, lab }) => {
    await page.goto(lab.link);
    const screen = await context.newCDPSession(page);
    for (const under of ["#scene", ".panel"]) {
      await lab.isStoppedBy(async () => {
        const [x, y] = await stopPlace(page);
        const top = (await page.locator(under).boundingBox())?.y ?? NaN;
        const first = { id: 0, x: 4, y: top + 5 };
        for (const [type, touchPoints] of [
          ["touchStart", [{ ...first, y: top + 50 }]],
          ["touchMove", [first]],
          ["touchStart", [first, { id: 1, x, y }]],
          ["touchEnd", []],
        ] as const)
          await screen.send("Input.dispatchTouchEvent", { type, touchPoints: [...touchPoints] });
      });
    }
  });
});

/** Stands between the page and the companion, to hold back answers or cut the line. */
async function tapTheLine(page: Page) {
  const line = { mute: false, cut: false, route: undefined as WebSocketRoute | undefined };
  await page.routeWebSocket(/\/page\/v1/, (route) => {
    if (line.cut) return route.close();
    line.route = route;
    route.connectToServer().onMessage((message) => line.mute || route.send(message));
  });
  return line;
}

test("a STOP with no connection says so, and goes out once there is one", async ({ page, lab }) => {
  const line = await tapTheLine(page);
  await page.goto(lab.link);
  await lab.isStoppedBy(async () => {
    line.cut = true;
    await line.route?.close();
    await expect(page.getByText("STOP cannot reach them")).toBeVisible();
    await button(page, "Share").click();
    await clickStop(page);
    await expect(page.locator("dialog")).toHaveCount(0);
    await expect(page.getByText("There is no connection to the companion")).toBeVisible();
    line.cut = false;
  });
});

test("Space right after Arm stops, and does not press Arm again", async ({ page, lab }) => {
  const line = await tapTheLine(page);
  await page.goto(lab.link);
  await expect(button(page, "Arm")).toBeEnabled();
  line.mute = true;
  await button(page, "Arm").click();
  await page.keyboard.press("Space");
  line.mute = false;
  await expect(page.getByText("STOP was pressed.")).toBeVisible();
  await expect(phase(page)).toHaveText("Robots idle");
});
