// Changes to robots that must keep the rest of the scenario in step.
import type { Agent, Model, Point, Scenario } from "../core/types";
import { withInherited, type Robot } from "../state/scene";

/** `wanted`, or the first numbered form of it that is free. */
export function freeName(wanted: string, taken: Iterable<string | null | undefined>): string {
  const used = new Set(taken);
  const stem = wanted.replace(/\d+$/, "");
  let name = wanted;
  for (let number = 2; used.has(name); number++) name = `${stem}${number}`;
  return name;
}

/** The components of a state that put a robot of this model at a place on the floor. */
export function stateAt({ position: [east = "x", north = "y"] }: Model, [x, y]: Point) {
  return { [east]: x, [north]: y };
}

/** Changes components of a start or goal, which becomes the robot's own if it was its type's. */
export function setState(
  agent: Agent | undefined,
  robot: Robot,
  which: "start" | "goal",
  components: Record<string, number>,
): void {
  if (agent) agent[which] = { ...(agent[which] ?? robot.agent[which]), ...components };
}

/** Takes away a robot's goal, and the tolerance that would then have nothing to hold it to. */
export function removeGoal(draft: Scenario, agent: Agent): void {
  for (const key of ["goal", "goal_tolerance"] as const) {
    Reflect.deleteProperty(agent, key);
    // An empty one stands for none, in place of the type's.
    if (withInherited(draft, agent)[key]) agent[key] = {};
  }
}

/** Writes out default names, which follow the order of the list and so change with it. */
export function pinNames(draft: Scenario, robots: Robot[]): void {
  draft.agents.forEach((agent, index) => (agent.name ??= robots[index]?.name));
}

type Links = Pick<Scenario, "follow" | "pair_constraints" | "interactions">;

export const pairsOf = ({ pair_constraints = [], interactions = [] }: Links) => [
  ...pair_constraints,
  ...interactions,
];

export function renameInLinks(draft: Links, names: Map<string, string>): void {
  const renamed = (name: string) => names.get(name) ?? name;
  for (const link of draft.follow ?? []) {
    [link.follower, link.leader] = [renamed(link.follower), renamed(link.leader)];
  }
  for (const pair of pairsOf(draft)) [pair.a, pair.b] = [renamed(pair.a), renamed(pair.b)];
}
