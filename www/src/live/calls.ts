// Runs in a worker: the loop, and the simulated robots that it drives.
import type { Intention, Scenario, Step } from "../core/types";
import { Mpc, schedule, SimulatedTeam, type ChangesSource } from "../generated/leeway_wasm";

export interface Tick {
  step: Step;
  intentions: Intention[];
  /** Each robot's true state and speed, before the step and after it. */
  states: [number[][], number[][]];
  speeds: [number[], number[]];
  milliseconds: number;
  /** For another worker to answer. */
  query?: string;
}

let loop: { mpc: Mpc; team: SimulatedTeam } | undefined;

function beginLoop(scenario: Scenario): void {
  loop = { mpc: new Mpc(scenario, true), team: new SimulatedTeam(scenario) };
}

function stepLoop(changes: ChangesSource & { scenario?: Scenario }, answer?: string): Tick {
  if (!loop) throw new Error("the loop has not begun");
  const { mpc, team } = loop;
  if (answer) mpc.follow(answer);
  if (changes.scenario) team.change(changes.scenario);
  const [states, speeds, began] = [team.states(), team.speeds(), performance.now()];
  const step = mpc.step(team.measurements(), changes);
  const milliseconds = performance.now() - began;
  team.drive(step.inputs);
  return {
    step,
    intentions: mpc.intentions(),
    states: [states, team.states()],
    speeds: [speeds, team.speeds()],
    milliseconds,
    query: mpc.query(),
  };
}

export const liveCalls = { beginLoop, stepLoop, schedule };
