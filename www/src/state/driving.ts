// While robots may move, STOP needs every press and key. The browser's own lists, menus and file
// windows would take them from the page, so none is opened then.
import { signal } from "@preact/signals";

/** Whether the lab's robots may be moving. */
export const driving = signal(false);

/** The run of the lab that the canvas shows in place of the scene. */
export const runOnCanvas = signal<{ name?: string }>();

export const NOT_WHILE_DRIVING = "not while robots may move, since it would keep STOP from working";

export function refuseWhileDriving(): void {
  if (driving.peek()) throw new Error(NOT_WHILE_DRIVING);
}
