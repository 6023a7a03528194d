// The form of several things at once. It shows the first one's values, and a change goes to all.
import type { Agent, Scenario } from "../core/types";
import { addFollowLink } from "../editing/create";
import { isSame } from "../editing/recast";
import { edit, scenario } from "../state/document";
import type { Span } from "../state/obstacle";
import { robots, withInherited } from "../state/scene";
import type { Item } from "../state/selection";
import { Body } from "./agent/Body";
import { formOf } from "./agent/form";
import { Limits } from "./agent/Limits";
import { Sensors } from "./agent/Sensors";
import { Uncertainty } from "./agent/Uncertainty";
import { Weights } from "./agent/Weights";
import type { Binding, Given } from "./binding";
import { itemName } from "./names";
import { Help, NumberRow } from "./rows";
import { patched } from "./patch";

const MOST_NAMES = 12;
const ITS_OWN = ["name", "type", "start", "goal", "goal_region", "waypoints", "lane"];

function sharedAgent(scene: Scenario, indices: number[]): Given<Agent> {
  const [first = 0] = indices;
  const value = scene.agents[first] ?? {};
  const set = (next: Agent = {}, topic?: string) => {
    const [was, now] = [withInherited(scene, value), withInherited(scene, next)];
    const keys = Object.keys({ ...value, ...next }) as (keyof Agent)[];
    const changed = keys.filter((key) => !isSame(value[key], next[key]));
    edit((draft) => {
      for (const index of indices) {
        const written = scene.agents[index] ?? {};
        const { model } = robots.peek()[index] ?? {};
        const own = withInherited(scene, written);
        const agent: Record<string, unknown> = { ...written };
        for (const key of changed) {
          if (next[key] === undefined) delete agent[key];
          else agent[key] = patched(own[key], was[key], now[key], model);
        }
        // A radius and a body each stand for the other.
        if (changed.includes("radius") && next.radius != null) delete agent.body;
        if (changed.includes("body") && next.body) delete agent.radius;
        draft.agents[index] = index === first ? next : agent;
      }
    }, topic);
  };
  return { path: `agents[${first}]`, value, set };
}

function Robots({ indices }: { indices: number[] }) {
  const team = indices.flatMap((index) => robots.value[index] ?? []);
  const [first, second] = team;
  if (!first) return null;
  const agent = sharedAgent(scenario.value, indices);
  const form = formOf(agent);
  const keys = Object.keys(
    Object.assign({}, ...team.map(({ agent }) => agent)) as Agent,
  ) as (keyof Agent)[];
  const differing = keys.filter(
    (key) =>
      !ITS_OWN.includes(key) && team.some(({ agent }) => !isSame(agent[key], first.agent[key])),
  );
  return (
    <>
      {second &&
        team.length === 2 &&
        [[first, second] as const, [second, first] as const].map(([follower, leader]) => (
          <button type="button" class="button" onClick={() => addFollowLink(follower, leader)}>
            Let {follower.name} follow {leader.name}
          </button>
        ))}
      {differing.length > 0 && (
        <Help>
          They differ in {differing.join(", ").replaceAll("_", " ")}. These are {first.name}’s
          values, and what you change goes to all.
        </Help>
      )}
      <Body agent={agent} />
      {!differing.includes("model") && (
        <div>
          <Uncertainty {...form} />
          <Sensors {...form} agent={agent} />
          <Limits {...form} />
          <Weights {...form} />
        </div>
      )}
    </>
  );
}

/** A number of those entries of a list that have it, or one `end` of a pair; blank where they differ. */
function sharedNumber(
  list: "obstacles" | "noise_zones",
  indices: number[],
  key: string,
  end?: 0 | 1,
): Binding<number> | undefined {
  const holderAt = (scene: Scenario, index: number): object => {
    const entry = scene[list]?.[index] ?? {};
    return end === undefined ? entry : ((Reflect.get(entry, key) as Span | undefined) ?? {});
  };
  const valueAt = (index: number) =>
    Reflect.get(holderAt(scenario.value, index), end ?? key) as number | undefined;
  const having = indices.filter((index) => valueAt(index) !== undefined);
  const values = new Set(having.map(valueAt));
  const set = (value?: number) =>
    value !== undefined &&
    edit((draft) =>
      having.forEach((index) => Reflect.set(holderAt(draft, index), end ?? key, value)),
    );
  if (having.length === 0) return undefined;
  return {
    path: `${list}[${having[0]}].${key}`,
    value: values.size === 1 ? [...values][0] : undefined,
    set,
  };
}

export function Several({ items }: { items: Item[] }) {
  const indices = (kind: Item["kind"]) =>
    items.filter((item) => item.kind === kind).map(({ index }) => index);
  const more = items.length > MOST_NAMES ? ` and ${items.length - MOST_NAMES} more` : "";
  const numbers = [
    ["Obstacle radius", "m", sharedNumber("obstacles", indices("obstacle"), "radius")],
    ["Obstacle bottom", "m", sharedNumber("obstacles", indices("obstacle"), "z", 0)],
    ["Obstacle top", "m", sharedNumber("obstacles", indices("obstacle"), "z", 1)],
    ["Zone width σ", "m", sharedNumber("noise_zones", indices("zone"), "sigma")],
    ["Zone peak", undefined, sharedNumber("noise_zones", indices("zone"), "peak")],
  ] as const;
  return (
    <>
      <Help>{items.slice(0, MOST_NAMES).map(itemName).join(", ") + more}</Help>
      {numbers.map(
        ([label, unit, binding]) =>
          binding && (
            <NumberRow label={label} unit={unit} binding={binding} placeholder="mixed" optional />
          ),
      )}
      <Robots indices={indices("robot")} />
    </>
  );
}
