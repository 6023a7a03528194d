// The binary serves the page, and a link from it gives the same plan in both.
import { test } from "./binary";
import { expect } from "./fixtures";
import { PAUSED, certified, plan } from "./user";

test.use(PAUSED);

const TOLERANCE = 1e-6;

/** The places where two JSON values differ, numbers by more than the tolerance. */
function differences(a: unknown, b: unknown, path: string): string[] {
  if (typeof a === "object" && typeof b === "object" && a && b) {
    const keys = new Set([...Object.keys(a), ...Object.keys(b)]);
    return [...keys].flatMap((key) =>
      differences(Reflect.get(a, key), Reflect.get(b, key), `${path}.${key}`),
    );
  }
  const isNear = typeof a === "number" && typeof b === "number" && Math.abs(a - b) <= TOLERANCE;
  return isNear || a === b ? [] : [`${path}: ${String(a)} against ${String(b)}`];
}

// Between them: every built-in model, an own one, zones, polygons, motion and uncertain parameters.
for (const example of [
  "corridor",
  "swap-8",
  "intersection",
  "lab",
  "teams",
  "delivery",
  "payload",
]) {
  test(`${example} has the same plan in the browser as natively`, async ({ page, leeway }) => {
    const link = leeway.run("link", example, "--base", await leeway.serve());
    await page.goto(link);
    await certified(page);
    const native: unknown = JSON.parse(leeway.run("solve", link, "-o", "-"));
    expect(differences(await plan(page), native, "plan").slice(0, 5)).toEqual([]);
  });
}
