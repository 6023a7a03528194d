// Whole solves in Chromium, for the solver's benchmark: it names a JSON file of scenarios in
// LEEWAY_SOLVES, and reads the times back from it.
import { readFileSync, writeFileSync } from "node:fs";
import type * as Core from "../src/generated/leeway_wasm";
import { test } from "../tests/fixtures";

const RUNS = 11;
const file = process.env.LEEWAY_SOLVES;

async function medianSolve({ url, text, runs }: { url: string; text: string; runs: number }) {
  const core = (await import(url)) as typeof Core;
  const { memory } = await core.default();
  const solves = Array.from({ length: runs }, () => {
    const start = performance.now();
    const solver = new core.Solver(text);
    while (solver.step());
    const timings = solver.timings();
    const solution = solver.finish();
    const seconds = (performance.now() - start) / 1000;
    solution.free();
    return { seconds, timings, megabytes: memory.buffer.byteLength / 1e6 };
  });
  return solves.sort((a, b) => a.seconds - b.seconds)[runs >> 1];
}

test("whole solves", async ({ page, site }) => {
  test.skip(!file, "`cargo xtask bench whole` runs this");
  if (!file) return;
  await page.route(`${site}core/`, (route) =>
    route.fulfill({ contentType: "text/html", body: "" }),
  );
  await page.route(`${site}core/leeway_*`, (route) =>
    route.fulfill({ path: `src/generated/${route.request().url().split("/").at(-1)}` }),
  );
  const scenarios = JSON.parse(readFileSync(file, "utf8")) as Record<string, object>;
  const results: Record<string, unknown> = {};
  for (const [id, scenario] of Object.entries(scenarios)) {
    await page.goto(`${site}core/`);
    const task = { url: `${site}core/leeway_wasm.js`, text: JSON.stringify(scenario), runs: RUNS };
    results[id] = await page.evaluate(medianSolve, task);
  }
  writeFileSync(file, JSON.stringify(results));
});
