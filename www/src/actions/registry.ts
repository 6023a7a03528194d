// Each action is declared once; buttons, menus, keys and the shortcut list all read it from here.
import type { LucideIcon } from "lucide-preact";

export interface Action {
  label: string;
  /** Its heading in the list of shortcuts. */
  group: "Tools" | "Edit" | "View" | "Playback" | "File" | "Lab";
  icon?: LucideIcon;
  /** Such as `Mod+Shift+Z`, `Space` or `ArrowLeft`; `Mod` is Ctrl, or ⌘ on a Mac. */
  shortcuts?: string[];
  /** Whether its keys also work in a text field or a dialog. */
  everywhere?: boolean;
  /** Runs when its key is let go, unless a press came between; or in the browser's own paste event. */
  on?: "release" | "paste";
  enabled?: () => boolean;
  /** For a toggle: whether it is on. */
  active?: () => boolean;
  run: () => unknown;
}

export const actions: Action[] = [];

export function defineAction(action: Action): Action {
  actions.push(action);
  return action;
}

export const isEnabled = (action: Action) => action.enabled?.() ?? true;
