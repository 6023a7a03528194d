// Whole solves in Chromium, in turns with native ones, for the solver's benchmark. It names a JSON
// file with the scenarios and the native command in LEEWAY_SOLVES, and reads the times back from it.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import type * as Core from "../src/generated/leeway_wasm";
import { test } from "../tests/fixtures";

const file = process.env.LEEWAY_SOLVES;

interface Job {
  scenarios: Record<string, object>;
  runs: number;
  native: [string, ...string[]];
}

async function timedSolve({ url, text }: { url: string; text: string }) {
  const core = (await import(url)) as typeof Core;
  const { memory } = await core.default();
  const start = performance.now();
  const solver = new core.Solver(text);
  while (solver.step());
  const timings = solver.timings();
  const solution = solver.finish();
  const seconds = (performance.now() - start) / 1000;
  solution.free();
  return { seconds, timings, megabytes: memory.buffer.byteLength / 1e6 };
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
  const { scenarios, runs, native } = JSON.parse(readFileSync(file, "utf8")) as Job;
  const [program, ...flags] = native;
  const env = { ...process.env, RAYON_NUM_THREADS: "1" };
  const results: Record<string, unknown[]> = {};
  for (const [id, scenario] of Object.entries(scenarios)) {
    await page.goto(`${site}core/`);
    const task = { url: `${site}core/leeway_wasm.js`, text: JSON.stringify(scenario) };
    const pairs = [];
    for (let run = 0; run < runs; run++) {
      const answer = execFileSync(program, flags, { input: task.text, env, encoding: "utf8" });
      pairs.push([JSON.parse(answer), await page.evaluate(timedSolve, task)]);
    }
    results[id] = pairs;
  }
  writeFileSync(file, JSON.stringify(results));
});
