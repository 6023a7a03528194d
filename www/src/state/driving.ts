// While robots may move, STOP needs every press and key. The browser's own lists, menus and file
// windows would take them from the page, so none is opened then.
import { signal } from "@preact/signals";
import type { Scenario } from "../core/types";
import type { Motion } from "../view/motion";

/** Whether the lab's robots may be moving. */
export const driving = signal(false);

/** A resolved scene, with its plan if it has one. */
export interface Shown {
  scene: Scenario;
  motion?: Motion;
}

/** The run of the lab that the canvas shows in place of the scene. */
export const runOnCanvas = signal<Shown>();

export const NOT_WHILE_DRIVING = "not while robots may move, since it would keep STOP from working";

export function refuseWhileDriving(): void {
  if (driving.peek()) throw new Error(NOT_WHILE_DRIVING);
}
