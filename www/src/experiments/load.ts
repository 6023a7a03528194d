import { effect, signal, type ReadonlySignal } from "@preact/signals";
import { explain } from "../core/errors";
import { notify } from "../state/notices";
import { WorkerLost } from "../worker/client";

/**
 * The answer to `ask`, which is asked again when a signal that it read changes. Until the new
 * answer comes there is none, so an old one is never shown.
 */
export function loaded<T>(
  ask: (outdated: AbortSignal) => Promise<T> | undefined,
  subject = "Noise experiment",
): ReadonlySignal<T | undefined> {
  const answer = signal<T>();
  effect(() => {
    const question = new AbortController();
    answer.value = undefined;
    ask(question.signal)?.then(
      (value) => {
        if (!question.signal.aborted) answer.value = value;
      },
      (error: unknown) => {
        if (question.signal.aborted) return;
        // A lost solver restarts and solves again, which asks again.
        if (!(error instanceof WorkerLost)) notify(`${subject}: ${explain(error)}`, "error");
      },
    );
    return () => question.abort();
  });
  return answer;
}
