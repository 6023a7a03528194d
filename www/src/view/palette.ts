import { computed } from "@preact/signals";
import { theme, token } from "../state/theme";

// Okabe and Ito's hues, which stay apart under the common kinds of colour blindness, and two more.
const ROBOT_COLORS = {
  light: ["#0072b2", "#d98500", "#009e73", "#c2659a", "#3fa7e0", "#c85200", "#4b3f9e", "#85851f"],
  dark: ["#56b4e9", "#f0a830", "#2fc79b", "#e394c0", "#b3e0f7", "#f57f3d", "#9d92f0", "#e3d95a"],
};

const SCENERY_COLORS = {
  light: {
    obstacle: "#d5d8dc",
    solid: "#dcdfe3",
    obstacleEdge: "#8b929c",
    noise: "#7b4fc9",
  },
  dark: { obstacle: "#3a414c", solid: "#4a525f", obstacleEdge: "#6b7584", noise: "#a987f0" },
};

/** The colours of the present theme, for drawing on a canvas. */
export const palette = computed(() => ({
  ...SCENERY_COLORS[theme.value],
  canvas: token.value("--canvas"),
  surface: token.value("--surface"),
  border: token.value("--border"),
  text: token.value("--text"),
  muted: token.value("--muted"),
  accent: token.value("--accent"),
  onAccent: token.value("--on-accent"),
  danger: token.value("--danger"),
  font: token.value("--font"),
}));

export type Palette = typeof palette.value;

export function robotColor(index: number): string {
  const colors = ROBOT_COLORS[theme.value];
  return colors[index % colors.length] ?? "";
}

/** A `#rrggbb` or `#rgb` colour at an opacity from 0 to 1. */
export function fade(color: string, opacity: number): string {
  const alpha = Math.round(255 * opacity);
  const full = color.length === 4 ? color.replace(/\w/g, "$&$&") : color;
  return full + alpha.toString(16).padStart(2, "0");
}
