// Removing, copying and pasting what is selected.
import type { Point, Scenario } from "../core/types";
import { edit, scenario } from "../state/document";
import { robots, robotsOf, withInherited } from "../state/scene";
import { itemsOf, sameItem, select, selection, type Item } from "../state/selection";
import { freeName, pinNames, renameInLinks } from "./robots";
import { shapeOf } from "./shapes";

const isChosen = (kind: Item["kind"], index: number) =>
  selection.peek().some((item) => item.kind === kind && item.index === index);

/** The robots and things that are selected, or the rest, with the links among those robots. */
function part(scene: Scenario, selected: boolean) {
  const pick = <Thing>(kind: Item["kind"], list: Thing[] = []) =>
    list.filter((_, index) => isChosen(kind, index) === selected);
  const names = new Set(pick("robot", robots.peek()).map(({ name }) => name));
  const links = selected ? (scene.follow ?? []) : pick("follow", scene.follow);
  return {
    agents: pick("robot", scene.agents),
    obstacles: pick("obstacle", scene.obstacles),
    noise_zones: pick("zone", scene.noise_zones),
    follow: links.filter(({ follower, leader }) => names.has(follower) && names.has(leader)),
    pair_constraints: (scene.pair_constraints ?? []).filter(
      ({ a, b }) => names.has(a) && names.has(b),
    ),
  };
}

export function deleteSelection(): void {
  edit((draft) => {
    pinNames(draft, robots.peek());
    draft.agents.forEach((agent, index) => {
      if (!isChosen("goal", index)) return;
      delete agent.goal;
      // An empty goal stands for none, in place of the type's.
      if (withInherited(draft, agent).goal) agent.goal = {};
    });
    if (isChosen("arena", 0)) delete draft.arena;
    for (const [key, list] of Object.entries(part(draft, false))) {
      if (list.length || key === "agents") Object.assign(draft, { [key]: list });
      else Reflect.deleteProperty(draft, key);
    }
  });
  select();
}

/** The selection as a scenario of its own. */
export function copySelection(): Scenario {
  const copy = structuredClone(scenario.peek());
  pinNames(copy, robots.peek());
  return { ...copy, ...part(copy, true), arena: undefined };
}

/** Adds the robots and things of `copied`, `shift` away from where they were, and selects them. */
export function paste(copied: Scenario, shift: Point): void {
  const piece = structuredClone(copied);
  const full = { ...piece, agents: piece.agents.map((agent) => withInherited(piece, agent)) };
  const team = robotsOf(full);
  for (const shape of itemsOf(full).map((item) => shapeOf(full, team, item)))
    shape?.move?.(piece, shift);

  const taken = robots.peek().map(({ name }) => name);
  const names = new Map<string, string>();
  for (const agent of piece.agents) {
    const name = freeName(agent.name ?? "robot", taken);
    names.set(agent.name ?? "", name);
    taken.push((agent.name = name));
  }
  renameInLinks(piece, names);

  const before = itemsOf(scenario.peek());
  edit((draft) => {
    pinNames(draft, robots.peek());
    for (const agent of piece.agents) {
      const [type, model] = [agent.type ?? "", withInherited(piece, agent).model ?? ""];
      if (piece.types?.[type]) (draft.types ??= {})[type] ??= piece.types[type];
      if (piece.models?.[model]) (draft.models ??= {})[model] ??= piece.models[model];
    }
    for (const key of [
      "agents",
      "obstacles",
      "noise_zones",
      "follow",
      "pair_constraints",
    ] as const) {
      if (piece[key]?.length)
        Object.assign(draft, { [key]: [...(draft[key] ?? []), ...piece[key]] });
    }
  });
  const isNew = (item: Item) => !before.some((old) => sameItem(old, item));
  select(...itemsOf(scenario.peek()).filter(isNew));
}
