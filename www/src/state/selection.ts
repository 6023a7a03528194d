import { computed, signal } from "@preact/signals";
import type { Scenario } from "../core/types";
import { scenario } from "./document";

/** A thing on the canvas. `index` is its place in the scenario's list; a goal has its robot's. */
export interface Item {
  kind: "robot" | "goal" | "obstacle" | "zone" | "follow" | "arena";
  index: number;
}

export const sameItem = (a: Item, b: Item) => a.kind === b.kind && a.index === b.index;

export const keyOf = ({ kind, index }: Item) => `${kind} ${index}`;

/** Everything in a scenario that can be selected. */
export function itemsOf(scene: Scenario): Item[] {
  const list = (kind: Item["kind"], things: unknown[] = []) =>
    things.flatMap((thing, index) => (thing ? [{ kind, index }] : []));
  const goals = scene.agents.map((agent) => agent.goal ?? scene.types?.[agent.type ?? ""]?.goal);
  return [
    ...list("robot", scene.agents),
    ...list("goal", goals),
    ...list("obstacle", scene.obstacles),
    ...list("zone", scene.noise_zones),
    ...list("follow", scene.follow),
    ...list("arena", [scene.arena]),
  ];
}

const chosen = signal<Item[]>([]);

/** The chosen items that still exist. */
export const selection = computed(() => {
  const existing = new Set(itemsOf(scenario.value).map(keyOf));
  return chosen.value.filter((item) => existing.has(keyOf(item)));
});

export function select(...items: Item[]): void {
  chosen.value = items;
}

/** The index of the first robot that is selected, itself or by its goal. */
export const selectedRobot = computed(
  () => selection.value.find(({ kind }) => kind === "robot" || kind === "goal")?.index,
);
