import { computed, signal } from "@preact/signals";

export type Theme = "light" | "dark";

const darkSystem = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = signal<Theme>(darkSystem.matches ? "dark" : "light");
darkSystem.addEventListener(
  "change",
  ({ matches }) => (systemTheme.value = matches ? "dark" : "light"),
);

/** The user's own choice, if any. */
export const chosenTheme = signal<Theme>();
export const theme = computed(() => chosenTheme.value ?? systemTheme.value);

theme.subscribe((name) => (document.documentElement.dataset.theme = name));

/** The value of a design token such as `--accent`, for drawing on a canvas. */
export const token = computed(() => {
  void theme.value;
  const style = getComputedStyle(document.documentElement);
  return (name: string) => style.getPropertyValue(name);
});
