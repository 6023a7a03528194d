// The manual as the site serves it.
import { expect, test } from "./fixtures";

test("the manual leads through its tutorials, and their pictures load", async ({ page }) => {
  await page.goto("manual/index.html");
  await page.getByRole("link", { name: "A first plan" }).first().click();
  for (const number of [1, 2, 3, 4]) {
    await expect(page.getByRole("heading", { level: 1 })).toContainText(`Tutorial ${number}`);
    await page.waitForLoadState();
    const widths = await page
      .locator("img")
      .evaluateAll((images: HTMLImageElement[]) => images.map((it) => it.naturalWidth));
    expect(widths.length).toBeGreaterThan(1);
    expect(widths).not.toContain(0);
    if (number < 4) await page.locator("p", { hasText: "Next:" }).getByRole("link").first().click();
  }
  for (const name of ["Rust reference", "Python reference"]) {
    const address = await page
      .getByRole("link", { name })
      .evaluate((it: HTMLAnchorElement) => it.href);
    expect(await (await page.request.get(address)).text()).toMatch(/<title>[^<]*(Rust|Python|API)/);
  }
  await page.getByRole("navigation").getByRole("link", { name: "Playground" }).click();
  await expect(page.locator("#scene")).toBeVisible();
});
