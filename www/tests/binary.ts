// The native `leeway`, run in an empty folder.
import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test as base } from "./fixtures";

const binary = process.env.LEEWAY_BINARY ?? join(import.meta.dirname, "../../target/debug/leeway");

export class Leeway {
  readonly folder = mkdtempSync(join(tmpdir(), "leeway-"));
  readonly env = { ...process.env };
  readonly #children: ChildProcess[] = [];

  /** Runs a command to its end, and returns what it printed. */
  run(...words: string[]): string {
    const options = { cwd: this.folder, env: this.env, maxBuffer: 1 << 28 };
    return execFileSync(binary, words, { ...options, encoding: "utf8", stdio: "pipe" }).trim();
  }

  /** Starts a command that runs until the test is over. */
  start(...words: string[]) {
    const options = { cwd: this.folder, env: this.env };
    const child = spawn(binary, words, { ...options, stdio: ["ignore", "pipe", "ignore"] });
    this.#children.push(child);
    return child;
  }

  /** Starts the server, and returns its link. */
  async serve(...flags: string[]): Promise<string> {
    const lines = createInterface(this.start("serve", "--port", "0", ...flags).stdout);
    return String((await once(lines, "line"))[0]);
  }

  /** Halts every command where it is, with its sockets open. */
  freeze(): void {
    for (const child of this.#children) child.kill("SIGSTOP");
  }

  stop(): void {
    for (const child of this.#children) child.kill("SIGKILL");
    rmSync(this.folder, { recursive: true, maxRetries: 5 });
  }
}

export const test = base.extend<{ leeway: Leeway }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from here.
  leeway: async ({}, use) => {
    const leeway = new Leeway();
    await use(leeway);
    leeway.stop();
  },
});
