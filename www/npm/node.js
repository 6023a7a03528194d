// Node cannot fetch a file, so there the module is loaded from disk as it is imported.
import { readFileSync } from "node:fs";
import { URL } from "node:url";
import { initSync } from "./leeway_wasm.js";

initSync({ module: readFileSync(new URL("leeway_wasm_bg.wasm", import.meta.url)) });

export * from "./leeway_wasm.js";
export { default } from "./leeway_wasm.js";
