// Does what the page does up to its first picture and for an edit, on the flagged module that
// xtask/src/split.rs pipes in, and prints the functions that ran. The rest is fetched on demand.
/* global WebAssembly, console */
import assert from "node:assert";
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

function edit(core, source) {
  const draft = core.readDraft(source);
  const problem = core.decodeLink(`#${core.encodeLink(draft, core.readOptions({}))}`);
  core.resolveScenario(draft);
  core.coverage(draft);
  return problem;
}

/** With all that the tools draw. While an edit waits for the rest, Firefox drops every key. */
function drawnOn(scene) {
  const corners = Array.from({ length: 5 }, (_, k) => [9 + Math.cos(k), 9 + Math.sin(k)]);
  const shapes = [
    { shape: "circle", center: [9, -9], radius: 0.25 },
    { shape: "polygon", points: corners },
  ];
  const robot = { model: "unicycle", slip: { along: 0.02 } };
  const tasks = [
    { goal: { x: 1, y: 5 }, waypoints: [{ state: { x: 0.5, y: 5 } }] },
    ...shapes.map((goal_region) => ({ goal_region })),
    { lane: { points: [[3, 3], ...corners], width: 1 } },
  ];
  const added = tasks.map((task, x) => ({ name: `r${x}`, ...robot, start: { x, y: 3 }, ...task }));
  return {
    ...scene,
    horizon: "auto",
    noise_factor: 0.84,
    arena: { x: [-20, 20], y: [-20, 20] },
    agents: [...scene.agents, ...added],
    obstacles: shapes,
    noise_zones: [{ center: [0, 0], sigma: 0.5, peak: 0.005 }],
    follow: [{ follower: "r0", leader: "r1", max_distance: 2, half_angle: 1 }],
  };
}

const { scenario, options } = await onThread("page", (core) => {
  const problem = edit(core, core.examples().corridor);
  const drawn = edit(core, drawnOn(problem.scenario)).scenario;
  core.laneWalls(drawn.agents.at(-1).lane);
  for (const start of [drawn.obstacles[0].center, [0, 3]].map(([x, y]) => ({ x, y }))) {
    const agents = [...drawn.agents, { model: "unicycle", start }];
    assert.throws(() => edit(core, { ...drawn, agents }), { name: "InputError" });
  }
  const models = { own: core.builtinModels().unicycle };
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
