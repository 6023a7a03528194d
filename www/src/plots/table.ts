import type { Plot } from "./Chart";

/** A spreadsheet would run text that begins as a formula does. */
const cell = (text: string) => `"${text.replace(/^[\s=+\-@]/, "'$&").replaceAll('"', '""')}"`;

/** A plot's numbers as CSV. */
export function tableOf({ over, at, lines, logarithmic }: Plot): string {
  const head = [over === "round" ? "Round" : "Time", ...lines.map(({ label }) => label)].map(cell);
  const shown = (value?: number | null) => (value == null ? "" : logarithmic ? 10 ** value : value);
  const rows = at.map((x, row) => [
    Number(x.toPrecision(12)),
    ...lines.map(({ values }) => shown(values[row])),
  ]);
  return [head, ...rows].map((row) => `${row.join(",")}\n`).join("");
}
