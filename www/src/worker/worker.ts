import { joinOnDemand, type Deferred } from "../core/deferred";
import { isInputError, toInputError } from "../core/errors";
import type { InputError } from "../core/types";
import { initSync } from "../generated/leeway_wasm";
import { calls, type Calls } from "./calls";

export type Request =
  { module: WebAssembly.Module } | { deferred: Deferred } | { name: keyof Calls; args: unknown[] };
/** Replies come in the order of the calls. */
export type Reply = { value: unknown } | { error: InputError; crashed: boolean };
/** The name of a lock that the worker holds for as long as it lives. */
export type Lifeline = { lock: string };

function answer(name: keyof Calls, args: unknown[]): Reply {
  try {
    return { value: (calls[name] as (...args: unknown[]) => unknown)(...args) };
  } catch (error) {
    const trapped = error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
    return { error: toInputError(error), crashed: trapped && !isInputError(error) };
  }
}

if (isSecureContext) {
  const lock = crypto.randomUUID();
  const hold = () => new Promise(() => postMessage({ lock } satisfies Lifeline));
  // Locks are refused where storage is blocked; the page then notices a death at the next edit.
  navigator.locks.request(lock, hold).catch(() => {});
}

let deferred: Deferred = "";

addEventListener("message", ({ data }: MessageEvent<Request>) => {
  if ("module" in data) joinOnDemand(initSync({ module: data.module }), () => deferred);
  else if ("deferred" in data) deferred = data.deferred;
  else postMessage(answer(data.name, data.args));
});
