// Runs in a worker, on the plan that it holds.
import type { Gust, Scenario, Trace } from "../core/types";
import { currentSolution } from "../worker/session";

/** Both sides of a comparison meet the same noise, and a link shows everyone the same cloud. */
const SEED = 0;

/** A rollout with each robot's states in one buffer, which crosses threads quickly. */
export interface PackedTrace extends Pick<Trace, "failure"> {
  states: Float32Array[];
}

const pack = ({ agents, failure }: Trace): PackedTrace => ({
  states: agents.map(({ states }) => new Float32Array(states.flat())),
  failure,
});

export const experimentCalls = {
  cloud: (drawn: number, counted: number) => ({
    traces: currentSolution().cloud(SEED, drawn).map(pack),
    survey: currentSolution().survey(SEED, counted),
  }),
  takeSensorsOf: (scenario: Scenario) => currentSolution().takeSensorsOf(scenario),
  worstCase: () => currentSolution().worstCase(),
  gust: (gust: Gust) => currentSolution().gust(gust),
};
