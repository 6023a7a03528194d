import type { Page } from "@playwright/test";
import type { Point } from "../src/core/types";
import { expect, test } from "./fixtures";
import {
  badge,
  button,
  certified,
  control,
  draw,
  enter,
  openExample,
  pixelMap,
  plan,
  saved,
  scene,
  unfold,
  PAUSED,
} from "./user";

test.use(PAUSED);

/** Holds back the worker's replies until the returned function is called. */
async function holdReplies(page: Page): Promise<() => Promise<void>> {
  const [worker] = page.workers();
  const release = await worker?.evaluateHandle(() => {
    const [send, held] = [postMessage.bind(self), [] as unknown[]];
    self.postMessage = (reply: unknown) => void held.push(reply);
    return () => {
      self.postMessage = send;
      held.forEach((reply) => send(reply));
    };
  });
  return async () => release?.evaluate((run) => run());
}

/** Drags a goal of the corridor to (2.3, 0.6), and does not let go. */
async function holdGoalElsewhere(page: Page): Promise<void> {
  await openExample(page);
  const at = await pixelMap(page);
  await certified(page);
  await page.mouse.move(...at([2.5, 0.1]));
  await page.mouse.down();
  await page.mouse.move(...at([2.3, 0.6]));
  await expect(control(page, "Goal x")).not.toHaveValue("2.5");
  await certified(page);
}

test("the page opens on a solved example, and asks nothing of other hosts", async ({
  page,
  site,
}) => {
  const requests: string[] = [];
  page.context().on("request", (request) => requests.push(request.url()));
  await page.goto("./");
  await certified(page);
  await expect(page.getByText("Drag a start or a goal")).toBeVisible();
  await badge(page).getByRole("button").click();
  await expect(badge(page)).toContainText("Nash gap");

  await button(page, "Scenes").click();
  await expect(page.locator(".picture").first()).toHaveAttribute("data-solved", "true");
  await page.getByRole("button", { name: /^Doorway/ }).click();
  await expect(control(page, "Scene name")).toHaveValue("Doorway");
  expect(requests.filter((url) => new URL(url).origin !== new URL(site).origin)).toEqual([]);
});

test("the first picture needs only the first part of the solver, and others fetch the rest", async ({
  page,
}) => {
  const parts: string[] = [];
  page
    .context()
    .on("request", (request) => parts.push(...(/\w+(?=-[\w-]+\.wasm)/.exec(request.url()) ?? [])));
  await page.goto("./");
  await certified(page);
  expect(parts).toEqual(["first"]);
  await openExample(page, "parking");
  expect(parts).toContain("deferred");
});

test("drawing, saving and sharing never make the page wait for the rest of the solver", async ({
  page,
}) => {
  // Only the page's own thread is kept from it, and may not wait: Firefox would drop keys meanwhile.
  await page.addInitScript(() => {
    const given = fetch.bind(window);
    window.fetch = (address, ...rest) =>
      typeof address === "string" && address.includes("deferred")
        ? new Promise(() => {})
        : given(address, ...rest);
    XMLHttpRequest.prototype.send = () => reportError(new Error("The page waited for a request"));
  });
  await openExample(page);
  // A view that was moved is not fitted again.
  await page.locator("#scene").press("ArrowUp");
  await page.locator("#scene").press("ArrowDown");
  const at = await pixelMap(page);
  for (const taken of [
    [0, 0.5],
    [2, -0.1],
  ] satisfies Point[]) {
    await draw(page, "v", at([-2, 0.1]), at(taken));
    await expect(badge(page)).toContainText("needs mending");
    await button(page, "Undo").click();
    await certified(page);
  }
  const strokes: [string, Point, Point][] = [
    ["l", [-2, 0.1], [2, -0.1]],
    ["v", [2.5, 0.1], [2.4, 0.3]],
    ["c", [2, -1], [2.1, -1]],
    ["p", [2.3, -1.1], [2.6, -0.9]],
    ["z", [-0.8, -0.3], [-0.6, -0.3]],
    ["r", [0.7, -1.2], [1.2, -1.2]],
    ["w", [1, -1.2], [1, -1.2]],
    ["x", [1.2, -1.4], [1.7, -0.9]],
  ];
  for (const [tool, from, to] of strokes) {
    await draw(page, tool, at(from), at(to));
    await saved(page);
  }
  await page.getByRole("slider", { name: "Noise factor" }).press("ArrowLeft");
  await saved(page);
  expect(await scene(page)).toMatchObject({
    agents: [{}, {}, { waypoints: { length: 1 }, goal_region: {} }],
    obstacles: { length: 4 },
    noise_zones: { length: 1 },
    follow: { length: 1 },
    noise_factor: 0.84,
  });
});

test("stopping after a drag keeps the plan that the drag found", async ({ page }) => {
  await holdGoalElsewhere(page);
  const release = await holdReplies(page);
  await page.mouse.up();
  await page.locator("#scene").press("Control+.");
  await release();
  await expect(badge(page)).toContainText("stopped after");
  const { agents } = await plan(page);
  expect(agents[0]?.states.at(-1)?.[1]).toBeCloseTo(0.6, 1);
});

test("it solves during a drag, and offers no plan until the canonical one", async ({ page }) => {
  await holdGoalElsewhere(page);
  await expect(badge(page).getByRole("button")).toBeDisabled();
  await page.mouse.up();
  const { agents } = await plan(page);
  expect(agents[0]?.states.at(-1)?.[1]).toBeCloseTo(0.6, 1);
});

test("an old plan is never offered for a new scene, and the newest edit wins", async ({ page }) => {
  await openExample(page);
  await holdReplies(page);
  await enter(page, "Steps", "65");
  await expect(badge(page)).toContainText("Solving");
  // The worker may hold the plan of the edit by now, whatever the page has heard.
  await button(page, "Undo").click();
  await button(page, "Share").click();
  await expect(button(page, "Plan (JSON)")).toBeDisabled();
  await button(page, "Close").click();
  // The worker never answers again, so this edit has to replace it.
  await enter(page, "Steps", "70");
  await certified(page);
  expect((await plan(page)).agents[0]?.inputs).toHaveLength(70);
});

test("a solve can be stopped, and ends by itself at its time limit", async ({ page }) => {
  await openExample(page);
  const release = await holdReplies(page);
  await enter(page, "Steps", "65");
  await page.locator("#scene").press("Control+.");
  await release();
  await expect(badge(page)).toContainText("stopped after");
  await button(page, "Solve again").click();
  await expect(badge(page)).toContainText("no small change helps any robot");

  await unfold(page, "Solver");
  await enter(page, "Time limit", "0,000001");
  await expect(badge(page)).toContainText("out of time");
});

test("a scene with no safe plan says what conflicts", async ({ page }) => {
  await openExample(page);
  await button(page, "east").click();
  await enter(page, "Start y", "0.5");
  await enter(page, "Start x", "0");
  await expect(badge(page)).toContainText(/east.*obstacle/i);
  await expect(badge(page)).not.toContainText("Certified");
});

const DEATHS = {
  throws: () => void setTimeout(() => new WebAssembly.Module(new Uint8Array())),
  vanishes: () => void setTimeout(close),
};

for (const [death, die] of Object.entries(DEATHS)) {
  test(`a worker that ${death} starts again with the scene intact`, async ({ page }) => {
    await openExample(page);
    await enter(page, "Steps", "65");
    const [before, first] = [await scene(page), await plan(page)];
    await page.workers()[0]?.evaluate(die);
    await expect(page.getByText("was started again")).toBeVisible();
    await certified(page);
    expect(await scene(page)).toEqual(before);
    expect(await plan(page)).toEqual(first);
  });
}

test("a worker that cannot start is reported, and tried again on request", async ({ page }) => {
  await page.route(/worker-.*\.js/, (route) => route.abort());
  await page.goto("./");
  await expect(badge(page)).toContainText("broke twice");
  await page.unrouteAll();
  await button(page, "Solve again").click();
  await certified(page);
});
