// Real sensors, every instant and the stop, as a user sets and sees them.
import { expect, test } from "./fixtures";
import {
  badge,
  button,
  certified,
  control,
  draw,
  enter,
  openBlank,
  openExample,
  PAUSED,
  plan,
  scene,
  unfold,
} from "./user";

test.use(PAUSED);

test("a plan for perfect sensors fails beside the one for real sensors", async ({ page }) => {
  await openExample(page, "real-sensors");
  await button(page, "Compare").click();
  await expect(page.getByRole("region", { name: "Planned for its real sensors" })).toContainText(
    /(?<!\d)0 of 500/,
  );
  const naive = page.getByRole("region", { name: /^Planned for perfect/ }).getByText(/runs fail/);
  expect(parseInt((await naive.textContent()) ?? "")).toBeGreaterThan(250);
});

test("a new scene is proved at every instant and to a stop, and takes sensors", async ({
  page,
}) => {
  await openBlank(page);
  await draw(page, "r", [400, 400], [700, 300]);
  await certified(page);
  await badge(page)
    .getByRole("button", { name: /Certified safe/ })
    .click();
  const covered = page.getByRole("list", { name: "What the proof covers" }).getByRole("listitem");
  await expect(covered).toHaveText([
    /knows its state exactly/,
    /every instant/,
    /brake under noise/,
  ]);

  await unfold(page, "Sensors");
  await control(page, "Measures speed").uncheck();
  await enter(page, "Sensor error", "0.005");
  await enter(page, "Delay", "2");
  await unfold(page, "Slip");
  await enter(page, "Slip Along", "0.02");
  await expect(covered.first()).toHaveText(/with the sensors and delay as given/);
  expect((await scene(page)).agents[0]).toMatchObject({
    measured: ["x", "y", "heading"],
    measurement_error: 0.005,
    delay: 2,
    slip: { along: 0.02 },
  });
  await certified(page);
  expect((await plan(page)).agents[0]?.observer?.[0]).toHaveLength(4 * 3);
});
