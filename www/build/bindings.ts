import type { Plugin } from "vite";

/** The bindings name the whole module's file, which the page has no use for. */
export const bindings = (): Plugin => ({
  name: "bindings",
  transform: {
    order: "pre",
    handler: (code, id) =>
      id.endsWith("leeway_wasm.js")
        ? code.replace(/new URL\([^)]*\.wasm[^)]*\)/, "undefined")
        : null,
  },
});
