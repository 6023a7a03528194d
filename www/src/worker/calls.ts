// Everything that the page can ask of the worker. Keep each call short: the solver waits for it.
import { experimentCalls } from "../experiments/calls";
import { importFiles } from "../importing/calls";
import { liveCalls } from "../live/calls";
import { studyCalls } from "../studies/calls";
import { adopt, problemOf } from "./given";
import { advance, begin, currentSolution, finish } from "./session";

/** A blob crosses threads without a copy. */
function planFile(format: "json" | "csv" | "npz" | "svg" | "xml"): Blob {
  const writers = {
    json: "toJson",
    csv: "toCsv",
    npz: "toNpz",
    svg: "toSvg",
    xml: "toCommonRoad",
  } as const;
  return new Blob([currentSolution()[writers[format]]() as BlobPart]);
}

export const calls = {
  begin,
  advance,
  finish,
  planFile,
  importFiles,
  adopt,
  problemOf,
  ...experimentCalls,
  ...liveCalls,
  ...studyCalls,
};

export type Calls = typeof calls;
