// Everything that the page can ask of the worker. Keep each call short: the solver waits for it.
import { advance, begin, currentSolution, finish } from "./session";

export const calls = {
  begin,
  advance,
  finish,
  planJson: () => currentSolution().toJson(),
};

export type Calls = typeof calls;
