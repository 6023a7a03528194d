// The worker's side of an import.
import { isInputError, toInputError } from "../core/errors";
import type { ImportOptions, InputError, Scenario } from "../core/types";
import { importScenario } from "../generated/leeway_wasm";

export interface Contents {
  name: string;
  bytes: Uint8Array;
}

export interface Refusal extends InputError {
  /** The name of the file at fault. */
  file: string;
  /** The path of another file that it needs. */
  missing: string | null;
}

export type Given = Partial<Pick<ImportOptions, "robots" | "scale">>;

/** What the user has to add before the files can be opened. */
export type Need =
  | { file: string; by: string }
  | { option: keyof Given; /** How many robots the file lists. */ listed?: number };

export type Answer = { scenario: Scenario } | { need?: Need; refusal?: Refusal };

const OPTIONS = ["robots", "scale"] as const;

function attempt(files: Contents[], options: Given): { scenario: Scenario } | { refusal: Refusal } {
  try {
    return { scenario: importScenario(files, options) };
  } catch (error) {
    if (!isInputError(error)) throw error;
    const { file = "", missing = null } = error as Partial<Refusal>;
    return { refusal: { ...toInputError(error), file, missing } };
  }
}

export function importFiles(files: Contents[], given: Given): Answer {
  const answer = attempt(files, given);
  if ("scenario" in answer) {
    // MovingAI lists hundreds of tasks, of which people take the first few.
    const isTaskList = files.some(({ name }) => /\.scen$/i.test(name));
    const listed = answer.scenario.agents.length;
    return isTaskList && listed > 1 && given.robots == null
      ? { need: { option: "robots", listed } }
      : answer;
  }
  const { refusal } = answer;
  if (refusal.missing !== null) return { need: { file: refusal.missing, by: refusal.file } };
  const option = OPTIONS.find((name) => refusal.field === `options.${name}`);
  if (option) return { need: { option }, refusal };
  const fewerHelp = "scenario" in attempt(files, { ...given, robots: 1 });
  return { need: fewerHelp ? { option: "robots" } : undefined, refusal };
}
