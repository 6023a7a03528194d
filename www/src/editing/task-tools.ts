// The tools that give the selected robot a task: waypoints, a goal region and a lane.
import type { Drag, Pointer } from "../canvas/layers";
import type { Lane, Point } from "../core/types";
import { camera } from "../state/camera";
import { edit } from "../state/document";
import { notify } from "../state/notices";
import { robots, type Robot } from "../state/scene";
import { select, selectedRobot } from "../state/selection";
import { chooseTool, draftPoints, rectangleTo, sizingDrag } from "./create";
import { distance } from "./geometry";
import { shapeAt } from "./picking";
import { removeGoal, setState, stateAt } from "./robots";
import { snapPoint, tidy } from "./snap";

/** The width of a new lane, in its robot's radii. */
const LANE_RADII = 6;

/** The selected robot, or else the only one. */
function owner(): { robot: Robot; index: number } | undefined {
  const index = selectedRobot.peek() ?? (robots.peek().length === 1 ? 0 : -1);
  const robot = robots.peek()[index];
  return robot?.placed ? { robot, index } : undefined;
}

/** With no robot to give the task to, a press picks one. */
function forOwner(use: (press: Pointer, robot: Robot, index: number) => Drag) {
  return (press: Pointer): Drag => {
    const [chosen, pressed] = [owner(), shapeAt(press, ["robot"])];
    if (chosen) return use(press, chosen.robot, chosen.index);
    if (pressed) select(pressed.item);
    else notify("Click the robot that this is for first.");
    return {};
  };
}

export const pressWaypoint = forOwner((_, robot, index) => ({
  end(pointer) {
    const waypoint = { state: stateAt(robot.model, snapPoint(pointer)) };
    edit(({ agents }) =>
      Object.assign(agents[index] ?? {}, {
        waypoints: [...(robot.agent.waypoints ?? []), waypoint],
      }),
    );
    select({ kind: "robot", index });
  },
}));

export const pressRegion = forOwner((press, _, index) =>
  sizingDrag(press, { kind: "robot", index }, [80, -80], (draft, from, pointer) => {
    const agent = draft.agents[index] ?? {};
    removeGoal(draft, agent);
    delete agent.body_goal;
    agent.goal_region = {
      shape: "polygon",
      points: rectangleTo(from, pointer),
    };
  }),
);

/** An open lane takes the goal to its end. A closed one has a lap in place of a goal. */
export function finishLane(closed = false): void {
  const [chosen, points] = [owner(), draftPoints.peek()];
  const end = points.at(-1);
  if (!chosen || !end || points.length < (closed ? 3 : 2)) return;
  const { robot, index } = chosen;
  const { speed, width = tidy(LANE_RADII * robot.radius) || undefined } = robot.agent.lane ?? {};
  const lane: Lane = { points, width, speed, ...(closed && { closed, laps: 1 }) };
  edit((draft) => {
    const agent = Object.assign(draft.agents[index] ?? {}, { lane });
    if (closed) removeGoal(draft, agent);
    else if (!robot.region.length) setState(agent, robot, "goal", stateAt(robot.model, end));
  });
  select({ kind: "robot", index });
  chooseTool("select");
}

export const pressLane = forOwner((_, { start }) => ({
  end(pointer) {
    const corners = draftPoints.peek().length ? draftPoints.peek() : [start.position];
    const isAt = (point?: Point) =>
      !!point && distance(point, pointer.world) * camera.peek().scale < pointer.reach + 4;
    if (isAt(corners.at(-1))) finishLane();
    else if (isAt(corners[0])) finishLane(true);
    else draftPoints.value = [...corners, snapPoint(pointer)];
  },
}));
