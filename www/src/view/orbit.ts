// Turning the 3D view on, and swinging its eye round.
import { computed } from "@preact/signals";
import { Rotate3d } from "lucide-preact";
import { h } from "preact";
import { defineAction } from "../actions/registry";
import { fitScene, isFitted } from "../canvas/fit";
import { swing } from "../canvas/navigation";
import { addToSlot } from "../shell/slots";
import { eye, FIRST_EYE, viewMode } from "../state/camera";
import { sceneDocument } from "../state/document";
import { runOnCanvas } from "../state/driving";
import { hasHeight, needsHeight } from "../state/heights";
import { resolved } from "../state/scene";
import { selection } from "../state/selection";
import { ActionButton } from "../ui/ActionButton";
import { loadSpace } from "./space";

const RADIANS_PER_KEY = 0.15;

const in3d = () => viewMode.value === "3d";

function turnTo(mode: "top" | "3d"): void {
  const wasFitted = isFitted();
  viewMode.value = mode;
  if (wasFitted) fitScene();
}

/** A scene that the top view cannot show opens in 3D, if the browser can. */
export function openTallScenesIn3d(): void {
  computed(() => sceneDocument.value.id).subscribe((id) => {
    if (runOnCanvas.peek() || !needsHeight(resolved.peek())) return;
    const turn = () => {
      if (sceneDocument.peek().id !== id || viewMode.peek() !== "top") return;
      eye.value = FIRST_EYE;
      turnTo("3d");
    };
    // The button says why, to whoever asks for the view.
    loadSpace().then(turn, () => {});
  });
}

const isTall = computed(() => hasHeight(runOnCanvas.value?.scene ?? resolved.value));

const toggle = defineAction({
  label: "3D view",
  group: "View",
  icon: Rotate3d,
  shortcuts: ["D"],
  enabled: () => in3d() || isTall.value,
  active: in3d,
  async run() {
    if (in3d()) return turnTo("top");
    await loadSpace();
    turnTo("3d");
  },
});

addToSlot("view", () => (toggle.enabled?.() ? h(ActionButton, { action: toggle }) : null));

for (const [side, round, up] of [
  ["Left", 1, 0],
  ["Right", -1, 0],
  ["Up", 0, 1],
  ["Down", 0, -1],
] as const) {
  defineAction({
    label: `Orbit ${side.toLowerCase()}`,
    group: "View",
    shortcuts: [`Arrow${side}`],
    enabled: () => in3d() && selection.value.length === 0,
    run: () => swing(round * RADIANS_PER_KEY, up * RADIANS_PER_KEY),
  });
}
