import { defineConfig } from "vitest/config";

export default defineConfig({
  // Relative addresses let the folder be served under any sub-path.
  base: "./",
  build: { target: "es2023" },
  worker: { format: "es" },
  test: { include: ["src/**/*.test.ts"], testTimeout: 60_000 },
});
