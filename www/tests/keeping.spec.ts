import { readFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { expect, test } from "./fixtures";
import {
  badge,
  button,
  certified,
  control,
  download,
  dropFiles,
  enter,
  openExample,
  openFile,
  saved,
  scene,
  shareLink,
  PAUSED,
} from "./user";

test.use(PAUSED);

const ONE_ROBOT = '{"agents": [{"model": "unicycle", "start": {"x": 0}, "goal": {"x": 1}},]}';
const sceneName = (page: Page) => control(page, "Scene name");
const sample = (name: string) =>
  JSON.parse(readFileSync(new URL(`samples/${name}`, import.meta.url), "utf8")) as object;

async function ownScenes(page: Page, names: string[]): Promise<void> {
  await button(page, "Scenes").click();
  await expect(control(page, "Your scenes").locator("strong")).toHaveText(names);
}

test("an edit survives a reload, and a link opened over it", async ({ page }) => {
  await openExample(page);
  const link = await shareLink(page);
  await enter(page, "Scene name", "Mine");
  await page.reload();
  await expect(sceneName(page)).toHaveValue("Mine");
  await enter(page, "Steps", "70");
  await page.goto(link);
  await expect(sceneName(page)).toHaveValue("Narrow corridor");
  await page.reload();
  await ownScenes(page, ["Mine"]);
  await button(page, "Delete Mine").click();
  await button(page, "Bring it back").click();
  await page.getByRole("button", { name: /^Mine/ }).click();
  await expect(control(page, "Steps")).toHaveValue("70");
  expect(page.url()).not.toContain("#");
});

test("two tabs on one scene both keep their work", async ({ page, context }) => {
  await openExample(page);
  await enter(page, "Scene name", "Shared");
  await saved(page);
  const other = await context.newPage();
  await other.goto("./");
  await enter(other, "Scene name", "Theirs");
  await ownScenes(other, ["Theirs"]);
  await ownScenes(page, ["Theirs"]);
  await button(page, "Close").click();
  await enter(page, "Scene name", "Mine");
  await ownScenes(page, ["Mine", "Theirs"]);
});

const BROKEN_STORAGE = {
  full: () => {
    for (let size = 2 ** 23; size >= 1; size /= 2) {
      try {
        localStorage.setItem(`${size}`, "x".repeat(size));
      } catch {
        // Try a smaller piece.
      }
    }
  },
  blocked: () => {
    Object.defineProperty(window, "localStorage", {
      get() {
        throw new DOMException("Access is denied", "SecurityError");
      },
    });
  },
};

for (const [state, breakStorage] of Object.entries(BROKEN_STORAGE)) {
  test(`with ${state} storage the page warns, and keeps the work while it is open`, async ({
    page,
  }) => {
    await page.addInitScript(breakStorage);
    await openExample(page);
    await enter(page, "Scene name", "Mine");
    await expect(page.getByRole("alert")).toContainText("storage is full or blocked");
    await expect(page.getByText("Not saved")).toBeVisible();
    await openFile(page, "other.json", ONE_ROBOT);
    await expect(sceneName(page)).toHaveValue("other");
    await ownScenes(page, ["Mine"]);
  });
}

test("storage of the first version is still read, and damaged records are passed over", async ({
  page,
}) => {
  await page.addInitScript((records) => {
    Object.assign(localStorage, records, { "leeway.scene.a": "{", "leeway.scene.b": "null" });
  }, sample("storage-1.json"));
  await page.goto("./");
  await expect(sceneName(page)).toHaveValue("Kept");
  await expect(page.locator("html")).toHaveAttribute("data-theme", "dark");
  await certified(page);
  await ownScenes(page, ["Kept"]);
});

test("a stored plan, draft and public address are still read", async ({ page }) => {
  await page.goto("manual/index.html");
  await page.evaluate(
    async ([records, plan]) => {
      Object.assign(localStorage, records);
      const request = indexedDB.open("leeway");
      request.onupgradeneeded = () => request.result.createObjectStore("plans").put(plan, "3-4");
      await new Promise((done) => (request.onsuccess = done));
    },
    [sample("storage-1-drafts.json"), sample("kept-plan-1.json")],
  );
  await page.goto("./");
  await expect(badge(page)).toContainText(/Certified safe.*from the list/);
  expect(await shareLink(page)).toMatch(/^https:\/\/robots.example\/leeway\/#scene=/);
  await ownScenes(page, ["Chosen", "Draft", "Tasks"]);
  await page.getByRole("button", { name: /^Draft/ }).click();
  await expect(badge(page)).toContainText("needs mending");
});

test("a bad link says what is wrong with it, and the scene stays", async ({ page }) => {
  await openExample(page);
  const link = await shareLink(page);
  await enter(page, "Scene name", "Mine");
  const faults = [
    [link.slice(0, -40), "cut off"],
    [link.replace("scene=1.", "scene=1.AAAA"), "damaged"],
    [link.replace("scene=1.", "scene=9."), "version"],
  ] as const;
  for (const [address, fault] of faults) {
    await page.goto(address);
    await expect(page.getByRole("alert").last()).toContainText(fault);
  }
  await page.reload();
  await expect(page.getByRole("alert")).toContainText("version");
  await expect(sceneName(page)).toHaveValue("Mine");
});

test("files are opened, dropped, refused and exported", async ({ page }) => {
  await openExample(page);
  const before = await scene(page);
  const file = await download(page, "Scenario (JSON)");
  await openFile(page, "wrong.json", '{\n"agnets": []}');
  await expect(page.getByRole("alert")).toContainText(/wrong.json.*Line 2.*agents/);
  await openFile(page, "wide.json", Buffer.from(`\ufeff${ONE_ROBOT}`, "utf16le"));
  await expect(sceneName(page)).toHaveValue("wide");

  await dropFiles(page, { "saved.json": file });
  await expect(sceneName(page)).toHaveValue("Narrow corridor");
  expect(await scene(page)).toEqual(before);

  await certified(page);
  expect(
    String(await download(page, "Table (CSV)"))
      .trim()
      .split("\n"),
  ).toHaveLength(1 + 2 * 61);
  expect(String(await download(page, "Figure (SVG)"))).toMatch(/<svg[^]*east/);
  expect(String(await download(page, "NumPy arrays"))).toMatch(/^PK[^]*\.npy/);
  const picture = await download(page, "Picture (PNG)");
  expect(picture.readUInt32BE(16)).toBe(
    2 * Number((await page.locator("#scene").boundingBox())?.width),
  );
});

test("hostile names stay text", async ({ page }) => {
  const name = "<img src=x onerror=document.body.remove()>";
  const twin = (name: string) => ({ name, type: "constructor", start: { x: 0 }, goal: { x: 1 } });
  const types = { constructor: { model: "unicycle" } };
  await openExample(page);
  await openFile(
    page,
    "names.json",
    JSON.stringify({ name, description: name, types, agents: [twin(name), twin("__proto__")] }),
  );
  await expect(badge(page)).toContainText(name);
  await expect(page).toHaveTitle(`${name} · Leeway`);
  await button(page, name).click();
  await expect(page.getByRole("heading", { name })).toBeVisible();
  await enter(page, "Start y", "1");
  await enter(page, "Goal y", "1");
  await certified(page);
  expect(String(await download(page, "Figure (SVG)"))).not.toContain("<img");
  await ownScenes(page, [name]);
  await expect(page.locator("img[src=x]")).toHaveCount(0);
});
