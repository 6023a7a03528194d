// The companion's refusals. Each is about one request, so the next request or success takes it down.
import { dismiss, notices, notify } from "../state/notices";

const texts = new Set<string>();

export function complain(text: string): void {
  texts.add(text);
  notify(text, "error");
}

export function withdrawComplaints(): void {
  for (const notice of notices.peek()) if (texts.has(notice.text)) dismiss(notice);
  texts.clear();
}
