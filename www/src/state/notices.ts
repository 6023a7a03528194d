import { signal } from "@preact/signals";

export interface Notice {
  text: string;
  /** A warning or an error stays until it is dismissed, or another scene is opened. */
  tone: "info" | "warning" | "error";
  /** Whether it is about more than the scene, and so outlives it. */
  lasting: boolean;
}

const INFO_MILLISECONDS = 6000;

export const notices = signal<Notice[]>([]);

export function dismiss(notice: Notice): void {
  notices.value = notices.peek().filter((other) => other !== notice);
}

export function dismissTroubles(): void {
  notices.value = notices.peek().filter(({ tone, lasting }) => lasting || tone === "info");
}

/** Shows a short message over the canvas. */
export function notify(text: string, tone: Notice["tone"] = "info", lasting = false): void {
  const notice = { text, tone, lasting };
  notices.value = [...notices.peek().filter((other) => other.text !== text), notice].slice(-3);
  if (tone === "info") setTimeout(() => dismiss(notice), INFO_MILLISECONDS);
}
