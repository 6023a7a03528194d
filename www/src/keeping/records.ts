// The forms in which a scene and its plan are stored. Each has a frozen sample in tests/samples.
import { core } from "../core/wasm";
import { substanceOf, type Problem } from "../state/document";
import type { GivenPlan } from "../worker/given";

export const linkOf = ({ scenario, options }: Problem) => core.encodeLink(scenario, options);

const DRAFT = "draft=";

/** A link's fragment; or plain JSON for a scene that no link can hold, so that it is kept too. */
export function recordOf({ scenario, options }: Problem): string {
  try {
    const link = linkOf({ scenario, options });
    core.decodeLink(link);
    return link;
  } catch {
    return DRAFT + JSON.stringify({ scenario, options });
  }
}

export const problemIn = (record: string): Problem =>
  record.startsWith(DRAFT)
    ? (JSON.parse(record.slice(DRAFT.length)) as Problem)
    : core.decodeLink(record);

export interface KeptPlan {
  version: 1;
  /** Of the scene that the plan is for. */
  substance: string;
  plan: GivenPlan;
}

/** Stored scenes have passed through the core, which orders their fields and fills in defaults. */
const storedSubstanceOf = (source: Problem) =>
  substanceOf({ scenario: core.readDraft(source.scenario), options: source.options });

export const keptPlanOf = (source: Problem, plan: GivenPlan): KeptPlan => ({
  version: 1,
  substance: storedSubstanceOf(source),
  plan,
});

/** None if it is of another version, or the scene has changed since. */
export const planIn = (kept: KeptPlan | undefined, scene: Problem) =>
  kept?.version === 1 && kept.substance === storedSubstanceOf(scene) ? kept.plan : undefined;
