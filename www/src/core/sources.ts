// Where a served page gets its parts. The build for one file has `sources.inline.ts` in its place.
import deferredUrl from "../generated/parts/deferred.wasm?url";
import url from "../generated/parts/first.wasm?url";

export const isOneFile: boolean = false;

export const fetchCore = () => fetch(url);

export const deferredAddress: string = deferredUrl;

export const newWorker = () =>
  new Worker(new URL("../worker/worker.ts", import.meta.url), { type: "module" });

/** The text of the playground in one file. */
export async function oneFile(): Promise<string> {
  const response = await fetch("standalone.html");
  if (!response.ok) throw new Error(`the playground could not be fetched (${response.status})`);
  return response.text();
}
