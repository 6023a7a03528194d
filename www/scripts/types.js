// Writes wasm/types.d.ts from the Rust types; with --check, fails if that file is out of date.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { argv } from "node:process";
import { compile } from "json-schema-to-typescript";

const file = `${import.meta.dirname}/../wasm/types.d.ts`;
const schema = execFileSync("cargo", ["run", "-q", "-p", "leeway-wasm", "--example", "schema"], {
  encoding: "utf8",
});
const types = await compile(JSON.parse(schema), "Types", {
  bannerComment: "// Generated from the Rust types by `npm run types`.",
  additionalProperties: false,
  style: { printWidth: 100 },
});

if (!argv.includes("--check")) writeFileSync(file, types);
else if (readFileSync(file, "utf8") !== types) {
  throw new Error("wasm/types.d.ts is out of date. Run `npm run types` in www/.");
}
