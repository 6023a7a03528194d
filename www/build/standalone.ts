// Builds the whole playground into one file, standalone.html, with empty slots for a scene and a plan.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { gzipSync } from "node:zlib";
import type { Plugin } from "vite";

const source = (path: string) => resolve(import.meta.dirname, "../src", path);
const slot = (id: string, text = "") => `<script id="${id}" type="text/plain">${text}</script>`;

export const standalone = (): Plugin => ({
  name: "standalone",
  config: () => ({
    resolve: { alias: [{ find: /^.*\/sources$/, replacement: source("core/sources.inline.ts") }] },
    // A page that is opened from a disk cannot start a worker that is a module.
    worker: { format: "iife" },
    build: {
      emptyOutDir: false,
      assetsInlineLimit: () => true,
      cssCodeSplit: false,
      modulePreload: false,
      chunkSizeWarningLimit: Infinity,
      rolldownOptions: { input: source("main.tsx"), output: { codeSplitting: false } },
    },
  }),
  generateBundle: {
    order: "post",
    handler(_, bundle) {
      let [script, style] = ["", ""];
      for (const [name, file] of Object.entries(bundle)) {
        if (file.type === "chunk") script += file.code;
        else if (name.endsWith(".css")) style += Buffer.from(file.source).toString();
        delete bundle[name];
      }
      const core = gzipSync(readFileSync(source("generated/leeway_wasm_bg.wasm")));
      const icon = readFileSync(source("icon.svg")).toString("base64");
      // Nothing that is built here may end its element, or name a file that is not there.
      const code = script
        .replace(/<(?=\/script|!--)/gi, "\\x3C")
        .replaceAll("__VITE_PRELOAD__", "[]");
      const contents = [
        `<link rel="icon" href="data:image/svg+xml;base64,${icon}" />`,
        slot("packed-link"),
        slot("packed-plan"),
        slot("packed-core", core.toString("base64")),
        `<style>${style}</style><script type="module">${code}</script>`,
      ];
      const page = readFileSync(source("../index.html"), "utf8")
        .replace(/ *<(link|script) .*"\/src\/.*\n/g, "")
        .replace("</head>", () => `${contents.join("\n")}\n</head>`);
      this.emitFile({ type: "asset", fileName: "standalone.html", source: page });
    },
  },
});
