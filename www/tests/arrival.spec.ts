import type { Page } from "@playwright/test";
import { expect, test } from "./fixtures";
import { badge, button, certified, control, drag, openScene, PAUSED, pixelMap, plan } from "./user";

test.use(PAUSED);

const rover = (name: string, y: number, fields = {}) => ({
  name,
  model: "unicycle",
  start: { x: 0, y },
  goal: { x: 1, y },
  ...fields,
});

const listed = (page: Page, label: string) => control(page, label).getByRole("listitem");
const expand = (page: Page) => badge(page).getByRole("button").first().click();

test("each robot's arrival time is the plan's, until its goal is dragged into a pillar", async ({
  page,
}) => {
  const obstacles = [{ shape: "circle", center: [2, 0], radius: 0.4 }];
  await openScene(page, { steps: 60, agents: [rover("ann", 0), rover("bob", 1)], obstacles });
  const at = await pixelMap(page);
  await certified(page);
  const { goal_misses: arrivals } = await plan(page);
  const times = arrivals.map(({ arrival_time }) => Number(arrival_time?.toFixed(2)));
  await expect(badge(page)).not.toContainText("does not arrive");
  await expand(page);
  await expect(listed(page, "Arrivals")).toHaveText([
    `ann Arrives at ${times[0]} s`,
    `bob Arrives at ${times[1]} s`,
  ]);
  await expect(page.locator(".arrival-mark")).toHaveCount(2);
  await expand(page);

  await drag(page, at([1, 0]), at([2, 0]));
  await expect(badge(page)).toContainText("Certified safe · does not arrive");
  const [miss] = (await plan(page)).goal_misses;
  expect(miss?.cause).toBe("obstacle");
  const message = miss?.message?.replace("obstacles[0]", "obstacle 1") ?? "?";
  await expect(listed(page, "Misses")).toHaveText([`${message}${miss?.cure}Move the goal clear`]);
  await expect(badge(page)).not.toContainText(/more steps/i);
  await expect(page.locator(".arrival-mark")).toHaveCount(1);
  await expect(page.locator(".help", { hasText: message })).toBeVisible();
});

test("every miss and warning can be read, and names in them stay text", async ({ page }) => {
  const agents = ["<b>a</b>", "b", "c"].map((name, y) => rover(name, y, { goal: { x: 40, y } }));
  const turned = rover("d", 3, { start: { x: 0, y: 3, heading: 90 }, goal: {} });
  await openScene(page, { steps: 20, agents: [...agents, turned] });
  await expect(listed(page, "Misses")).toHaveText([/^<b>a<\/b> /, /^b /, "And 1 more."]);
  await expect(listed(page, "Warnings").first()).toContainText(", start, heading");
  await expand(page);
  const { goal_misses: misses, warnings } = await plan(page);
  await expect(listed(page, "Misses")).toContainText(misses.map(({ message }) => message ?? "?"));
  await expect(listed(page, "Warnings")).toHaveCount(warnings.length);
  await expect(listed(page, "Arrivals")).toHaveText(Array(3).fill(/Does not arrive$/));

  await expand(page);
  await button(page, "Compare").click();
  await expect(page.getByText("The plan does not arrive")).toHaveCount(2);
});
