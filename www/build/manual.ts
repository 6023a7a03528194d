// Publishes the README and docs/ beside the playground, as manual/.
import { readdirSync, readFileSync } from "node:fs";
import { posix, resolve } from "node:path";
import { Marked } from "marked";
import type { Plugin } from "vite";

const ROOT = resolve(import.meta.dirname, "../..");
const STYLE = `
  body { max-width: 52em; margin: 2em auto; padding: 0 1em; font: 16px/1.55 system-ui, sans-serif; }
  pre, table { display: block; overflow-x: auto; } pre { padding: 1em; background: #8882; }
  table { border-collapse: collapse; } th { text-align: left; }
  td, th { padding: 4px 8px; border: 1px solid #8886; vertical-align: top; }
  img { max-width: 100%; height: auto; } code { font-size: 0.88em; } p code { overflow-wrap: anywhere; }`;

/** xtask/src/reference.rs writes these over their stand-ins. */
const REFERENCES = {
  "Rust reference": "reference/rust/leeway/index.html",
  "Python reference": "reference/python/leeway.html",
};
const STAND_IN = `<h1>This build has no references</h1>
<p>They are part of a release. To make them, run <code>cargo xtask site</code> in a clone, and serve <code>www/dist</code>.</p>`;

const published = (path: string) =>
  path === "README.md"
    ? "manual/index.html"
    : path.replace(/^docs\//, "manual/").replace(/\.md$/, ".html");

const relative = (from: string, to: string) => posix.relative(posix.dirname(from), to);

function framed(address: string, title: string, body: string): string {
  const top = relative(address, ".");
  const places = { Playground: "", Manual: "manual/index.html", ...REFERENCES };
  const links = Object.entries(places).map(
    ([name, path]) => `<a href="${top}/${path}">${name}</a>`,
  );
  return `<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<title>${title}</title><style>${STYLE}</style>
<nav>${links.join(" · ")}</nav>
<main>${body}</main></html>`;
}

function pageOf(path: string, paths: string[]): string {
  const addressOf = (href: string) => {
    if (/^(https?:|#)/.test(href)) return href;
    const [file = "", anchor] = href.split("#");
    const target = posix.join(posix.dirname(path), file);
    if (!paths.includes(target)) return undefined;
    return relative(published(path), published(target)) + (anchor ? `#${anchor}` : "");
  };
  const marked = new Marked({
    walkTokens(token) {
      if (token.type === "link" || token.type === "image")
        token.href = addressOf(String(token.href)) ?? "";
    },
    renderer: {
      // The site has no source code to link to.
      link({ href, tokens }) {
        return href ? false : this.parser.parseInline(tokens);
      },
      heading({ text, depth, tokens }) {
        const id = text
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-");
        return `<h${depth} id="${id}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
      },
    },
  });
  const text = readFileSync(resolve(ROOT, path), "utf8");
  const title = /^# (.*)/.exec(text)?.[1] ?? "Leeway";
  return framed(published(path), title, marked.parse(text, { async: false }));
}

export const manual = (): Plugin => ({
  name: "manual",
  generateBundle() {
    const docs = readdirSync(resolve(ROOT, "docs"), { recursive: true, encoding: "utf8" });
    const files = docs.filter((name) => name.includes("."));
    const paths = ["README.md", ...files.map((name) => `docs/${name.replaceAll("\\", "/")}`)];
    for (const path of paths) {
      const source = path.endsWith(".md") ? pageOf(path, paths) : readFileSync(resolve(ROOT, path));
      this.emitFile({ type: "asset", fileName: published(path), source });
    }
    for (const [title, fileName] of Object.entries(REFERENCES))
      this.emitFile({ type: "asset", fileName, source: framed(fileName, title, STAND_IN) });
  },
});
