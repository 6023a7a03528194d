// The part of the core that the first picture does not need; xtask/src/split.rs cuts it off.

/** A module that exports the function which it imports: a table takes no JavaScript function as it is. */
const WRAPPER = Uint8Array.of(
  ...[0, 97, 115, 109, 1, 0, 0, 0],
  ...[1, 4, 1, 0x60, 0, 0],
  ...[2, 6, 1, 0, 1, 102, 0, 0],
  ...[7, 5, 1, 1, 102, 0, 0],
);

/** That part, or its address. */
export type Deferred = WebAssembly.Module | string;

/** A call into the core cannot wait for a promise. */
function fetchNow(address: string): WebAssembly.Module {
  const request = new XMLHttpRequest();
  request.open("GET", address, false);
  // A page's own thread can only wait for text, and this encoding keeps each byte.
  request.overrideMimeType("text/plain; charset=x-user-defined");
  try {
    request.send();
  } catch {
    // Its status is then 0.
  }
  if (request.status !== 200)
    throw new WebAssembly.RuntimeError("the rest of the solver could not be fetched");
  const text = request.responseText;
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = text.charCodeAt(at);
  return new WebAssembly.Module(bytes);
}

/** Has a core with these exports take its `deferred` part when it first needs it. A whole core never does. */
export function joinOnDemand(exports: object, deferred: () => Deferred): void {
  const first = exports as WebAssembly.Exports;
  if (!(first.deferred instanceof WebAssembly.Table)) return;
  const f = () => {
    const part = deferred();
    new WebAssembly.Instance(typeof part === "string" ? fetchNow(part) : part, { first });
  };
  const wrapped = new WebAssembly.Instance(new WebAssembly.Module(WRAPPER), { "": { f } });
  first.deferred.set(0, wrapped.exports.f);
}
