import { perform, showShortcut } from "../actions/keys";
import { isEnabled, type Action } from "../actions/registry";

interface Props {
  action: Action;
  /** Whether the label is written beside the icon. */
  labelled?: boolean;
  class?: string;
}

export function ActionButton({ action, labelled = !action.icon, class: extra = "" }: Props) {
  const shortcut = action.shortcuts?.[0];
  return (
    <button
      type="button"
      class={`${labelled ? "button" : "icon-button"} ${extra}`}
      title={shortcut ? `${action.label} (${showShortcut(shortcut)})` : action.label}
      aria-label={action.label}
      aria-keyshortcuts={shortcut?.replace("Mod", "Control")}
      aria-pressed={action.active?.()}
      disabled={!isEnabled(action)}
      onClick={() => void perform(action)}
    >
      {action.icon && <action.icon size={18} aria-hidden />}
      {labelled && <span>{action.label}</span>}
    </button>
  );
}
