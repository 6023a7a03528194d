import { signal } from "@preact/signals";
import { selection } from "../state/selection";

/** The type that the inspector shows in place of the selection. */
export const editedType = signal<string>();
/** The own model that the model editor shows. */
export const editedModel = signal<string>();

let shown = "";

/** Selecting something else leaves the type. */
export const followSelection = () =>
  selection.subscribe((items) => {
    const key = JSON.stringify(items);
    if (key !== shown) editedType.value = undefined;
    shown = key;
  });
