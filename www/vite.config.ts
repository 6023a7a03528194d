import { defineConfig } from "vitest/config";
import { bindings } from "./build/bindings.ts";
import { manual } from "./build/manual.ts";
import { offline } from "./build/offline.ts";
import { standalone } from "./build/standalone.ts";

export default defineConfig(({ mode }) => ({
  // Relative addresses let the folder be served under any sub-path.
  base: "./",
  // The largest chunk is three.js, which only the 3D view loads.
  build: { target: "es2023", chunkSizeWarningLimit: 700 },
  worker: { format: "es", plugins: () => [bindings()] },
  plugins: [bindings(), mode === "standalone" ? standalone() : [manual(), offline()]],
  test: { include: ["src/**/*.test.ts"], testTimeout: 60_000 },
}));
