// The cures that the page can apply itself: for a miss, by the cause that the core found; for a
// failure, which names none, by trying them.
import { produce } from "immer";
import type { Action } from "../actions/registry";
import type { Failure, GoalMiss, Scenario } from "../core/types";
import { removeGoal, setState, stateAt } from "../editing/robots";
import { tidy, tidyPoint } from "../editing/snap";
import { edit, scenario } from "../state/document";
import { driving } from "../state/driving";
import { below } from "../state/obstacle";
import { finished } from "../state/result";
import { resolved, robots, type Robot } from "../state/scene";
import { study } from "../studies/ask";
import { setNoiseFactor } from "../studies/NoiseSlider";
import { short } from "../view/format";
import { nearestRestingPlace } from "./reachable";

/** Each goal takes a search of the whole scene, so no more are looked at for one failure. */
const MOST_GOALS_MOVED = 8;

interface Remedy {
  label: string;
  change: (draft: Scenario) => void;
}

const actionOf = ({ label, change }: Remedy): Action => ({
  label,
  group: "Edit",
  run: () => edit(change),
});

const moreTime = (): Remedy | undefined =>
  scenario.peek().horizon
    ? undefined
    : { label: "Extend the horizon", change: (draft) => void (draft.horizon = "auto") };

function findClearGoal(robot: Robot): Remedy | undefined {
  const { goal, model } = robot;
  const place = goal && robot.placed && nearestRestingPlace(resolved.peek(), robots.peek(), robot);
  if (!place || place.join() === [...goal.position, goal.height].join()) return undefined;
  const [index, up] = [robots.peek().indexOf(robot), model.position[2]];
  const state = stateAt(model, tidyPoint(below(place)));
  if (up && place[2] !== goal.height) state[up] = tidy(place[2]);
  return {
    label: "Move the goal clear",
    change: (draft) => setState(draft.agents[index], robot, "goal", state),
  };
}

// Each edit makes new robots, so an answer is kept for as long as it holds.
const clearGoals = new WeakMap<Robot, Remedy | undefined>();

function clearGoal(robot: Robot): Remedy | undefined {
  if (!clearGoals.has(robot)) clearGoals.set(robot, findClearGoal(robot));
  return clearGoals.get(robot);
}

function droppedGoal(robot: Robot): Remedy | undefined {
  if (!resolved.peek().follow?.some(({ follower }) => follower === robot.name)) return undefined;
  const index = robots.peek().indexOf(robot);
  return {
    label: "Drop the follower’s goal",
    change: (draft) => removeGoal(draft, draft.agents[index] ?? {}),
  };
}

function remedyFor(robot: Robot, cause: GoalMiss["cause"]): Remedy | undefined {
  if (cause === "time") return moreTime();
  if (cause === "link") return droppedGoal(robot);
  if (cause === "obstacle" || cause === "robot" || cause === "no_route") return clearGoal(robot);
}

export function cureOfMiss({ agent, cause, missed = [] }: GoalMiss): Action | undefined {
  const robot = robots.value.find(({ name }) => name === agent);
  // A waypoint has its own time and place.
  if (!robot || !missed.some(({ waypoint }) => waypoint === null)) return undefined;
  const remedy = remedyFor(robot, cause);
  return remedy && actionOf(remedy);
}

const mustArrive = ({ agent, region }: Robot) =>
  Object.keys(agent.goal_tolerance ?? {}).length > 0 || region.length > 0;

/** What might make a plan of a scene whose goals are constraints, the least change first. */
function guesses(): Remedy[] {
  const named = finished.peek()?.outcome.failure?.at?.agents ?? [];
  const bound = robots.peek().filter(mustArrive);
  const suspects = bound
    .sort((a, b) => Number(named.includes(b.name)) - Number(named.includes(a.name)))
    .slice(0, MOST_GOALS_MOVED);
  const firstThenAll = (find: (robot: Robot) => Remedy | undefined, label: string): Remedy[] => {
    const remedies = suspects.flatMap((robot) => find(robot) ?? []);
    const change = (draft: Scenario) => remedies.forEach(({ change }) => change(draft));
    return remedies.length > 1 ? [...remedies.slice(0, 1), { label, change }] : remedies;
  };
  return [
    firstThenAll(clearGoal, "Move the goals clear"),
    moreTime() ?? [],
    firstThenAll(droppedGoal, "Drop the followers’ goals"),
  ].flat();
}

/** The first guess with which a plan is found. */
const tried = study(
  "The search for a cure",
  () => {
    const plan = finished.value;
    const isOpen = plan?.outcome.failure && !plan.given && !plan.stopped && !driving.value;
    return isOpen && robots.peek().some(mustArrive) ? plan.source : undefined;
  },
  async (worker, problem) => {
    for (const remedy of guesses()) {
      const cured = produce(problem.scenario, (draft) => void remedy.change(draft));
      if (await worker.call("hasPlan", { ...problem, scenario: cured })) return remedy;
    }
  },
);

export function curesOfFailure({ noise_fraction: share }: Failure): Action[] {
  const cures = tried.value ? [actionOf(tried.value)] : [];
  if (!share) return cures;
  const factor = share * (scenario.value.noise_factor ?? 1);
  const label = `Use ${short(100 * share)}% of the noise`;
  return [...cures, { label, group: "Edit", run: () => setNoiseFactor(factor) }];
}
