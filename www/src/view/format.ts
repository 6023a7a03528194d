// Numbers in words, for labels.
import type { Margin } from "../core/types";

export const short = (value: number, digits = 2) => String(Number(value.toPrecision(digits)));

export function formatLength(metres: number): string {
  const size = Math.abs(metres);
  if (size >= 1000) return `${short(metres / 1000)} km`;
  if (size >= 0.995 || size === 0) return `${short(metres, 3)} m`;
  return size >= 0.01 ? `${short(metres * 100)} cm` : `${short(metres * 1000)} mm`;
}

export const formatTime = (seconds: number) => `${Number(seconds.toFixed(2))} s`;

export const capitalize = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

/** The core writes numbers past this for what it could not bound or has not measured. */
export const UNBOUNDED = 1e8;

const IN_METRES: Margin["kind"][] = ["obstacle", "collision", "proximity"];

/** Such as "3 mm to spare" or "broken by 0.2". */
export function formatRoom({ kind, margin }: Margin): string {
  if (margin < -UNBOUNDED) return "broken without bound";
  const size = (IN_METRES.includes(kind) ? formatLength : short)(Math.abs(margin));
  return margin < 0 ? `broken by ${size}` : `${size} to spare`;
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
