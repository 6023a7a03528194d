// The worker's running solve and the plan that it last finished.
import type { Progress } from "../core/types";
import { Solver, type Solution } from "../generated/leeway_wasm";
import type { Problem } from "../state/document";
import { packOutlines, type Frame } from "./frames";

let running: { solver: Solver; history: Progress[]; began: number } | undefined;
let solution: Solution | undefined;

const secondsSince = (began: number) => (performance.now() - began) / 1000;

/** The plan that was finished last. */
export function currentSolution(): Solution {
  if (!solution) throw new Error("there is no plan yet");
  return solution;
}

function currentRun() {
  if (!running) throw new Error("no solve is running");
  return running;
}

/** Drops any running solve and begins another, from the last plan if `warm`. */
export function begin({ scenario, options }: Problem, warm: boolean): void {
  running?.solver.free();
  running = undefined;
  const began = performance.now();
  const solver =
    warm && solution ? solution.replan(scenario, options) : new Solver(scenario, options);
  running = { solver, history: [], began };
}

/** Plays rounds for about `milliseconds`, and finishes the plan if that was enough. */
export function advance(milliseconds: number): Frame {
  const run = currentRun();
  const began = performance.now();
  let more;
  do {
    more = run.solver.step();
    run.history.push(run.solver.progress());
  } while (more && performance.now() - began < milliseconds);
  if (!more) return finish();
  const tracks = run.solver
    .preview()
    .map(({ states, outlines }) => ({ states, outlines: packOutlines(outlines) }));
  return { tracks, history: run.history, seconds: secondsSince(run.began) };
}

/** Ends the running solve with its best plan so far. */
export function finish(): Frame {
  const { solver, history, began } = currentRun();
  running = undefined;
  solution?.free();
  solution = solver.finish();
  const seconds = secondsSince(began);
  const { agents, ...summary } = solution.summary();
  const { margins, outlines } = solution.certify();
  const tracks = agents.map((agent, index) => ({
    ...agent,
    outlines: packOutlines(outlines[index] ?? []),
  }));
  return { tracks, history, seconds, outcome: { ...summary, margins } };
}
