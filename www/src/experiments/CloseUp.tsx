// The lens that rides along a robot's plan. It keeps clear of the scene, and can be closed.
import { computed, signal } from "@preact/signals";
import { Search, X } from "lucide-preact";
import { defineAction } from "../actions/registry";
import { isCovered } from "../canvas/covers";
import { addLayer } from "../canvas/layers";
import { boxAround, overlap, type Box } from "../editing/geometry";
import { extentOf, shapes } from "../editing/shapes";
import { exactStep } from "../playback/clock";
import { addToSlot } from "../shell/slots";
import { view, viewMode } from "../state/camera";
import { runOnCanvas } from "../state/driving";
import { makeBrush } from "../view/brush";
import { motion, wouldHide } from "../view/shown";
import { drawCloseUp, lensRadius, spreadOf, type CloseUp } from "./draw";
import { runs, watched } from "./layers";

const NARROW = 560;
/** Pixels under the lens for its words, and beside it for a long name and its button. */
const [CAPTION, SIDE] = [44, 20];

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
  if (viewMode.value === "compare") return undefined;
  const { width, height } = view.value;
  const size = 2 * lensRadius(view.value);
  const boxes: Box[] = [];
  for (let y = 16; y + size + CAPTION < height; y += 16)
    boxes.push({ low: [width - size - 16 - SIDE, y - 8], high: [width, y + size + CAPTION] });
  const open = boxes.filter((box) => !isCovered(box));
  // On a phone the lens is as large as a room of the scene, so it keeps off all of that.
  const scene = boxAround(shapes.value.flatMap(extentOf).map((it) => view.value.toScreen(it)));
  const free = open.find((box) => !wouldHide(box) && (width >= NARROW || !overlap(box, scene)));
  if (!free && !chosen.value) return undefined;
  return ((free ?? open[0])?.low[1] ?? 8) + 8;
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
  only: "screen",
  draw(context, view) {
    if (closeUp.value && top.value !== undefined)
      drawCloseUp(makeBrush(context, view), closeUp.value, exactStep.value, top.value);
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
