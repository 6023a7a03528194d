// Findings that many robots share, in one line.
import type { GoalMiss, MissCause, Warning } from "../core/types";
import { formatLength } from "../view/format";

/** The causes that are a scene's own trade-off, and have no cure to press. */
const TRADE_OFFS: Partial<Record<MissCause, string>> = {
  cost: "by the scene’s weights, that is cheaper than arriving",
  link: "their links to other robots hold them back",
  noise: "their tubes take too much room",
};

const listed = (names: string[]) =>
  names.length === 2 ? names.join(" and ") : `${names.length} robots`;

/** Why several robots all stop short of their goals, if it is for one such cause. */
export function gistOfMisses(misses: GoalMiss[]): string | undefined {
  const [cause, ...others] = new Set(misses.map(({ cause }) => cause ?? "unknown"));
  const why = cause && others.length === 0 && TRADE_OFFS[cause];
  const isOfPlace = ({ missed = [] }: GoalMiss) =>
    missed.every(({ waypoint }) => waypoint === null) && missed.some(({ state }) => state === null);
  if (!why || misses.length < 2 || !misses.every(isOfPlace)) return undefined;
  const furthest = formatLength(Math.max(...misses.map(({ distance }) => distance)));
  const who = listed(misses.map(({ agent }) => agent));
  return `${who} end up to ${furthest} from their goals: ${why}.`;
}

/** What several warnings all say of their robots before their first colon or full stop. */
export function gistOfWarnings(warnings: Warning[], names: string[]): string | undefined {
  const parts = warnings.map(({ field, message }) => {
    const name = names[Number(/^agents\[(\d+)]/.exec(field)?.[1])];
    const said = name && message.startsWith(`${name} can`) && message.slice(name.length);
    return { name: name ?? "", claim: said && said.split(/[:.] /)[0] };
  });
  const [claim, ...others] = new Set(parts.map(({ claim }) => claim));
  if (!claim || others.length > 0 || warnings.length < 2) return undefined;
  return `${listed(parts.map(({ name }) => name))}${claim}.`;
}
