// Publishes the README and docs/ beside the playground, as manual/.
import { readdirSync, readFileSync } from "node:fs";
import { posix, resolve } from "node:path";
import { Marked } from "marked";
import type { Plugin } from "vite";

const ROOT = resolve(import.meta.dirname, "../..");
const STYLE = `
  body { max-width: 52em; margin: 2em auto; padding: 0 1em; font: 16px/1.55 system-ui, sans-serif; }
  pre, table { display: block; overflow-x: auto; } pre { padding: 1em; background: #8882; }
  table { border-collapse: collapse; } td, th { padding: 4px 8px; border: 1px solid #8886; }
  img { max-width: 100%; } code { font-size: 0.88em; }`;

const published = (path: string) =>
  path === "README.md" ? "index.html" : path.replace(/^docs\//, "").replace(/\.md$/, ".html");

function pageOf(path: string, paths: string[]): string {
  const addressOf = (href: string) => {
    if (/^(https?:|#)/.test(href)) return href;
    const [file = "", anchor] = href.split("#");
    const target = posix.join(posix.dirname(path), file);
    return paths.includes(target) ? published(target) + (anchor ? `#${anchor}` : "") : undefined;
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
  return `<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<title>${/^# (.*)/.exec(text)?.[1] ?? "Leeway"}</title><style>${STYLE}</style>
<nav><a href="../">Playground</a> · <a href="index.html">Manual</a></nav>
<main>${marked.parse(text, { async: false })}</main></html>`;
}

export const manual = (): Plugin => ({
  name: "manual",
  generateBundle() {
    const docs = readdirSync(resolve(ROOT, "docs"), { recursive: true, encoding: "utf8" });
    const files = docs.filter((name) => name.includes("."));
    const paths = ["README.md", ...files.map((name) => `docs/${name.replaceAll("\\", "/")}`)];
    for (const path of paths) {
      const source = path.endsWith(".md") ? pageOf(path, paths) : readFileSync(resolve(ROOT, path));
      this.emitFile({ type: "asset", fileName: `manual/${published(path)}`, source });
    }
  },
});
