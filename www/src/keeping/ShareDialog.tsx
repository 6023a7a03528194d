import { useSignal } from "@preact/signals";
import { Check, Copy, Download } from "lucide-preact";
import { useMemo, useRef } from "preact/hooks";
import { sceneDocument } from "../state/document";
import { driving, NOT_WHILE_DRIVING } from "../state/driving";
import { finished } from "../state/result";
import { ActionButton } from "../ui/ActionButton";
import { Dialog } from "../ui/Dialog";
import { capitalize } from "../view/format";
import { downloads } from "./downloads";
import { linkOf } from "./library";

/** Past this many characters, some mail and chat programs cut a link off. */
const LONG_LINK = 4000;

export function ShareDialog() {
  const shared = sceneDocument.value;
  // The query is left out: it can hold a lab's token.
  const link = useMemo(() => `${location.origin}${location.pathname}#${linkOf(shared)}`, [shared]);
  const field = useRef<HTMLInputElement>(null);
  const outcome = useSignal<"copied" | "refused">();

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(link);
      outcome.value = "copied";
    } catch {
      field.current?.select();
      outcome.value = "refused";
    }
  }

  return (
    <Dialog title="Share">
      <p class="muted">
        The link holds the whole scene and the solver’s options. Nothing is uploaded.
      </p>
      <div class="row">
        <input
          ref={field}
          class="input"
          aria-label="Link"
          readOnly
          value={link}
          onFocus={(event) => event.currentTarget.select()}
        />
        <button type="button" class="button primary" autofocus onClick={() => void copy()}>
          {outcome.value === "copied" ? (
            <Check size={16} aria-hidden />
          ) : (
            <Copy size={16} aria-hidden />
          )}
          <span aria-live="polite">{outcome.value === "copied" ? "Copied" : "Copy link"}</span>
        </button>
      </div>
      {outcome.value === "refused" && (
        <p role="alert">The browser would not copy it. The link is selected for you to copy.</p>
      )}
      {link.length > LONG_LINK && (
        <p class="muted">
          This link is long, and some programs will cut it off. A scenario file is safer.
        </p>
      )}
      {(shared.options.time_limit !== null || finished.value?.stopped) && (
        <p class="muted">
          This solve can end early, so the link may show another plan than yours. A plan file keeps
          this one.
        </p>
      )}
      <h3>Download</h3>
      {driving.value ? (
        <p class="muted">{capitalize(NOT_WHILE_DRIVING)}.</p>
      ) : (
        <div class="downloads">
          {downloads.map((action) => (
            <ActionButton action={{ ...action, icon: Download }} labelled />
          ))}
        </div>
      )}
    </Dialog>
  );
}
