// The main flows in Firefox. Playwright drives only its own build of it, so Puppeteer does here.
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";
import { expect, test } from "./fixtures";
import { onPath } from "./programs";

test("Firefox solves, drags, scales the noise, and opens the file and the plan that it saved", async ({
  site,
}, info) => {
  const folder = info.outputPath("downloads");
  mkdirSync(folder, { recursive: true });
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: process.env.FIREFOX ?? onPath("firefox", "firefox-esr"),
    defaultViewport: { width: 1280, height: 800 },
    extraPrefsFirefox: {
      "ui.prefersReducedMotion": 1,
      "browser.download.folderList": 2,
      "browser.download.dir": folder,
      "browser.download.alwaysOpenPanel": false,
    },
  });
  try {
    const [page, errors] = [await browser.newPage(), [] as unknown[]];
    page.on("pageerror", (error) => errors.push(error));
    const shows = (text: string) =>
      expect.poll(() => page.evaluate(() => document.body.innerText)).toContain(text);
    const press = (label: string) => page.locator(`button[aria-label="${label}"]:enabled`).click();
    const save = async (label: string, ending: string) => {
      await press("Share");
      await press(label);
      const find = () =>
        readdirSync(folder)
          .map((name) => join(folder, name))
          .find((path) => path.endsWith(ending) && readFileSync(path).length > 0);
      await expect.poll(find).toBeDefined();
      await press("Close");
      return find() ?? "";
    };

    await page.goto(site);
    await shows("Certified safe");
    await page.focus("#scene");
    await page.keyboard.press("c");
    await page.mouse.move(450, 180);
    await page.mouse.down();
    await page.mouse.move(470, 180, { steps: 3 });
    await page.mouse.up();
    await shows("Obstacle 3");
    await page.focus('[aria-label="Noise factor"]');
    await page.keyboard.press("ArrowLeft");
    await shows("0.84×");
    await shows("Certified safe");
    const plan = readFileSync(await save("Plan (JSON)", ".plan.json"), "utf8");
    expect(JSON.parse(plan)).toMatchObject({
      status: "certified",
      scenario: { obstacles: { length: 3 } },
    });

    await page.goto(pathToFileURL(await save("Playground (HTML)", ".html")).href);
    await shows("Certified safe");
    await shows("0.84×");
    await page.evaluate((text) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([text], "plan.json"));
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }, plan);
    await shows("from a file, proved again");
    expect(errors).toEqual([]);
  } finally {
    await browser.close();
  }
});
