// Watches every edit for noise, limits or a body that it weakened on the side, and lists them
// until the user has seen them or they are back.
import { batch, computed, signal } from "@preact/signals";
import type { Scenario } from "../core/types";
import { showNumber } from "../inspector/numbers";
import { sceneDocument, type SceneDocument } from "../state/document";
import { nameOf } from "../state/scene";
import { castOf, type Cast } from "./recast";
import { lossFinder, safeguardsOf, type Loss, type Safeguard } from "./safeguards";

/** Something that a document had before an edit. */
type Entry = { id: string } & (
  | { robot: string; safeguard: Safeguard; before: Cast }
  | { robot?: undefined; rule: (typeof RULES)[number]; before: Scenario }
);

/** The ways in which a scene weakens the noise of all its robots, each in words if it has. */
const RULES = [
  (was: Scenario, now: Scenario) =>
    now.dt > was.dt &&
    `Noise is per step, so steps of ${showNumber(now.dt)} s allow less of it in a second than steps of ${showNumber(was.dt)} s.`,
  (was: Scenario, now: Scenario) =>
    was.noise_set === "box" &&
    now.noise_set !== "box" &&
    "The noise set was a box, and is now the ball inside it.",
];

export const weakerNoise = (was: Scenario, now: Scenario) =>
  RULES.flatMap((rule) => rule(was, now) || []);

const MOST_NAMES = 4;

const entries = signal<Entry[]>([]);
/** Documents whose new value the user typed or dragged, and so knows of. */
const chosen = new WeakSet<SceneDocument>();

/** Robots as they were before a run of changes of model. What they had on the way is not missed. */
const origins = new WeakMap<Scenario, Map<string, Cast>>();

/** Runs an edit that sets just the value that the user gave. */
export function deliberately(change: () => void): void {
  batch(() => {
    change();
    chosen.add(sceneDocument.peek());
  });
}

const robotsByName = ({ agents }: Scenario) =>
  new Map(agents.map((agent, index) => [nameOf(agent, index), agent]));

function weakenedRobots(was: Scenario, { id, scenario: now }: SceneDocument): Entry[] {
  const successors = robotsByName(now);
  const sameShared = was.types === now.types && was.models === now.models;
  return [...robotsByName(was)].flatMap(([robot, agent]) => {
    const successor = successors.get(robot);
    if (!successor || (sameShared && successor === agent)) return [];
    const [last, cast] = [castOf(was, agent), castOf(now, successor)];
    const isRecast = last.agent.model !== cast.agent.model;
    const before = (isRecast && origins.get(was)?.get(robot)) || last;
    if (isRecast)
      origins.set(now, (origins.get(now) ?? new Map<string, Cast>()).set(robot, before));
    const lossOf = lossFinder(cast);
    return safeguardsOf(before)
      .filter((safeguard) => lossOf(safeguard, before))
      .map((safeguard) => ({ id, robot, safeguard, before }));
  });
}

function keyOf(entry: Entry): string {
  if (entry.robot === undefined) return `${entry.id} ${RULES.indexOf(entry.rule)}`;
  const { subject, variables, value } = entry.safeguard;
  return JSON.stringify([
    entry.id,
    entry.robot,
    subject,
    variables,
    subject === "constraint" && value,
  ]);
}

/** Whether the entry is still a loss in `now`, and if so in which words. */
function judge(now: Scenario): (entry: Entry) => Loss | string | undefined {
  const robots = robotsByName(now);
  const finders = new Map<string, ReturnType<typeof lossFinder>>();
  return (entry) => {
    if (entry.robot === undefined) return entry.rule(entry.before, now) || undefined;
    const agent = robots.get(entry.robot);
    if (agent && !finders.has(entry.robot))
      finders.set(entry.robot, lossFinder(castOf(now, agent)));
    return finders.get(entry.robot)?.(entry.safeguard, entry.before);
  };
}

function record(was: Scenario, next: SceneDocument): void {
  const { id, scenario } = next;
  const [then, now] = [judge(was), judge(scenario)];
  // A value that the user has since chosen is no longer news.
  const isSettled = (entry: Entry) =>
    entry.robot !== undefined &&
    chosen.has(next) &&
    JSON.stringify(then(entry)) !== JSON.stringify(now(entry));
  const open = entries
    .peek()
    .filter((entry) => entry.id !== id || (then(entry) && !isSettled(entry)));
  const found = [
    ...RULES.filter((rule) => rule(was, scenario)).map((rule) => ({ id, rule, before: was })),
    ...(chosen.has(next) ? [] : weakenedRobots(was, next)),
  ];
  const known = new Set(open.map(keyOf));
  entries.value = [...open, ...found.filter((entry) => !known.has(keyOf(entry)))];
}

export function watchForWeakening(): void {
  let previous = sceneDocument.peek();
  const seen = new WeakSet([previous]);
  sceneDocument.subscribe((next) => {
    // Undo and Redo lead to documents that have been looked at.
    if (next.id === previous.id && !seen.has(next)) record(previous.scenario, next);
    seen.add((previous = next));
  });
}

function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  lists.set(key, [...(lists.get(key) ?? []), value]);
}

/** What is weaker than it was, as sentences. Robots and variables that fared alike share one. */
export const weakenings = computed(() => {
  const { id, scenario } = sceneDocument.value;
  const now = judge(scenario);
  const [general, variables] = [[] as string[], new Map<string, string[]>()];
  for (const entry of entries.value) {
    const loss = entry.id === id ? now(entry) : undefined;
    if (typeof loss === "string") general.push(loss);
    else if (loss)
      append(variables, JSON.stringify([entry.robot, loss.subject, loss.change]), loss.variable);
  }
  const robots = new Map<string, string[]>();
  for (const [key, names] of variables) {
    const [robot, subject, change] = JSON.parse(key) as string[];
    append(robots, [subject, names.join(", "), change].filter(Boolean).join(" "), robot);
  }
  const sentences = [...robots].map(([text, names]) => {
    const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : "";
    return `${names.slice(0, MOST_NAMES).join(", ")}${more}: the ${text}.`;
  });
  return [...general, ...sentences];
});

export function acceptWeakenings(): void {
  origins.delete(sceneDocument.peek().scenario);
  entries.value = entries.peek().filter(({ id }) => id !== sceneDocument.peek().id);
}
