// What the loop is told of the edited scene: all of it at first, and then the least that has changed.
import type { Agent, Obstacle, Scenario } from "../core/types";
import { isFixed } from "../state/keyframes";
import { modelOf } from "../state/scene";

const LOOK_AHEAD = { seconds: 3, fewest: 15, most: 40 };
/** How long a robot that goes back and forth stays at each end. */
const STAY_SECONDS = 1;

type Goal = Record<string, number>;

interface Changes {
  scenario?: Scenario;
  obstacles?: Obstacle[];
  goals?: Record<string, Goal>;
}

const same = (a: unknown, b: unknown) => a === b || JSON.stringify(a) === JSON.stringify(b);

/** A goal that is a robot's whole task, and so can be changed by itself. */
const plainGoalOf = ({ goal, waypoints, goal_region, body_goal, goal_time, lane }: Agent) =>
  waypoints?.length || (goal_region ?? body_goal ?? goal_time ?? lane)
    ? undefined
    : (goal ?? undefined);

/** Dragging a plain goal, a start or a fixed obstacle leaves this as it is. */
const restOf = (scene: Scenario) => ({
  ...scene,
  name: "",
  description: "",
  live: undefined,
  obstacles: scene.obstacles?.filter((it) => !isFixed(it)),
  agents: scene.agents.map((it) => ({
    ...it,
    start: undefined,
    goal: plainGoalOf(it) ? {} : it.goal,
  })),
});

export class Orders {
  #scene: Scenario;
  #obstacles: Obstacle[] = [];
  /** By name: the plain goal that a robot was last given, whether that is its start, and how long it has been there. */
  #trips = new Map<string, { goal: Goal; homeward: boolean; stayed: number }>();
  #allStayed = 0;

  /** Of a resolved scenario. */
  constructor(scene: Scenario) {
    this.#scene = scene;
    this.#plan(scene, new Set());
  }

  /** The scene as the loop gets it. Fixed obstacles and movers come with the steps. */
  get scenario(): Scenario {
    const scene = this.#scene;
    const steps = Math.max(
      LOOK_AHEAD.fewest,
      Math.min(Math.round(LOOK_AHEAD.seconds / scene.dt), LOOK_AHEAD.most),
    );
    const agents = scene.agents.map((it) => ({
      ...it,
      goal: this.#trips.get(it.name ?? "")?.goal ?? it.goal,
    }));
    return {
      ...scene,
      steps,
      horizon: "auto",
      agents,
      movers: [],
      obstacles: restOf(scene).obstacles,
    };
  }

  /** Renews the trips, and gives the goals that are new. */
  #plan(scene: Scenario, arrived: Set<string>): Record<string, Goal> {
    const [earlier, goals] = [this.#trips, new Map<string, Goal>()];
    this.#trips = new Map();
    for (const agent of scene.agents) {
      const [name, away] = [agent.name ?? "", plainGoalOf(agent)];
      if (!away) continue;
      const trip = earlier.get(name);
      const isEdited = !same(away, this.#scene.agents.find((it) => it.name === name)?.goal);
      const stayed = arrived.has(name) ? (trip?.stayed ?? 0) + scene.dt : 0;
      const turns = stayed >= STAY_SECONDS;
      const homeward = !!scene.live?.shuttle && !isEdited && !!trip?.homeward !== turns;
      // On the way back only the place counts.
      const home = modelOf(scene, agent).position.map(
        (axis) => [axis, agent.start?.[axis] ?? 0] as const,
      );
      const goal = homeward && home.length > 0 ? Object.fromEntries(home) : away;
      const isNew = !same(goal, trip?.goal);
      this.#trips.set(name, { goal, homeward, stayed: isNew ? 0 : stayed });
      if (isNew) goals.set(name, goal);
    }
    return Object.fromEntries(goals);
  }

  /** The changes for the next step, given who had `arrived` at the last. */
  next(scene: Scenario, arrived: Set<string>): Changes {
    const goals = this.#plan(scene, arrived);
    // Longer tasks begin again together.
    const tasked = scene.agents.filter((it) => it.waypoints?.length || it.lane?.laps);
    const isDone =
      scene.live?.shuttle &&
      tasked.length > 0 &&
      tasked.every(({ name }) => arrived.has(name ?? ""));
    this.#allStayed = isDone ? this.#allStayed + scene.dt : 0;
    const isOther =
      this.#allStayed >= STAY_SECONDS ||
      (scene !== this.#scene && !same(restOf(scene), restOf(this.#scene)));
    if (isOther) this.#allStayed = 0;
    const fixed = scene.obstacles?.filter(isFixed) ?? [];
    const isKnown =
      fixed.length === this.#obstacles.length &&
      fixed.every((it, index) => same(it, this.#obstacles[index]));
    [this.#scene, this.#obstacles] = [scene, fixed];
    return {
      ...(isOther ? { scenario: this.scenario } : { goals }),
      ...(isKnown ? {} : { obstacles: fixed }),
    };
  }
}
