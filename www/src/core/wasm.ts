// The page runs the core's quick calls (reading, checking, links) itself, and the rest in a worker.
import init from "../generated/leeway_wasm";
import { fetchCore } from "./sources";

export * as core from "../generated/leeway_wasm";

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetchCore();
  if (!response.ok) throw new Error(`the solver could not be fetched (${response.status})`);
  // Streaming needs a media type that some static hosts do not send.
  return response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** The core, compiled once for the page and every worker. */
export const coreModule = () => (compiled ??= compile());

export async function loadCore(): Promise<void> {
  await init({ module_or_path: await coreModule() });
}
