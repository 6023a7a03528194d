// The core, loaded for unit tests.
import { readFileSync } from "node:fs";
import * as core from "../generated/leeway_wasm";

core.initSync({
  module: readFileSync(new URL("../generated/leeway_wasm_bg.wasm", import.meta.url)),
});

export { core };
