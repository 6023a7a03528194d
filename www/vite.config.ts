import { defineConfig } from "vitest/config";
import { manual } from "./build/manual.ts";
import { offline } from "./build/offline.ts";
import { standalone } from "./build/standalone.ts";

export default defineConfig(({ mode }) => ({
  // Relative addresses let the folder be served under any sub-path.
  base: "./",
  build: { target: "es2023" },
  worker: { format: "es" },
  plugins: mode === "standalone" ? [standalone()] : [manual(), offline()],
  test: { include: ["src/**/*.test.ts"], testTimeout: 60_000 },
}));
