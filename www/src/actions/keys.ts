import { explain } from "../core/errors";
import { notify } from "../state/notices";
import { actions, isEnabled, type Action } from "./registry";

const KEY_SIGNS: Record<string, string> = {
  Mod: /Mac|iPhone|iPad/.test(navigator.userAgent) ? "⌘" : "Ctrl",
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  Escape: "Esc",
};

export const showShortcut = (shortcut: string) =>
  shortcut.replace(/\w+/g, (key) => KEY_SIGNS[key] ?? key);

function shortcutOf(event: KeyboardEvent): string {
  const key = event.key === " " ? "Space" : event.key.replace(/^.$/, (key) => key.toUpperCase());
  // Which signs need Shift depends on the keyboard.
  const shift = event.shiftKey && /^[A-Z]/.test(key);
  const mod = event.ctrlKey || event.metaKey;
  return `${mod ? "Mod+" : ""}${event.altKey ? "Alt+" : ""}${shift ? "Shift+" : ""}${key}`;
}

/** Whether the focused control has its own use for this key. */
function belongsToControl({ target, key }: KeyboardEvent, pressed: string): boolean {
  if (!(target instanceof Element)) return false;
  // A field with nothing newly typed in it has nothing of its own to undo.
  if (/^Mod\+(Shift\+)?[ZY]$/.test(pressed) && target.matches("[data-settled=true]")) return false;
  const typing = "input:not([type=checkbox], [type=range]), textarea, [contenteditable]";
  // A dialog keeps its keys even when the button that had the focus is gone.
  if (target.closest(typing) || document.querySelector("dialog:modal")) return true;
  if (target.matches("select")) return /(^|Alt\+)(Arrow|Home|End|Page|Space|Enter)/.test(pressed);
  if (key === " " || key === "Enter") return target.matches("button, summary, a, input");
  return /^(Arrow|Home|End|Page)/.test(key) && target.matches("input");
}

/** Runs an action, and tells the user if it fails. */
export async function perform(action: Action): Promise<void> {
  try {
    await action.run();
  } catch (error) {
    notify(`${action.label}: ${explain(error)}`, "error");
  }
}

/** A key that is down, with what its release will do. */
let held: { key: string; action?: Action } | undefined;

export const isSpaceHeld = () => held?.key === " ";

export function listenForShortcuts(): void {
  const listen = (everywhere: boolean) => (event: KeyboardEvent) => {
    // Filling a form in automatically sends events without a key.
    if (!event.key) return;
    const pressed = shortcutOf(event);
    if (!everywhere && (event.defaultPrevented || belongsToControl(event, pressed))) return;
    // A closed list would take a letter as a new choice, unseen. An open one still does.
    if (!everywhere && /^(Shift\+)?.$/.test(pressed) && event.target instanceof HTMLSelectElement)
      event.preventDefault();
    const action = actions.find(
      (action) =>
        !!action.everywhere === everywhere &&
        action.shortcuts?.includes(pressed) &&
        isEnabled(action),
    );
    if (!action || action.on === "paste") return;
    event.preventDefault();
    if (!action.on) void perform(action);
    else if (!event.repeat) held = { key: event.key, action };
  };
  addEventListener("pointerdown", () => (held &&= { key: held.key }));
  addEventListener("blur", () => (held = undefined));
  addEventListener("keyup", ({ key }) => {
    if (key !== held?.key) return;
    if (held?.action) void perform(held.action);
    held = undefined;
  });
  addEventListener("keydown", listen(true), { capture: true });
  addEventListener("keydown", listen(false));
}
