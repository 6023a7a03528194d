import { defineConfig } from "@playwright/test";
import { onPath } from "./tests/programs";

export default defineConfig({
  workers: 2,
  fullyParallel: true,
  timeout: 120_000,
  expect: { timeout: 60_000 },
  reporter: "list",
  use: {
    // Its copy of the site would be fetched again in every test.
    serviceWorkers: "block",
    viewport: { width: 1280, height: 800 },
    launchOptions: {
      executablePath:
        process.env.CHROMIUM ?? onPath("chromium", "chromium-browser", "google-chrome"),
      args: ["--disable-background-networking", "--disable-component-update", "--disable-quic"],
    },
  },
  projects: [
    { name: "e2e", testDir: "tests" },
    { name: "bench", testDir: "bench", workers: 1, fullyParallel: false },
  ],
});
