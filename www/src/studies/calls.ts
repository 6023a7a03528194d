// The worker's side of the studies.
import { equilibria, headroom, solve } from "../generated/leeway_wasm";
import type { Problem } from "../state/document";

const MOST_EQUILIBRIA = 6;
/** Seconds for a whole study. */
const TIME_LIMIT = 20;

export const studyCalls = {
  hasPlan: ({ scenario, options }: Problem) =>
    solve(scenario, { ...options, time_limit: TIME_LIMIT }).status !== "unsafe",
  headroom: ({ scenario, options }: Problem) =>
    headroom(scenario, { ...options, time_limit: TIME_LIMIT }),
  equilibria: ({ scenario, options }: Problem) =>
    equilibria(scenario, MOST_EQUILIBRIA, { ...options, time_limit: TIME_LIMIT }).map(
      ([solution, costs, routeGaps]) => {
        const file = solution.toJson();
        solution.free();
        return { file, costs, routeGaps };
      },
    ),
};
