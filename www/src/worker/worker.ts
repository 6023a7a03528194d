import { isInputError, toInputError } from "../core/errors";
import type { InputError } from "../core/types";
import { initSync } from "../generated/leeway_wasm";
import { calls, type Calls } from "./calls";

export type Request = { module: WebAssembly.Module } | { name: keyof Calls; args: unknown[] };
/** Replies come in the order of the calls. */
export type Reply = { value: unknown } | { error: InputError; crashed: boolean };

function answer(name: keyof Calls, args: unknown[]): Reply {
  try {
    return { value: (calls[name] as (...args: unknown[]) => unknown)(...args) };
  } catch (error) {
    const trapped = error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
    return { error: toInputError(error), crashed: trapped && !isInputError(error) };
  }
}

addEventListener("message", ({ data }: MessageEvent<Request>) => {
  if ("module" in data) initSync({ module: data.module });
  else postMessage(answer(data.name, data.args));
});
