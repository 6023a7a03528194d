// Links that are pasted into the page.
import { useSignal } from "@preact/signals";
import { perform } from "../actions/keys";
import { isEnabled } from "../actions/registry";
import { explain } from "../core/errors";
import { pasteAction } from "../editing/actions";
import { closeDialog, Dialog } from "../ui/Dialog";
import { openLink } from "./opening";

/** A link opens. Anything else pastes what was copied on the canvas. */
export function listenForPaste(): void {
  addEventListener("paste", ({ target, clipboardData }) => {
    if (
      target instanceof Element &&
      target.closest(
        "input:not([type=checkbox], [type=range]), textarea, [contenteditable], dialog",
      )
    )
      return;
    const text = clipboardData?.getData("text/plain").trim() ?? "";
    if (/^(\S*#)?scene(=|%3D)/.test(text))
      void perform({ label: "Open the link", group: "File", run: () => openLink(text) });
    else if (isEnabled(pasteAction)) void perform(pasteAction);
  });
}

export function LinkDialog() {
  const [link, problem] = [useSignal(""), useSignal("")];
  function submit(event: Event): void {
    event.preventDefault();
    try {
      openLink(link.value);
      closeDialog();
    } catch (error) {
      problem.value = explain(error);
    }
  }
  return (
    <Dialog title="Open a link">
      <p class="muted">
        A link from any Leeway playground opens here, even if its own address is out of reach.
      </p>
      <form class="row" onSubmit={submit}>
        <input
          class="input"
          aria-label="Link"
          autofocus
          onInput={(event) => (link.value = event.currentTarget.value)}
        />
        <button type="submit" class="button primary">
          Open
        </button>
      </form>
      {problem.value && (
        <p class="error-text" role="alert">
          {problem.value}
        </p>
      )}
    </Dialog>
  );
}
