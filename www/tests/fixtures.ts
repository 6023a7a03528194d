import { test as base, expect } from "@playwright/test";
import { preview } from "vite";

/** Serves the built page under a sub-path. */
export async function serve() {
  const server = await preview({
    base: "/some/folder/",
    preview: { host: "127.0.0.1", port: 0 },
    logLevel: "silent",
  });
  return { address: server.resolvedUrls?.local[0] ?? "", close: () => server.close() };
}

/** Serves the page, and fails a test whose page throws. */
export const test = base.extend<object, { site: string }>({
  site: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from here.
    async ({}, use) => {
      const server = await serve();
      await use(server.address);
      await server.close();
    },
    { scope: "worker" },
  ],
  baseURL: ({ site }, use) => use(site),
  page: async ({ page }, use) => {
    const errors: Error[] = [];
    page.on("pageerror", (error) => errors.push(error));
    await use(page);
    expect(errors).toEqual([]);
  },
});

export { expect };
