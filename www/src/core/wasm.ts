// The page runs the core's quick calls (reading, checking, links) itself, and the rest in a worker.
import init from "../generated/leeway_wasm";
import { joinOnDemand, type Deferred } from "./deferred";
import { deferredAddress, fetchCore } from "./sources";

export * as core from "../generated/leeway_wasm";

async function compile(fetched: Promise<Response>): Promise<WebAssembly.Module> {
  const response = await fetched;
  if (!response.ok) throw new Error(`the solver could not be fetched (${response.status})`);
  // Streaming needs a media type that some static hosts do not send.
  return response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

let compiled: Promise<WebAssembly.Module> | undefined;
let deferred: Deferred = deferredAddress;
let fetching: Promise<void> | undefined;

/** The core, compiled once for the page and every worker. */
export const coreModule = () => (compiled ??= compile(fetchCore()));

export const deferredPart = () => deferred;

/** Fetches the deferred part ahead of its first call. If this fails, that call tries again. */
function fetchDeferred(): Promise<void> | undefined {
  if (!deferredAddress) return;
  const keep = (module: WebAssembly.Module) => void (deferred = module);
  return (fetching ??= compile(fetch(deferredAddress)).then(keep, () => {}));
}

/** With `whole`, no later call has to wait for the deferred part. */
export async function loadCore({ whole }: { whole: boolean }): Promise<void> {
  // A copy for offline use has it at hand, and not every browser lets a call wait on that copy.
  const isKept = "serviceWorker" in navigator && !!navigator.serviceWorker.controller;
  const [module] = await Promise.all([coreModule(), (whole || isKept) && fetchDeferred()]);
  joinOnDemand(await init({ module_or_path: module }), deferredPart);
  for (const touch of ["pointermove", "pointerdown", "keydown"])
    addEventListener(touch, () => void fetchDeferred(), { once: true, capture: true });
}
