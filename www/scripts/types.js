// Writes TypeScript types from the Rust ones; with --check, fails if they are out of date.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { argv, env } from "node:process";
import { compile } from "json-schema-to-typescript";

/** Each file, and the command that prints its schema. */
const SOURCES = {
  "wasm/types.d.ts": ["examples/schema"],
  "src/lab/messages.d.ts": ["leeway", "schema", "page-messages"],
};

// The packages that `cargo xtask test` builds: any other choice compiles the solver once more.
const build =
  "build -q --workspace --exclude xtask --exclude leeway-python --bin leeway --example schema";
execFileSync("cargo", build.split(" "), { stdio: "inherit" });
const programs = resolve(import.meta.dirname, "../..", env.CARGO_TARGET_DIR ?? "target", "debug");

for (const [name, source] of Object.entries(SOURCES)) {
  const file = `${import.meta.dirname}/../${name}`;
  const schema = execFileSync(resolve(programs, source[0]), source.slice(1), { encoding: "utf8" });
  const types = await compile(JSON.parse(schema), "Types", {
    bannerComment: "// Generated from the Rust types by `npm run types`.",
    additionalProperties: false,
    style: { printWidth: 100 },
  });

  if (!argv.includes("--check")) writeFileSync(file, types);
  else if (readFileSync(file, "utf8") !== types) {
    throw new Error(`${name} is out of date. Run \`npm run types\` in www/.`);
  }
}
