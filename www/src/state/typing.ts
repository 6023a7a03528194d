// What the user has typed, and the scene does not hold yet.
import { computed, signal } from "@preact/signals";
import type { InputError } from "../core/types";
import { sceneDocument } from "./document";

let commit: (() => void) | undefined;

/** Names what takes in the text of the field that is being typed in. */
export function holdTyping(next: () => void): () => void {
  commit = next;
  return () => {
    if (commit === next) commit = undefined;
  };
}

/** Takes that text in. A field gets no blur if a press elsewhere removes it, or the page closes. */
export function commitTyping(): void {
  const pending = commit;
  commit = undefined;
  pending?.();
}

export function commitTypingOnPress(): void {
  const listen = ({ target }: Event) => target !== document.activeElement && commitTyping();
  addEventListener("pointerdown", listen, { capture: true });
}

interface Unread {
  text: string;
  error: InputError;
}

/** For each document id, JSON that could not be read. It stays until it is mended or discarded. */
export const unreadTexts = signal<ReadonlyMap<string, Unread>>(new Map());
export const unreadText = computed(() => unreadTexts.value.get(sceneDocument.value.id));

export function setUnreadText(id: string, unread?: Unread): void {
  const all = new Map(unreadTexts.peek());
  if (unread) all.set(id, unread);
  else if (!all.delete(id)) return;
  unreadTexts.value = all;
}
