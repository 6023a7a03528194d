import { signal } from "@preact/signals";
import { Compass } from "lucide-preact";
import { defineAction } from "../actions/registry";
import { driving } from "../state/driving";

/** The document that the tour is under way on. */
export const touring = signal<string>();

export const tourAction = defineAction({
  label: "Take the tour",
  group: "View",
  icon: Compass,
  shortcuts: ["T"],
  enabled: () => !driving.value,
  run: async () => (await import("./Tour")).startTour(),
});
