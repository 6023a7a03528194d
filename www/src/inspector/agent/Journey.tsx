import type { Agent, Obstacle, Point, Waypoint } from "../../core/types";
import { add, middle } from "../../editing/geometry";
import { removeGoal, stateAt } from "../../editing/robots";
import { tidyPoint } from "../../editing/snap";
import { arrivalsOf, describeArrival } from "../../solving/verdict";
import { scenario } from "../../state/document";
import { finished, likelySeconds } from "../../state/result";
import type { Robot } from "../../state/scene";
import { renumbered } from "../../view/format";
import { field, type Binding, type Given } from "../binding";
import { Check } from "../inputs";
import { showNumber } from "../numbers";
import { FieldSection, Help, List, NumberRow } from "../rows";
import { ShapeRows } from "../ShapeRows";
import { StateRows } from "../vectors";
import { AgentSection, type Form } from "./form";

function Arrival({ robot }: { robot: Robot }) {
  const arrival = arrivalsOf(finished.value?.outcome).find(({ agent }) => agent === robot.name);
  if (!arrival) return null;
  const { message = `${describeArrival(arrival)}.`, cure } = arrival;
  return <Help>{renumbered([message, cure].filter(Boolean).join(" "))}</Help>;
}

function Region({ region, near }: { region: Binding<Obstacle | Obstacle[]>; near: Point }) {
  const { value } = region;
  const shapes = { ...region, value: value ? [value].flat() : [] };
  const set = (all: Obstacle[] = []) => region.set(all.length > 1 ? all : all[0]);
  const create = (): Obstacle => ({ shape: "circle", center: near, radius: 0.5 });
  return (
    <AgentSection title="Goal region" of={[region]} note={shapes.value.length}>
      <List binding={{ ...shapes, set }} noun="region" create={create}>
        {(shape, name) => <ShapeRows of={shape} within={name} />}
      </List>
      <Help>
        Under any noise, the robot ends in one of these. What its goal leaves out is then free.
      </Help>
    </AgentSection>
  );
}

export function Journey({
  bind,
  model,
  agent,
  robot,
}: Form & { agent: Given<Agent>; robot?: Robot }) {
  const [start, goal, waypoints] = [bind("start"), bind("goal"), bind("waypoints")];
  const tolerance = bind("goal_tolerance");
  const from = robot?.start.position ?? [0, 0];
  const hasGoal = Object.keys(goal.value ?? {}).length > 0;
  const blankGoal = (name: string) =>
    name === model.heading || robot?.region.length
      ? "free"
      : name === model.position[2]
        ? "start’s"
        : "0";
  function toggleGoal(on?: boolean): void {
    const first = model.position.length
      ? stateAt(model, add(from, [1, 0]))
      : { [model.states[0] ?? ""]: 0 };
    if (on) return goal.set(first);
    const aimless = { ...agent.value };
    removeGoal(scenario.peek(), aimless);
    agent.set(aimless);
  }
  const nextWaypoint = (): Waypoint => {
    const last = robot?.waypoints.at(-1)?.position ?? from;
    const before = waypoints.value?.findLast(({ time }) => time != null)?.time ?? 0;
    const state = stateAt(model, tidyPoint(middle([last, robot?.goal?.position ?? last])));
    return { time: Number(showNumber((before + likelySeconds()) / 2)), state };
  };
  return (
    <>
      <FieldSection title="Start" of={[start]} open={!!robot}>
        <StateRows label="Start" binding={start} model={model} blank={() => "0"} />
      </FieldSection>
      <FieldSection title="Goal" of={[goal]} open={!!robot}>
        <Check label="Has a goal" binding={{ value: hasGoal, set: toggleGoal }} />
        {hasGoal && <StateRows label="Goal" binding={goal} model={model} blank={blankGoal} />}
        {robot && <Arrival robot={robot} />}
      </FieldSection>
      <AgentSection
        title="Goal tolerance"
        of={[tolerance]}
        note={Object.keys(tolerance.value ?? {}).length}
      >
        <StateRows label="Tolerance on" binding={tolerance} model={model} blank={() => "none"} />
        <Help>
          A tolerance makes the goal a constraint: under any noise, that state must end within it.
        </Help>
      </AgentSection>
      {model.position.length > 0 && (
        <Region region={bind("goal_region")} near={robot?.goal?.position ?? add(from, [1, 0])} />
      )}
      <AgentSection title="Waypoints" of={[waypoints]} note={waypoints.value?.length}>
        <List binding={waypoints} noun="waypoint" create={nextWaypoint}>
          {(waypoint, name) => (
            <>
              <NumberRow
                label="Time"
                within={name}
                binding={field(waypoint, "time")}
                unit="s"
                placeholder="whenever"
                optional
              />
              <NumberRow
                label="Within"
                help="Makes it a constraint: under any noise, the robot comes this near"
                within={name}
                binding={field(waypoint, "within")}
                unit="m"
                placeholder="no limit"
                optional
              />
              <StateRows
                label={name}
                binding={field(waypoint, "state")}
                model={model}
                blank={() => "free"}
              />
            </>
          )}
        </List>
      </AgentSection>
    </>
  );
}
