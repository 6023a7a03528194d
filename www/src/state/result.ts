// The newest thing that the solver has to show.
import { computed, signal } from "@preact/signals";
import type { Scenario } from "../core/types";
import type { Frame } from "../worker/frames";
import type { GivenPlan } from "../worker/given";
import { scenario, sceneDocument, type SceneDocument } from "./document";

export interface Result extends Frame {
  /** The document that was solved. */
  source: SceneDocument;
  /** Its resolved scenario, with the plan's `steps`. `tracks` are in the order of its agents. */
  scenario: Scenario;
  /** False for a warm start, whose plan can differ from the one that a link shows. */
  canonical: boolean;
  /** Whether the user ended the solve early. */
  stopped: boolean;
  /** Present if the plan was not solved for this picture. */
  given?: GivenPlan;
}

/** A round of a running solve, or a finished plan. */
export const result = signal<Result>();

/** Whether the scene has changed since `result`, which must then not look current. */
export const stale = computed(() => !!result.value && result.value.source !== sceneDocument.value);

/** The finished plan of the scene as it is now. While it is set, the worker holds that plan. */
export const finished = computed(() => {
  const latest = result.value;
  if (!latest?.outcome || !latest.canonical || stale.value) return undefined;
  return { ...latest, outcome: latest.outcome };
});

/** The steps that the scene gives, or that the solver last chose for it; none before it has. */
export const plannedSteps = computed(() =>
  scenario.value.horizon ? result.value?.scenario.steps : scenario.value.steps,
);

/** About how long the plan lasts, for placing a new waypoint or keyframe in time. */
export const likelySeconds = () =>
  scenario.peek().dt * (plannedSteps.peek() ?? scenario.peek().steps);
