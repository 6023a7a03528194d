import { signal } from "@preact/signals";

export interface Notice {
  text: string;
  /** A warning or an error stays until it is dismissed. */
  tone: "info" | "warning" | "error";
}

const INFO_MILLISECONDS = 6000;

export const notices = signal<Notice[]>([]);

export function dismiss(notice: Notice): void {
  notices.value = notices.peek().filter((other) => other !== notice);
}

/** Shows a short message over the canvas. */
export function notify(text: string, tone: Notice["tone"] = "info"): void {
  const notice = { text, tone };
  notices.value = [...notices.peek().filter((other) => other.text !== text), notice].slice(-3);
  if (tone === "info") setTimeout(() => dismiss(notice), INFO_MILLISECONDS);
}
