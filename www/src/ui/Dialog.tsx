import { signal } from "@preact/signals";
import { X } from "lucide-preact";
import type { ComponentChildren, ComponentType } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Slot } from "../shell/slots";

/** The component that is shown over the page. It renders a `Dialog`. */
export const openDialog = signal<ComponentType>();

export function Dialog({
  title,
  wide,
  onClose,
  children,
}: {
  title: string;
  wide?: boolean;
  onClose?: () => void;
  children: ComponentChildren;
}) {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => element.current?.showModal(), []);
  return (
    <dialog
      ref={element}
      class={wide ? "dialog island wide" : "dialog island"}
      aria-label={title}
      onClose={() => {
        openDialog.value = undefined;
        onClose?.();
      }}
      onPointerDown={(event) => event.target === element.current && closeDialog()}
    >
      <div class="dialog-heading">
        <h2>{title}</h2>
        <button type="button" class="icon-button" aria-label="Close" onClick={closeDialog}>
          <X size={18} aria-hidden />
        </button>
      </div>
      <div class="dialog-body stack" tabIndex={0}>
        {children}
      </div>
      <Slot name="dialog" />
    </dialog>
  );
}

/** Closing the element, unlike removing it, hands the focus back to where it was. */
export function closeDialog(): void {
  document.querySelector<HTMLDialogElement>(".dialog")?.close();
}
