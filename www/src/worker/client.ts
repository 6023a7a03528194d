import type { Deferred } from "../core/deferred";
import { newWorker } from "../core/sources";
import { coreModule, deferredPart } from "../core/wasm";
import type { Calls } from "./calls";
import type { Lifeline, Reply, Request } from "./worker";

/** The worker died or was stopped, and its plan went with it. */
export class WorkerLost extends Error {}

interface Waiting {
  resolve: (value: never) => void;
  reject: (error: unknown) => void;
}

/** Typed calls to a worker that starts on demand, and again after it is lost. */
export class CoreWorker {
  /** Called when the worker breaks by itself. */
  onCrash?: (cause: string) => void;
  #worker?: Worker;
  /** What the worker was last sent of the core's deferred part; nothing until it has the core. */
  #deferred?: Deferred;
  #waiting: Waiting[] = [];
  /** Counts the stops, so that a call that was about to be sent does not start it again. */
  #life = 0;

  async call<Name extends keyof Calls>(
    name: Name,
    ...args: Parameters<Calls[Name]>
  ): Promise<ReturnType<Calls[Name]>> {
    const life = this.#life;
    const module = await coreModule();
    if (life !== this.#life) throw new WorkerLost("the solver stopped");
    const worker = this.start();
    const deferred = deferredPart();
    if (this.#deferred === undefined) worker.postMessage({ module } satisfies Request);
    if (this.#deferred !== deferred) worker.postMessage({ deferred } satisfies Request);
    this.#deferred = deferred;
    worker.postMessage({ name, args } satisfies Request);
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  /** Stops the worker at once, even in the middle of a call. */
  stop(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#deferred = undefined;
    this.#life++;
    for (const { reject } of this.#waiting.splice(0)) reject(new WorkerLost("the solver stopped"));
  }

  /** Starts the worker unless it runs. That takes a while, so it pays to do it before the first call. */
  start(): Worker {
    if (this.#worker) return this.#worker;
    const worker = newWorker();
    const crash = (cause: string) => {
      if (worker !== this.#worker) return;
      this.stop();
      this.onCrash?.(cause);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      crash(event.message || "its script could not be loaded");
    };
    worker.onmessage = ({ data }: MessageEvent<Reply | Lifeline>) => {
      if (worker !== this.#worker) return;
      // No event tells of a worker that the browser ends, but its lock comes free.
      if ("lock" in data) void navigator.locks.request(data.lock, () => crash("it was ended"));
      else if ("value" in data) this.#waiting.shift()?.resolve(data.value as never);
      else if (data.crashed) crash(data.error.message);
      else this.#waiting.shift()?.reject(data.error);
    };
    return (this.#worker = worker);
  }
}

/** The worker that solves the scene and holds its plan. */
export const solverWorker = new CoreWorker();
