// The worker's running solve and the plan that it last finished.
import type { Progress } from "../core/types";
import { Solver, type Solution } from "../generated/leeway_wasm";
import type { Problem } from "../state/document";
import { splitOutlines, type Frame } from "./frames";
import { watchLease } from "./lease";

/** Milliseconds after which a warm solve ends with the first safe plan that it has. */
const WARM_MILLISECONDS = 40;
/** A warm solve with no safe plan yet gets so many times its slice, since a picture of it costs as much as one. */
const WARM_SLICES = 3;

interface Run {
  solver: Solver;
  history: Progress[];
  began: number;
  warm: boolean;
  isCalledOff: () => boolean;
}

let running: Run | undefined;
let solution: Solution | undefined;
/** The outlines of each of its robots, if it was solved here. */
let drawn: Float32Array[] | undefined;

const secondsSince = (began: number) => (performance.now() - began) / 1000;

/** The plan that was finished last. */
export function currentSolution(): Solution {
  if (!solution) throw new Error("there is no plan yet");
  return solution;
}

export function hold(plan: Solution): Solution {
  solution?.free();
  drawn = undefined;
  return (solution = plan);
}

function currentRun() {
  if (!running) throw new Error("no solve is running");
  return running;
}

/** Drops any running solve and begins another, from the last plan if `warm`. It runs while its `lease` does. */
export function begin({ scenario, options }: Problem, warm: boolean, lease?: string): void {
  running?.solver.free();
  running = undefined;
  const [began, isCalledOff] = [performance.now(), lease ? watchLease(lease) : () => false];
  const solver =
    warm && solution ? solution.replan(scenario, options) : new Solver(scenario, options);
  solver.stopWhen(isCalledOff);
  running = { solver, history: [], began, warm, isCalledOff };
}

/**
 * Plays rounds for about `milliseconds`, and finishes the plan if that was enough. There are no
 * tracks once the lease has ended.
 */
export function advance(milliseconds: number): Frame {
  const { solver, history, began, warm, isCalledOff } = currentRun();
  const end = performance.now() + milliseconds * (warm ? WARM_SLICES : 1);
  do {
    const more = solver.step();
    if (isCalledOff()) return { tracks: [], history, seconds: secondsSince(began) };
    const progress = solver.progress();
    history.push(progress);
    const willDo = warm && progress.feasible && performance.now() - began > WARM_MILLISECONDS;
    if (!more || willDo) return finish();
  } while (performance.now() < end);
  const tracks = solver
    .packedPreview()
    .map(([states, outlines]) => ({ states, outlines: splitOutlines(outlines, states.length) }));
  return { tracks, history, seconds: secondsSince(began) };
}

/** Ends the running solve with its best plan so far. */
export function finish(): Frame {
  const { solver, history, began, warm } = currentRun();
  const [earlier, before] = [warm && drawn ? solution : undefined, drawn];
  if (!earlier) solution?.free();
  running = solution = undefined;
  const [finished, margins, fresh] = solver.finishToDraw(earlier);
  const seconds = secondsSince(began);
  const { agents, ...summary } = hold(finished).summary();
  const outlines = (drawn = fresh.map((it, index) => it ?? before?.[index] ?? new Float32Array()));
  const tracks = agents.map((agent, index) => ({
    ...agent,
    outlines: splitOutlines(outlines[index] ?? new Float32Array(), agent.states.length),
  }));
  return { tracks, history, seconds, outcome: { ...summary, margins } };
}
