// The cures that the page can apply itself, each for the cause that the core found.
import type { Action } from "../actions/registry";
import type { Failure, GoalMiss, Point } from "../core/types";
import { distance, inBox, polar, TURN } from "../editing/geometry";
import { removeGoal, setState, stateAt } from "../editing/robots";
import { gapTo, shapes } from "../editing/shapes";
import { tidyPoint } from "../editing/snap";
import { edit, scenario } from "../state/document";
import { resolved, robots, type Robot } from "../state/scene";
import { setNoiseFactor } from "../studies/NoiseSlider";
import { boundsOf, boundsOfArena } from "../view/bounds";
import { short } from "../view/format";
import { isFixed } from "../view/motion";

/** The room that a moved goal gets, in radii of its robot: the body, and some for its tube. */
const ROOM = 1.5;
const [RINGS, SPOKES] = [120, 24];

const cure = (label: string, run: () => unknown): Action => ({ label, group: "Edit", run });

/** Whether a robot could rest at a place, clear of the walls and of where the others end. */
function clearFor(robot: Robot): (place: Point) => boolean {
  const { arena, obstacles = [] } = resolved.value;
  const room = ROOM * robot.radius;
  const walls = shapes.value.filter(
    ({ item }) =>
      item.kind === "obstacle" && obstacles.slice(item.index, item.index + 1).every(isFixed),
  );
  const others = robots.value.filter((other) => other !== robot);
  return (place) =>
    (!arena ||
      [0, 1, 2, 3].every((side) =>
        inBox(polar(place, (TURN * side) / 4, room), boundsOfArena(arena)),
      )) &&
    others.every(
      ({ goal, start, radius }) => distance((goal ?? start).position, place) > room + ROOM * radius,
    ) &&
    walls.every((wall) => gapTo(wall, place) > room);
}

function moveGoalClear(robot: Robot, index: number, goal: Point): void {
  const [isClear, { low, high }] = [clearFor(robot), boundsOf(resolved.peek())];
  for (let ring = 1; ring <= RINGS; ring++) {
    const radius = distance(low, high) * (ring / RINGS) ** 2;
    const places = Array.from({ length: SPOKES }, (_, spoke) =>
      tidyPoint(polar(goal, (TURN * spoke) / SPOKES, radius)),
    );
    const [nearest] = places
      .filter(isClear)
      .sort((a, b) => distance(a, robot.start.position) - distance(b, robot.start.position));
    if (nearest)
      return edit((draft) =>
        setState(draft.agents[index], robot, "goal", stateAt(robot.model, nearest)),
      );
  }
  throw new Error(`there is no clear place for ${robot.name} in this scene`);
}

export function cureOfMiss({ agent, cause, missed = [] }: GoalMiss): Action | undefined {
  const index = robots.value.findIndex(({ name }) => name === agent);
  const robot = robots.value[index];
  const goal = robot?.goal?.position;
  // A waypoint has its own time and place.
  if (!robot || !goal || !missed.some(({ waypoint }) => waypoint === null)) return undefined;
  if (cause === "time" && !scenario.value.horizon)
    return cure("Extend the horizon", () => edit((draft) => (draft.horizon = "auto")));
  if ((cause === "obstacle" || cause === "robot") && !clearFor(robot)(goal))
    return cure("Move the goal clear", () => moveGoalClear(robot, index, goal));
  if (cause === "link" && resolved.value.follow?.some(({ follower }) => follower === agent))
    return cure("Drop the follower’s goal", () =>
      edit((draft) => removeGoal(draft, draft.agents[index] ?? {})),
    );
}

export function cureOfFailure({ noise_fraction: share }: Failure): Action | undefined {
  if (!share) return undefined;
  const factor = share * (scenario.value.noise_factor ?? 1);
  return cure(`Use ${short(100 * share)}% of the noise`, () => setNoiseFactor(factor));
}
