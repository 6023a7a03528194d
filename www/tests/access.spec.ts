import AxeBuilder from "@axe-core/playwright";
import type { Page } from "@playwright/test";
import { expect, test } from "./fixtures";
import { button, control, enter, openExample } from "./user";

async function expectNoSeriousFinding(page: Page, part = "html"): Promise<void> {
  const { violations } = await new AxeBuilder({ page }).include(part).setLegacyMode().analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
}

const SCREENS = [
  { colorScheme: "light", viewport: { width: 1280, height: 800 } },
  { colorScheme: "dark", viewport: { width: 390, height: 780 } },
] as const;

for (const { colorScheme, viewport } of SCREENS) {
  test(`axe finds nothing serious in the ${colorScheme} theme, ${viewport.width} px wide`, async ({
    page,
  }) => {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    await openExample(page);
    await expectNoSeriousFinding(page);

    await button(page, "Plots").click();
    await expect(page.locator(".panel canvas").first()).toBeVisible();
    await page.locator("#scene").press("4");
    await expectNoSeriousFinding(page);

    await page.keyboard.press("v");
    await page.keyboard.press("]");
    await page.keyboard.press("Enter");
    await enter(page, "Radius", "-1");
    await page
      .locator(".panel details")
      .evaluateAll((all) => all.forEach((part) => part.setAttribute("open", "")));
    await expect(control(page, "Limit on speed low")).toBeAttached();
    await expectNoSeriousFinding(page);

    await button(page, "Models").click();
    await page.getByRole("button", { name: /^unicycle/ }).click();
    await expectNoSeriousFinding(page, ".panel");
    await button(page, "JSON").click();
    await expect(page.getByRole("alert")).toContainText("Line");
    await expectNoSeriousFinding(page, ".panel");

    for (const key of ["b", "e", "?"]) {
      await page.locator("#scene").press(key);
      await expectNoSeriousFinding(page, "dialog");
      await page.keyboard.press("Escape");
      await expect(page.locator("dialog")).toHaveCount(0);
    }
  });
}
