// Writes the service worker, with the list of the files that it keeps.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Plugin } from "vite";

export const offline = (): Plugin => ({
  name: "offline",
  generateBundle: {
    order: "post",
    handler(_, bundle) {
      const files = [...new Set(["./", "standalone.html", ...Object.keys(bundle)])];
      // The names of the assets hold hashes of their contents.
      const version = createHash("sha256").update(files.join()).digest("hex").slice(0, 16);
      const code = readFileSync(`${import.meta.dirname}/service-worker.js`, "utf8");
      const source = `const [FILES, VERSION] = ${JSON.stringify([files, version])};\n${code}`;
      this.emitFile({ type: "asset", fileName: "service-worker.js", source });
    },
  },
});
