import { useSignal } from "@preact/signals";
import { Menu } from "lucide-preact";
import { perform, showShortcut } from "../actions/keys";
import { isEnabled } from "../actions/registry";
import { redoAction, undoAction } from "../editing/actions";
import { toolActions } from "../editing/tools";
import icon from "../icon.svg";
import { atRisk, isSaved, titleOf } from "../keeping/library";
import { edit, scenario } from "../state/document";
import { runOnCanvas } from "../state/driving";
import { commitTyping, holdTyping, unreadText } from "../state/typing";
import { ActionButton } from "../ui/ActionButton";
import { galleryAction, menuActions, shareAction } from "./actions";
import { ReadingLinks } from "./ReadingLinks";
import { Slot } from "./slots";

function MainMenu() {
  return (
    <>
      <button type="button" class="icon-button" aria-label="Menu" popovertarget="menu">
        <Menu size={18} aria-hidden />
      </button>
      <div id="menu" class="menu island" popover="auto">
        {menuActions.map((action) => (
          <button
            type="button"
            class="button quiet"
            aria-pressed={action.active?.()}
            disabled={!isEnabled(action)}
            onClick={() => {
              // A button that its own action disables would not close the menu.
              document.getElementById("menu")?.hidePopover();
              void perform(action);
            }}
          >
            {action.icon && <action.icon size={16} aria-hidden />}
            {action.label}
            {action.shortcuts?.[0] && <kbd aria-hidden>{showShortcut(action.shortcuts[0])}</kbd>}
          </button>
        ))}
        <ReadingLinks />
      </div>
    </>
  );
}

function SceneName() {
  const [run, typed] = [runOnCanvas.value?.scene, useSignal<string>()];
  // Another scene may be opened while a run is shown, and waits behind it.
  if (run && run.name !== scenario.value.name)
    return <input class="input scene-name" aria-label="Scene name" readOnly value={titleOf(run)} />;
  const rename = () => {
    const name = typed.peek()?.trim();
    typed.value = undefined;
    edit((draft) => (name ? (draft.name = name) : delete draft.name), "name");
  };
  return (
    <>
      <input
        class="input scene-name"
        aria-label="Scene name"
        placeholder={titleOf({})}
        value={typed.value ?? scenario.value.name ?? ""}
        onInput={(event) => {
          typed.value = event.currentTarget.value;
          holdTyping(rename);
        }}
        onBlur={commitTyping}
        onKeyDown={(event) => event.key === "Enter" && event.currentTarget.blur()}
      />
      {isSaved.value && typed.value === undefined ? (
        <span class="save-state muted">Saved</span>
      ) : (
        (atRisk.value || unreadText.value) && <span class="error-text">Not saved</span>
      )}
    </>
  );
}

export function Header() {
  return (
    <header class="header">
      <div class="header-start row">
        <MainMenu />
        <h1>
          <img src={icon} alt="" width={22} height={22} /> Leeway
        </h1>
        <ActionButton action={galleryAction} labelled />
        <SceneName />
      </div>
      <div class="tools" role="group" aria-label="Tools">
        {toolActions.map((action) => (
          <ActionButton action={action} />
        ))}
      </div>
      <div class="header-end row">
        <Slot name="header" />
        <ActionButton action={undoAction} />
        <ActionButton action={redoAction} />
        <ActionButton action={shareAction} labelled class="primary" />
      </div>
    </header>
  );
}
