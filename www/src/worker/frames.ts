// What the worker sends the page to draw. The plan itself, which can be tens of MB, stays there.
import type { Certificate, Plan, Progress, Scenario, Tube } from "../core/types";

/** One robot's path. Inputs and tube arrive with the finished plan. */
export interface Track {
  states: number[][];
  inputs?: number[][];
  tube?: Tube | null;
  /** The reachable set of the centre at each step, as x0, y0, x1, y1… in the world. */
  outlines: Float32Array[];
}

/** A finished plan without its bulk. */
export interface Outcome extends Omit<Plan, "agents" | "scenario"> {
  margins: Certificate["margins"];
  /** The claims of an older plan that no longer count. */
  lapsed?: string[];
}

export interface Frame {
  tracks: Track[];
  /** Every round so far. */
  history: Progress[];
  /** Time since the solve began. */
  seconds: number;
  /** Present once the solve has finished. */
  outcome?: Outcome;
}

/** A scene with as many steps as its paths have, which the solver may have chosen. */
export function withStepsOf([first]: Track[], scene: Scenario): Scenario {
  const steps = (first?.states.length ?? 0) - 1;
  return steps < 1 || steps === scene.steps ? scene : { ...scene, steps };
}

/** So many polygons with equally many corners, as views of the one buffer that holds them. */
export function splitOutlines(packed: Float32Array, count: number): Float32Array[] {
  const size = packed.length / count;
  return Array.from({ length: count }, (_, at) => packed.subarray(at * size, (at + 1) * size));
}

export const packOutlines = (polygons: number[][][]) =>
  splitOutlines(Float32Array.from(polygons.flat(2)), polygons.length);
