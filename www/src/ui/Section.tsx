import { useSignal } from "@preact/signals";
import type { ComponentChildren } from "preact";

interface Props {
  title: string;
  /** Whether it starts open. */
  open?: boolean;
  /** A word or two beside the title, such as a count. */
  note?: string | number;
  /** Holds it open, to show a mistake inside. */
  alert?: boolean;
  children: ComponentChildren;
}

/** A titled part of a panel that folds away. */
export function Section({ title, open = false, note, alert = false, children }: Props) {
  const shown = useSignal(open);
  return (
    <details
      class="section"
      open={shown.value || alert}
      onToggle={(event) => (shown.value = event.currentTarget.open)}
    >
      <summary>
        {title} {!!note && <span class="muted">{note}</span>}
      </summary>
      {(shown.value || alert) && <div class="stack">{children}</div>}
    </details>
  );
}
