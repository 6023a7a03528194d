// The places in the layout that features fill.
import { signal } from "@preact/signals";
import type { LucideIcon } from "lucide-preact";
import type { ComponentType } from "preact";

/** A tab of the side panel, which is a bottom sheet on a phone. */
export interface Panel {
  label: string;
  icon: LucideIcon;
  /** Its place among the tabs. */
  order: number;
  Content: ComponentType;
  visible?: () => boolean;
}

export const panels = signal<Panel[]>([]);
export const openPanel = signal<Panel>();

export function addPanel(panel: Panel): Panel {
  panels.value = [...panels.peek(), panel].sort((a, b) => a.order - b.order);
  return panel;
}

/**
 * `header` is in the top bar and always visible, `timeline` is a bar under the canvas, `view` is
 * beside the zoom buttons, and `overlay` covers the canvas, for children that place themselves.
 * `playback` ends the row of the timeline. `dialog` is in every dialog, for what must stay within reach while the page behind is not.
 */
type SlotName = "header" | "timeline" | "playback" | "view" | "overlay" | "dialog";

const contents = signal<[SlotName, ComponentType][]>([]);

export function addToSlot(name: SlotName, Content: ComponentType): void {
  contents.value = [...contents.peek(), [name, Content]];
}

export function Slot({ name }: { name: SlotName }) {
  return <>{contents.value.map(([slot, Content]) => slot === name && <Content />)}</>;
}
