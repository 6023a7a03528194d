// Does what the page does up to its first picture, on the flagged module that xtask/src/split.rs
// pipes in, and prints the functions that ran. Whatever it leaves out is fetched on demand.
/* global WebAssembly, console */
import { readFileSync } from "node:fs";

const module = new WebAssembly.Module(readFileSync(0));

/** Each thread has a core of its own, and what is set up lazily depends on the first call. */
async function onThread(name, work) {
  const core = await import(`../src/generated/leeway_wasm.js?${name}`);
  const exported = core.initSync({ module });
  const result = work(core);
  for (const [key, flag] of Object.entries(exported))
    if (key.startsWith("ran ") && flag.value) console.log(key.slice(4));
  return result;
}

const { scenario, options } = await onThread("page", (core) => {
  const draft = core.readDraft(core.examples().corridor);
  const problem = core.decodeLink(`#${core.encodeLink(draft, core.readOptions({}))}`);
  const models = { own: core.builtinModels().unicycle };
  core.resolveScenario(draft);
  core.coverage(draft);
  for (const model of ["unicycle", "own"])
    core.resolveScenario({ models, agents: [{ model, start: { x: 0, y: 0 } }] });
  return problem;
});

await onThread("worker", (core) => {
  const solver = new core.Solver(scenario, options);
  solver.stopWhen(() => false);
  for (let more = true; more;) {
    more = solver.step();
    solver.progress();
    solver.packedPreview();
  }
  const [solution] = solver.finishToDraw();
  solution.summary();
  solution.cloud(0, 48);
  solution.survey(0, 500);
  solution.free();
});
