// The 3D view: the same drawing as from above, seen from an eye that the user swings round.
import { Rotate3d } from "lucide-preact";
import { h } from "preact";
import { defineAction } from "../actions/registry";
import { addLayer } from "../canvas/layers";
import { panBy } from "../canvas/navigation";
import { addToSlot } from "../shell/slots";
import { viewMode } from "../state/camera";
import { robots } from "../state/scene";
import { ActionButton } from "../ui/ActionButton";
import { orbit } from "./shown";

const RADIANS_PER_PIXEL = 0.008;
const RADIANS_PER_KEY = 0.15;
const LOWEST = 0.05;

const in3d = () => viewMode.value === "3d";

function swing(round: number, up: number): void {
  const { azimuth, elevation } = orbit.value;
  orbit.value = {
    azimuth: azimuth + round,
    elevation: Math.max(LOWEST, Math.min(elevation + up, Math.PI / 2)),
  };
}

/** Slides the floor by so many pixels, however it is turned. */
function slide(right: number, down: number): void {
  const { azimuth, elevation } = orbit.value;
  const [cos, sin] = [Math.cos(azimuth), Math.sin(azimuth)];
  const nearer = down / Math.max(0.3, Math.sin(elevation));
  panBy(cos * right + sin * nearer, cos * nearer - sin * right);
}

addLayer({
  order: 110,
  cursor: () => (in3d() ? "grab" : undefined),
  press({ screen: last }) {
    if (!in3d()) return undefined;
    return {
      move({ screen, shift }) {
        const [right, down] = [screen[0] - last[0], screen[1] - last[1]];
        if (shift) slide(right, down);
        else swing(-right * RADIANS_PER_PIXEL, down * RADIANS_PER_PIXEL);
        last = screen;
      },
    };
  },
});

const toggle = defineAction({
  label: "3D view",
  group: "View",
  icon: Rotate3d,
  shortcuts: ["D"],
  enabled: () => in3d() || robots.value.some(({ flies }) => flies),
  active: in3d,
  run: () => (viewMode.value = in3d() ? "top" : "3d"),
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
    enabled: in3d,
    run: () => swing(round * RADIANS_PER_KEY, up * RADIANS_PER_KEY),
  });
}
