import { loaded } from "../experiments/load";
import type { Problem } from "../state/document";
import { CoreWorker } from "../worker/client";

/** The answer of a study of `problem`, while there is one. It has a worker of its own, so solves go on. */
export const study = <Answer>(
  subject: string,
  problem: () => Problem | undefined,
  ask: (worker: CoreWorker, problem: Problem) => Promise<Answer>,
) =>
  loaded((outdated) => {
    const posed = problem();
    if (!posed) return undefined;
    const worker = new CoreWorker();
    outdated.addEventListener("abort", () => worker.stop());
    return ask(worker, posed).finally(() => worker.stop());
  }, subject);
