// Writes TypeScript types from the Rust ones; with --check, fails if they are out of date.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { argv } from "node:process";
import { compile } from "json-schema-to-typescript";

/** Each file, and the arguments of `cargo run` that print its schema. */
const SOURCES = {
  "wasm/types.d.ts": ["-p", "leeway-wasm", "--example", "schema"],
  "src/lab/messages.d.ts": ["-p", "leeway-cli", "--", "schema", "page-messages"],
};

for (const [name, source] of Object.entries(SOURCES)) {
  const file = `${import.meta.dirname}/../${name}`;
  const schema = execFileSync("cargo", ["run", "-q", ...source], { encoding: "utf8" });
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
