import { CopyPlus, Magnet, Redo2, Trash2, Undo2 } from "lucide-preact";
import { defineAction } from "../actions/registry";
import { panBy } from "../canvas/navigation";
import { hovering } from "../canvas/pointers";
import type { Point } from "../core/types";
import { showInspector } from "../inspector/panels";
import { camera, view, viewMode } from "../state/camera";
import { canRedo, canUndo, edit, inGesture, redo, scenario, undo } from "../state/document";
import { itemsOf, sameItem, select, selection } from "../state/selection";
import { copySelection, deleteSelection, paste, type Copy } from "./clipboard";
import { chooseTool, draftPoints, finishPolygon, tool } from "./create";
import { add, middle, subtract } from "./geometry";
import { selectedShapes } from "./shapes";
import { snapping, snapStep } from "./snap";
import { TOOLS } from "./tools";
import { finishLane } from "./task-tools";

// A drag holds on to things by their place in a list, so the lists stay put until it ends.
const hasSelection = () => selection.value.length > 0 && !inGesture.value;
const isPlacingCorners = () => tool.value === "polygon" || tool.value === "lane";
/** Leaves Copy to the browser while text is marked. */
const canCopy = () => hasSelection() && getSelection()?.isCollapsed !== false;

export const undoAction = defineAction({
  label: "Undo",
  group: "Edit",
  icon: Undo2,
  shortcuts: ["Mod+Z"],
  enabled: () => canUndo.value && !inGesture.value,
  run: undo,
});

export const redoAction = defineAction({
  label: "Redo",
  group: "Edit",
  icon: Redo2,
  shortcuts: ["Mod+Shift+Z", "Mod+Y"],
  enabled: () => canRedo.value && !inGesture.value,
  run: redo,
});

export const deleteAction = defineAction({
  label: "Delete",
  group: "Edit",
  icon: Trash2,
  shortcuts: ["Delete", "Backspace"],
  enabled: () => hasSelection() && !isPlacingCorners(),
  run: deleteSelection,
});

defineAction({
  label: "Take back the last corner",
  group: "Edit",
  shortcuts: ["Backspace"],
  enabled: isPlacingCorners,
  run: () => (draftPoints.value = draftPoints.peek().slice(0, -1)),
});

/** Far enough that a copied robot does not start inside the original. */
function besideOriginal(): Point {
  const bodies = selectedShapes.peek().filter(({ item }) => item.kind === "robot");
  const least = Math.max(24 / camera.peek().scale, ...bodies.map(({ radius }) => 2.5 * radius));
  const shift = Math.ceil(least / snapStep()) * snapStep();
  return [shift, -shift];
}

export const duplicateAction = defineAction({
  label: "Duplicate",
  group: "Edit",
  icon: CopyPlus,
  shortcuts: ["Mod+D"],
  enabled: () =>
    hasSelection() &&
    selection.value.some(({ kind }) => ["robot", "obstacle", "zone"].includes(kind)),
  run: () => paste(copySelection(), besideOriginal()),
});

interface Copied {
  copy: Copy;
  /** The middle of what was copied. */
  from: Point;
  shift: Point;
  /** Where the pointer was at the last copy or paste. */
  pointer?: Point;
  /** Of the last paste. */
  offset: Point;
}

let copied: Copied | undefined;

function copy(): void {
  const anchors = selectedShapes.peek().filter(({ item }) => item.kind !== "goal");
  const from = middle(anchors.flatMap(({ points }) => points));
  copied = {
    copy: copySelection(),
    from,
    shift: besideOriginal(),
    pointer: hovering.peek()?.world,
    offset: [0, 0],
  };
  // A link that is left in the clipboard would be opened by the next paste.
  navigator.clipboard?.writeText(JSON.stringify(copied.copy.piece)).catch(() => {});
}

export const copyAction = defineAction({
  label: "Copy",
  group: "Edit",
  shortcuts: ["Mod+C"],
  enabled: canCopy,
  run: copy,
});

export const cutAction = defineAction({
  label: "Cut",
  group: "Edit",
  shortcuts: ["Mod+X"],
  enabled: canCopy,
  run() {
    copy();
    deleteSelection();
  },
});

/** At the pointer, or beside the last one if the pointer has not moved since. */
export function pasteAt(pointer: Point | undefined): void {
  if (!copied) return;
  const isNew = pointer && pointer !== copied.pointer;
  copied.offset = isNew ? subtract(pointer, copied.from) : add(copied.offset, copied.shift);
  copied.pointer = pointer;
  paste(copied.copy, copied.offset);
}

export const pasteAction = defineAction({
  label: "Paste",
  group: "Edit",
  shortcuts: ["Mod+V"],
  on: "paste",
  enabled: () => !!copied && !inGesture.value,
  run: () => pasteAt(hovering.peek()?.world),
});

defineAction({
  label: "Select all",
  group: "Edit",
  shortcuts: ["Mod+A"],
  run: () => select(...itemsOf(scenario.peek())),
});

for (const [label, key, step] of [
  ["Select next", "]", 1],
  ["Select previous", "[", -1],
] as const) {
  const run = () => {
    const [items, [current]] = [itemsOf(scenario.peek()), selection.peek()];
    const place = current ? items.findIndex((item) => sameItem(item, current)) : Math.min(0, -step);
    const next = items.at((place + step) % items.length);
    if (next) select(next);
  };
  defineAction({ label, group: "Edit", shortcuts: [key], run });
}

defineAction({
  label: "Deselect, or put the tool down",
  group: "Edit",
  shortcuts: ["Escape"],
  enabled: () => !document.querySelector(":popover-open"),
  run: () => (tool.peek() === "select" ? select() : chooseTool("select")),
});

defineAction({
  label: "Use the tool at the middle, or inspect",
  group: "Edit",
  shortcuts: ["Enter"],
  run() {
    if (tool.peek() === "lane" && draftPoints.peek().length > 1) return finishLane();
    if (draftPoints.peek().length > 2) return finishPolygon();
    if (tool.peek() === "select") return showInspector();
    const { center, toScreen } = view.peek();
    const pointer = {
      world: center,
      screen: toScreen(center),
      shift: false,
      alt: false,
      touch: false,
      reach: 0,
    };
    TOOLS[tool.peek()].press(pointer).end?.(pointer);
  },
});

const PAN_PIXELS = 48;
const DIRECTIONS = { Left: [-1, 0], Right: [1, 0], Up: [0, 1], Down: [0, -1] } as const;

for (const [name, [east, north]] of Object.entries(DIRECTIONS)) {
  const run = () => {
    const [moving, step] = [selectedShapes.peek(), snapStep()];
    if (!moving.length) return panBy(-east * PAN_PIXELS, north * PAN_PIXELS);
    const topic = `nudge ${JSON.stringify(selection.peek())}`;
    edit(
      (draft) => moving.forEach((shape) => shape.move?.(draft, [east * step, north * step])),
      topic,
    );
  };
  defineAction({
    label: `Nudge or pan ${name.toLowerCase()}`,
    group: "Edit",
    shortcuts: [`Arrow${name}`],
    enabled: () => viewMode.value !== "3d" || selection.value.length > 0,
    run,
  });
}

for (const [label, key, up] of [
  ["Raise", "PageUp", 1],
  ["Lower", "PageDown", -1],
] as const) {
  const run = () => {
    const [moving, rise] = [selectedShapes.peek(), up * snapStep()];
    const topic = `lift ${JSON.stringify(selection.peek())}`;
    edit((draft) => moving.forEach((shape) => shape.lift?.(draft, rise)), topic);
  };
  const enabled = () => selectedShapes.value.some(({ lift }) => lift);
  defineAction({ label, group: "Edit", shortcuts: [key], enabled, run });
}

export const snapAction = defineAction({
  label: "Snap to the grid",
  group: "View",
  icon: Magnet,
  shortcuts: ["S"],
  active: () => snapping.value,
  run: () => (snapping.value = !snapping.value),
});
