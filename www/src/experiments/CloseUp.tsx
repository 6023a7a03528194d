// The lens that rides along a robot's plan. It keeps clear of the scene, and can be closed.
import { computed, signal } from "@preact/signals";
import { Search, X } from "lucide-preact";
import { defineAction } from "../actions/registry";
import { addLayer } from "../canvas/layers";
import { exactStep } from "../playback/clock";
import { addToSlot } from "../shell/slots";
import { view, viewMode } from "../state/camera";
import { runOnCanvas } from "../state/driving";
import { motion, sceneBrush, wouldHide } from "../view/shown";
import { drawCloseUp, lensRadius, spreadOf, type CloseUp } from "./draw";
import { runs, watched } from "./layers";

/** Below this canvas width the status badge reaches the corner, and the lens goes under it. */
const NARROW = 580;
/** Pixels under the lens for its words, and under those for the view's buttons. */
const [CAPTION, BUTTONS] = [44, 190];

/** The user's own choice, if any. */
const chosen = signal<boolean>();

const closeUp = computed((): CloseUp | undefined => {
  const [robot, traveller] = [watched.value, motion.value?.travellers[watched.value]];
  if (!traveller?.robot.placed || !runs.value) return undefined;
  const spread = spreadOf(traveller, runs.value, robot);
  return spread > 0 ? { traveller, robot, runs: runs.value, spread } : undefined;
});

/** The top of the first free place down the right edge. With none, it shows only if it was asked for. */
const top = computed(() => {
  if (!closeUp.value || chosen.value === false || runOnCanvas.value) return undefined;
  const { width, height } = view.value;
  const [first, size] = [width < NARROW ? 60 : 16, 2 * lensRadius(view.value)];
  if (viewMode.value !== "top") return first;
  for (let y = first; y === first || y + size + CAPTION < height - BUTTONS; y += 40) {
    if (!wouldHide({ low: [width - size - 16, y], high: [width, y + size] })) return y;
  }
  return chosen.value ? first : undefined;
});

export const closeUpAction = defineAction({
  label: "Close-up",
  group: "View",
  icon: Search,
  shortcuts: ["U"],
  active: () => top.value !== undefined,
  run: () => (chosen.value = top.peek() === undefined),
});

addLayer({
  order: 50,
  screenOnly: true,
  draw(context, view) {
    if (closeUp.value && top.value !== undefined)
      drawCloseUp(sceneBrush(context, view), closeUp.value, exactStep.value, top.value);
  },
});

addToSlot("overlay", () =>
  top.value === undefined ? null : (
    <button
      type="button"
      class="icon-button close-up-close"
      style={{ top: `${top.value - 8}px`, right: "4px" }}
      aria-label="Close the close-up"
      onClick={() => (chosen.value = false)}
    >
      <X size={14} aria-hidden />
    </button>
  ),
);
