// Scenes and plans that reach people who have no server.
import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { Page } from "@playwright/test";
import { expect, serve, test } from "./fixtures";
import {
  badge,
  button,
  certified,
  control,
  download,
  enter,
  openExample,
  openFile,
  PAUSED,
  plan,
  saved,
  scene,
  shareLink,
  unfold,
} from "./user";

test.use(PAUSED);

const paste = async (page: Page, text: string) => {
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.evaluate((text) => navigator.clipboard.writeText(text), text);
  await page.locator("#scene").press("Control+v");
};

test("one file holds the playground, runs from a disk, and can be passed on", async ({
  page,
}, info) => {
  const name = "</script><!-- pucks";
  await openExample(page, "pucks");
  await enter(page, "Scene name", name);
  await certified(page);
  const served = await plan(page);
  const requests: string[] = [];
  for (const copy of ["first.html", "second.html"]) {
    writeFileSync(info.outputPath(copy), await download(page, "Playground (HTML)"));
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(info.outputPath(copy)).href);
    await certified(page);
    await expect(control(page, "Scene name")).toHaveValue(name);
  }
  expect(await plan(page)).toEqual(served);
  await button(page, "Plots").click();
  await expect(
    page.getByRole("figure", { name: "Margins over time" }).locator("canvas"),
  ).toBeVisible();
  expect(requests.filter((address) => address.startsWith("http"))).toEqual([]);
});

test("a link names the public address, says who can open it, and opens by pasting", async ({
  page,
}) => {
  await openExample(page, "pucks");
  await button(page, "Share").click();
  await expect(page.getByText("only on a computer that runs")).toBeVisible();
  await enter(page, "Public address", "javascript:alert(1)");
  await expect(page.getByRole("alert")).toContainText("Give an address");
  await enter(page, "Public address", "https://robots.example/leeway/?token=secret");
  await expect(page.getByText("a playground at robots.example")).toBeVisible();
  await unfold(page, "Embed in a page");
  await expect(control(page, "Code")).toHaveValue(
    /src="https:\/\/robots.example\/leeway\/\?embed#scene=/,
  );
  await button(page, "Close").click();
  const [link, pucks] = [await shareLink(page), await scene(page)];
  expect(link).toMatch(/^https:\/\/robots.example\/leeway\/#scene=/);

  await openExample(page);
  await paste(page, link.slice(0, 90));
  await expect(page.getByRole("alert")).toContainText("cut off");
  await paste(page, link);
  await expect(control(page, "Scene name")).toHaveValue(pucks.name ?? "?");
  await expect(page.getByRole("alert")).toBeHidden();

  await openExample(page);
  await button(page, "Menu").click();
  await button(page, "Open a link").click();
  await enter(page, "Link", link);
  expect(await scene(page)).toEqual(pucks);
});

test("an embedded view plays in a frame, and stores nothing", async ({ page, baseURL }) => {
  await page.goto("manual/index.html");
  await page.setContent(
    `<iframe src="${baseURL}?embed&example=pucks" width="700" height="480"></iframe>`,
  );
  const frame = page.frameLocator("iframe");
  await expect(frame.getByRole("region", { name: "Result" })).toContainText("Certified safe");
  await expect(frame.getByRole("link", { name: "Open in the playground" })).toHaveAttribute(
    "href",
    /#scene=/,
  );
  await expect(frame.getByRole("button", { name: "Share" })).toBeHidden();
  await frame.getByRole("slider", { name: "Noise factor" }).press("ArrowLeft");
  await page.goto("manual/guarantee.html");
  await expect(page.getByRole("heading", { level: 1 })).toContainText(/guarantee/i);
  expect(await page.evaluate(() => localStorage.length)).toBe(0);
});

test("the page opens and checks a plan file, and refutes a forged one", async ({ page }) => {
  await openExample(page, "pucks");
  const solved = await plan(page);
  await openExample(page);
  await openFile(page, "pucks.plan.json", JSON.stringify(solved));
  await expect(badge(page)).toContainText(/Certified safe.*from a file/);
  expect(await plan(page)).toEqual(solved);

  solved.agents[0]?.inputs[3]?.fill(0.123);
  await openFile(page, "forged.json", JSON.stringify(solved));
  await expect(badge(page)).toContainText("This plan is not safe");
  await button(page, "Solve again").click();
  await certified(page);
});

test("the playback is saved as a GIF that the browser can play", async ({ page }) => {
  await openExample(page);
  await control(page, "Playback speed").selectOption("4");
  const gif = await download(page, "Animation (GIF)");
  const [frames, differs] = await page.evaluate(async (text) => {
    const data = Uint8Array.from(atob(text), (it) => it.charCodeAt(0));
    const decoder = new ImageDecoder({ data, type: "image/gif" });
    const pixels = async (frameIndex: number) => {
      const { image } = await decoder.decode({ frameIndex });
      const bytes = new Uint8Array(image.allocationSize());
      await image.copyTo(bytes);
      return bytes;
    };
    const [first, later] = [await pixels(0), await pixels(10)];
    return [decoder.tracks.selectedTrack?.frameCount, first.some((byte, at) => byte !== later[at])];
  }, gif.toString("base64"));
  expect(frames).toBeGreaterThan(20);
  expect(differs).toBe(true);
});

test("a GIF shows its progress, and can be given up", async ({ page }) => {
  await openExample(page);
  await control(page, "Playback speed").selectOption("0.1");
  await button(page, "Share").click();
  await button(page, "Animation (GIF)").click();
  await expect(page.getByRole("progressbar")).toHaveAttribute("value", /^0\.\d/);
  await button(page, "Cancel").click();
  await expect(page.getByRole("progressbar")).toHaveCount(0);
  await expect(button(page, "Animation (GIF)")).toBeEnabled();
});

test("a tab reloads its own scene, and a second copy gets a name of its own", async ({
  page,
  context,
}) => {
  const other = await context.newPage();
  for (const [tab, steps] of [
    [page, "61"],
    [other, "62"],
  ] as const) {
    await openExample(tab);
    await enter(tab, "Steps", steps);
    await saved(tab);
  }
  await expect(other.getByText(/is saved as “.* \(2\)”/)).toBeVisible();
  await page.reload();
  await expect(control(page, "Steps")).toHaveValue("61");
  await button(page, "Scenes").click();
  await control(page, "Your scenes").getByText("Narrow corridor (2)").click();
  await expect(control(page, "Scene name")).toHaveValue("Narrow corridor (2)");
  await expect(control(page, "Steps")).toHaveValue("62");
});

test.describe(() => {
  test.use({ serviceWorkers: "allow" });

  test("after one visit the page works with no server", async ({ page }) => {
    const server = await serve();
    await page.goto(server.address);
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    await server.close();
    await page.goto(`${server.address}?example=payload`);
    await certified(page);
    await button(page, "3D view").click();
    await expect(button(page, "3D view")).toHaveAttribute("aria-pressed", "true");
    await button(page, "JSON").click();
    await expect(page.locator(".cm-content")).toContainText("agents");
  });
});
