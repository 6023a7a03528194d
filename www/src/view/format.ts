// Numbers in words, for labels.
import type { Margin } from "../core/types";
import type { Span } from "../state/obstacle";

export const short = (value: number, digits = 2) => String(Number(value.toPrecision(digits)));

export function formatLength(metres: number): string {
  const size = Math.abs(metres);
  if (size >= 1000) return `${short(metres / 1000)} km`;
  if (size >= 0.995 || size === 0) return `${short(metres, 3)} m`;
  return size >= 0.01 ? `${short(metres * 100)} cm` : `${short(metres * 1000)} mm`;
}

/** Such as "↕ 0.5–2 m". */
export const formatSpan = ([low, high]: Span) =>
  `↕ ${short(low, 3)}${low < 0 ? " to " : "–"}${short(high, 3)} m`;

export const formatTime = (seconds: number) => `${Number(seconds.toFixed(2))} s`;

export const capitalize = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

/** The core writes numbers past this for what it could not bound or has not measured. */
export const UNBOUNDED = 1e8;

/** Such as "3 mm to spare" or "broken by 0.2 m/s". */
export function formatRoom({ margin, unit }: Margin): string {
  if (margin < -UNBOUNDED) return "broken without bound";
  const size = Math.abs(margin);
  const sizes: Record<string, string> = {
    m: formatLength(size),
    rad: `${short((180 * size) / Math.PI)}°`,
  };
  const amount = `${short(size)} ${unit ?? ""}`.trim();
  const text = unit && Object.hasOwn(sizes, unit) ? sizes[unit] : amount;
  return margin < 0 ? `broken by ${text}` : `${text} to spare`;
}

export function shorten(text: string, most: number): string {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most).join("")}…` : text;
}

const SINGULARS: Record<string, string> = {
  agents: "robot",
  follow: "follow link",
  path: "keyframe",
  points: "corner",
  body: "part",
};

/** The core's words, with the entries of lists named and numbered from 1 as the page has them. */
export const renumbered = (text: string) =>
  text.replace(/\b([a-z_]+)\[(\d+)]/g, (_, list: string, index) => {
    const noun = Object.hasOwn(SINGULARS, list)
      ? SINGULARS[list]
      : list.replace(/s$/, "").replaceAll("_", " ");
    return `${noun} ${Number(index) + 1}`;
  });

export const labelOf = ({ label }: Margin) => renumbered(label);
