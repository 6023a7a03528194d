// Removing, copying and pasting what is selected.
import type { Agent, Point, Scenario } from "../core/types";
import { edit, scenario } from "../state/document";
import { notify } from "../state/notices";
import { regionOf, robots, robotsOf, withInherited, type Robot } from "../state/scene";
import { itemsOf, sameItem, select, selection, type Item } from "../state/selection";
import { add } from "./geometry";
import { isSame } from "./recast";
import { freeName, pairsOf, pinNames, removeGoal, renameInLinks } from "./robots";
import { movedObstacle, shapesOf } from "./shapes";
import { tidy, tidyPoint } from "./snap";
import { weakerNoise } from "./weakening";
import { withRegion } from "./task-handles";

const isChosen = (kind: Item["kind"], index: number) =>
  selection.peek().some((item) => item.kind === kind && item.index === index);

/** The robots and things that are selected, or the rest, with the links among those robots. */
function part(scene: Scenario, selected: boolean) {
  const pick = <Thing>(kind: Item["kind"], list: Thing[] = []) =>
    list.filter((_, index) => isChosen(kind, index) === selected);
  const names = new Set(pick("robot", robots.peek()).map(({ name }) => name));
  const isAmong = ({ a, b }: { a: string; b: string }) => names.has(a) && names.has(b);
  const links = selected ? (scene.follow ?? []) : pick("follow", scene.follow);
  return {
    agents: pick("robot", scene.agents),
    obstacles: pick("obstacle", scene.obstacles),
    noise_zones: pick("zone", scene.noise_zones),
    follow: links.filter(({ follower, leader }) => names.has(follower) && names.has(leader)),
    pair_constraints: (scene.pair_constraints ?? []).filter(isAmong),
    interactions: (scene.interactions ?? []).filter(isAmong),
  };
}

export function deleteSelection(): void {
  edit((draft) => {
    pinNames(draft, robots.peek());
    draft.agents.forEach((agent, index) => {
      if (isChosen("goal", index)) removeGoal(draft, agent);
    });
    if (isChosen("arena", 0)) delete draft.arena;
    for (const [key, list] of Object.entries(part(draft, false))) {
      if (list.length || key === "agents") Object.assign(draft, { [key]: list });
      else Reflect.deleteProperty(draft, key);
    }
  });
  select();
}

export interface Copy {
  /** The selection as a scenario of its own. */
  piece: Scenario;
  /** Whether one of its robots had a link or a pair constraint with a robot that is not in it. */
  cutsLinks: boolean;
}

export function copySelection(): Copy {
  const copy = structuredClone(scenario.peek());
  pinNames(copy, robots.peek());
  const piece = { ...copy, ...part(copy, true), arena: undefined };
  const isIn = (name: string) => piece.agents.some((agent) => agent.name === name);
  const cutsLinks =
    (copy.follow ?? []).some(({ follower, leader }) => isIn(follower) !== isIn(leader)) ||
    pairsOf(copy).some(({ a, b }) => isIn(a) !== isIn(b));
  return { piece, cutsLinks };
}

/** The name under which `shelf` holds `entry`, which is added unless it is there. */
function shelve<Entry>(shelf: Record<string, Entry>, name: string, entry: Entry): string {
  const stem = (text: string) => text.replace(/\d+$/, "");
  const twin = [name, ...Object.keys(shelf)].find(
    (other) => stem(other) === stem(name) && isSame(shelf[other], entry),
  );
  const place = twin ?? freeName(name, Object.keys(shelf));
  shelf[place] ??= entry;
  return place;
}

/** Brings the robots' types and own models along, under new names where the scene's differ. */
function bringDefinitions(piece: Scenario, draft: Scenario): void {
  const withModel = (agent: Agent): Agent => {
    const model = piece.models?.[agent.model ?? ""];
    if (!agent.model || !model) return agent;
    return { ...agent, model: shelve((draft.models ??= {}), agent.model, model) };
  };
  piece.agents = piece.agents.map(withModel).map((agent) => {
    const type = piece.types?.[agent.type ?? ""];
    if (!agent.type || !type) return agent;
    return { ...agent, type: shelve((draft.types ??= {}), agent.type, withModel(type)) };
  });
}

function tellOfPaste(piece: Scenario, cutsLinks: boolean): void {
  const links = "The copy has no follow link or pair constraint with robots that were not copied.";
  const news = [...(cutsLinks ? [links] : []), ...weakerNoise(piece, scenario.peek())];
  if (news.length > 0) notify(news.join(" "), "warning");
}

/** A robot's region, lane and waypoints, `shift` away. */
function movedTask({ agent, model }: Robot, shift: Point): Agent {
  const region = regionOf(agent).map((shape) => movedObstacle(shape, shift));
  const { lane, waypoints } = agent;
  const along = (name: string) => shift[model.position.indexOf(name)];
  const moved = (state: Record<string, number>) =>
    Object.entries(state).map(([name, value]) => [name, tidy(value + (along(name) ?? 0))] as const);
  return {
    ...withRegion(agent, region),
    ...(lane && { lane: { ...lane, points: lane.points.map((it) => tidyPoint(add(it, shift))) } }),
    ...(waypoints && {
      waypoints: waypoints.map((it) => ({ ...it, state: Object.fromEntries(moved(it.state)) })),
    }),
  };
}

/** Adds the robots and things of `copied`, `shift` away from where they were, and selects them. */
export function paste(copied: Copy, shift: Point): void {
  const piece = structuredClone(copied.piece);
  const full = { ...piece, agents: piece.agents.map((agent) => withInherited(piece, agent)) };
  const team = robotsOf(full);
  for (const shape of shapesOf(full, team)) shape.move?.(piece, shift);
  team.forEach((robot, index) => Object.assign(piece.agents[index] ?? {}, movedTask(robot, shift)));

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
    bringDefinitions(piece, draft);
    for (const key of [
      "agents",
      "obstacles",
      "noise_zones",
      "follow",
      "pair_constraints",
      "interactions",
    ] as const) {
      if (piece[key]?.length)
        Object.assign(draft, { [key]: [...(draft[key] ?? []), ...piece[key]] });
    }
  });
  const isNew = (item: Item) => !before.some((old) => sameItem(old, item));
  select(...itemsOf(scenario.peek()).filter(isNew));
  if (piece.agents.length > 0) tellOfPaste(piece, copied.cutsLinks);
}
