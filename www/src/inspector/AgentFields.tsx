// The fields that a robot and a type of robot have in common.
import { RotateCcw } from "lucide-preact";
import type { Agent, Formula, Model, TimedLimits, Waypoint } from "../core/types";
import { add, middle } from "../editing/geometry";
import { stateAt } from "../editing/robots";
import { tidyPoint } from "../editing/snap";
import { scenario } from "../state/document";
import { modelOf, withInherited, type Robot } from "../state/scene";
import { entries, field, required, type Binding, type Given } from "./binding";
import { ExpressionInput, FormulaInput } from "./ExpressionInput";
import { Check, Choice, named, NumberInput } from "./inputs";
import { showNumber } from "./numbers";
import { AddButton, FieldSection, Help, List, Mistake, NumberRow, Row, SmallButton } from "./rows";
import {
  FormulaRows,
  LimitRows,
  namesIn,
  ParameterInput,
  StateRows,
  unitOf,
  VectorRows,
} from "./vectors";

interface Inherited<Value> extends Binding<Value> {
  /** Gives it back to the type or the default; left out if it is theirs already. */
  reset?: () => void;
}

interface Form {
  /** Shows the value in force. Setting it makes the whole field the robot's own. */
  bind: <Key extends keyof Agent>(key: Key) => Inherited<NonNullable<Agent[Key]>>;
  model: Model;
}

function formOf(agent: Given<Agent>): Form {
  const scene = scenario.value;
  const full = withInherited(scene, agent.value);
  const type = agent.value.type ?? "";
  return {
    model: modelOf(scene, full),
    bind(key) {
      const own = field<Agent, typeof key>(agent, key);
      const isOwn = own.value !== undefined;
      const fromType = !isOwn && scene.types?.[type]?.[key] !== undefined;
      const hasFallback = withInherited(scene, { type, model: full.model })[key] !== undefined;
      return {
        path: fromType ? `types.${type}.${key}` : own.path,
        value: full[key] ?? undefined,
        set: own.set,
        reset: isOwn && hasFallback ? () => own.set(undefined) : undefined,
      };
    },
  };
}

/** A section with a way back to the type's or the default values. */
function AgentSection({
  of,
  children,
  ...section
}: Omit<Parameters<typeof FieldSection>[0], "of"> & {
  of: Pick<Inherited<unknown>, "path" | "reset">[];
}) {
  const reset = of.find((binding) => binding.reset)?.reset;
  return (
    <FieldSection of={of} {...section}>
      {children}
      {reset && (
        <button type="button" class="button quiet add" onClick={reset}>
          <RotateCcw size={14} aria-hidden /> Reset {section.title.toLowerCase()}
        </button>
      )}
    </FieldSection>
  );
}

const duration = () => scenario.peek().dt * scenario.peek().steps;

function Journey({ bind, model, robot }: Form & { robot?: Robot }) {
  const [start, goal, waypoints] = [bind("start"), bind("goal"), bind("waypoints")];
  const from = robot?.start.position ?? [0, 0];
  const hasGoal = Object.keys(goal.value ?? {}).length > 0;
  const blankGoal = (name: string) =>
    name === model.heading ? "free" : name === model.position[2] ? "start’s" : "0";
  const toggleGoal = (on?: boolean) =>
    goal.set(
      on
        ? stateAt(model, add(from, [1, 0]))
        : goal.reset || goal.path.startsWith("types")
          ? {}
          : undefined,
    );
  const nextWaypoint = (): Waypoint => {
    const last = robot?.waypoints.at(-1)?.position ?? from;
    const time = ((waypoints.value?.at(-1)?.time ?? 0) + duration()) / 2;
    return {
      time: Number(showNumber(time)),
      state: stateAt(model, tidyPoint(middle([last, robot?.goal?.position ?? last]))),
    };
  };
  return (
    <>
      <FieldSection title="Start" of={[start]} open={!!robot}>
        <StateRows label="Start" binding={start} model={model} blank={() => "0"} />
      </FieldSection>
      <FieldSection title="Goal" of={[goal]} open={!!robot}>
        <Check label="Has a goal" binding={{ value: hasGoal, set: toggleGoal }} />
        {hasGoal && <StateRows label="Goal" binding={goal} model={model} blank={blankGoal} />}
      </FieldSection>
      <AgentSection title="Waypoints" of={[waypoints]} note={waypoints.value?.length}>
        <List binding={waypoints} noun="waypoint" create={nextWaypoint}>
          {(waypoint, name) => (
            <>
              <NumberRow label="Time" within={name} binding={field(waypoint, "time")} unit="s" />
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

function Limits({ bind, model }: Form) {
  const [limits, timed, constraints] = [bind("limits"), bind("timed_limits"), bind("constraints")];
  const [east = "x", north = "y"] = model.position;
  const example = `${east}^2 + ${north}^2 <= 100`;
  return (
    <>
      <AgentSection title="Limits" of={[limits]} note={Object.keys(limits.value ?? {}).length}>
        <LimitRows label="Limit on" binding={limits} model={model} />
      </AgentSection>
      <AgentSection title="Timed limits" of={[timed]} note={timed.value?.length}>
        <List binding={timed} noun="timed limit" create={(): TimedLimits => ({ limits: {} })}>
          {(span, name) => (
            <>
              <Row label="During" within={name} paths={[`${span.path}.from`, `${span.path}.until`]}>
                <NumberInput
                  binding={field(span, "from")}
                  part="from"
                  unit="s"
                  placeholder="start"
                  optional
                />
                <NumberInput
                  binding={field(span, "until")}
                  part="until"
                  unit="s"
                  placeholder="end"
                  optional
                />
              </Row>
              <LimitRows label={name} binding={field(span, "limits")} model={model} />
            </>
          )}
        </List>
      </AgentSection>
      <AgentSection title="Own constraints" of={[constraints]} note={constraints.value?.length}>
        <Help>
          Inequalities over {[...model.states, ...model.inputs].join(", ")} and the time t, in
          metres and radians.
        </Help>
        {entries(constraints).map((constraint, index) => (
          <Row label={`Constraint ${index + 1}`} paths={[constraint.path]} bare>
            <ExpressionInput binding={constraint} />
            <SmallButton
              label={`Remove constraint ${index + 1}`}
              onClick={() => constraint.set(undefined)}
            />
          </Row>
        ))}
        <AddButton
          noun="constraint"
          onClick={() => constraints.set([...(constraints.value ?? []), example])}
        />
      </AgentSection>
    </>
  );
}

function NoiseMatrix({ bind, model }: Form) {
  const matrix = bind("noise_matrix");
  const rows = Object.keys(matrix.value ?? {});
  const unused = model.states.filter((name) => !rows.includes(name));
  return (
    <AgentSection title="Noise matrix" of={[matrix]} note={rows.length}>
      <Help>
        Added to the diagonal above, for noise that pushes several states together. Each row says
        how far each component of the noise moves one state.
      </Help>
      {rows.map((state) => {
        const row = field(matrix, state);
        const cells = model.states.map((_, column): Formula => row.value?.[column] ?? 0);
        return (
          <div class="card stack">
            <div class="card-title">
              {state}
              <SmallButton
                label={`Remove the row of ${state}`}
                onClick={() => row.set(undefined)}
              />
            </div>
            {entries({ ...row, value: cells }).map((cell, column) => (
              <Row label={`w${column + 1}`} within={`Noise on ${state} from`} paths={[cell.path]}>
                <FormulaInput binding={required(cell, 0)} />
              </Row>
            ))}
            <Mistake path={row.path} />
          </div>
        );
      })}
      {unused.length > 0 && (
        <Row label="Add a row">
          <Choice<string>
            binding={{
              path: matrix.path,
              value: undefined,
              set: (state) => state && field(matrix, state).set([0]),
            }}
            choices={named(unused)}
          />
        </Row>
      )}
    </AgentSection>
  );
}

function Uncertainty({ bind, model }: Form) {
  const [noise, startError, params] = [bind("noise"), bind("start_error"), bind("params")];
  const paramNames = namesIn(Object.keys(model.params ?? {}), params.value);
  return (
    <>
      <AgentSection title="Noise" of={[noise]} open>
        <FormulaRows label="Each step" binding={required(noise, 0)} names={model.states} />
        <Help>
          The most that noise moves each state in one step, in metres and radians. A number, or an
          expression over the states and t.
        </Help>
      </AgentSection>
      <NoiseMatrix bind={bind} model={model} />
      <AgentSection title="Start error" of={[startError]}>
        <VectorRows
          label="Start error"
          binding={required(startError, 0)}
          names={model.states}
          model={model}
        />
        <Help>How far the true start may be from the one given.</Help>
      </AgentSection>
      {paramNames.length > 0 && (
        <AgentSection title="Parameters" of={[params]}>
          {paramNames.map((name) => {
            const parameter = field(params, name);
            return (
              <Row label={name} paths={[parameter.path]}>
                <ParameterInput
                  name={name}
                  binding={{ ...parameter, value: parameter.value ?? model.params?.[name] }}
                  unit={unitOf(model, name)}
                />
              </Row>
            );
          })}
          <Help>With ± a parameter is a range, and the proof covers all of it.</Help>
        </AgentSection>
      )}
    </>
  );
}

function Weights({ bind, model: { states, inputs } }: Form) {
  const [cost, feedback] = [bind("cost"), bind("feedback")];
  return (
    <>
      <AgentSection title="Cost" of={[cost]}>
        <Help>Weights on the squares of what the robot would rather keep small.</Help>
        <VectorRows
          label="Final miss"
          help="terminal: the distance from the goal at the end"
          binding={field(cost, "terminal")}
          names={states}
        />
        <VectorRows
          label="Tracking"
          help="track: the distance from the goal on the way"
          binding={field(cost, "track")}
          names={states}
        />
        <VectorRows
          label="Smoothness"
          help="smooth: the change of state in each step"
          binding={field(cost, "smooth")}
          names={states}
        />
        <VectorRows
          label="Effort"
          help="effort: the inputs"
          binding={field(cost, "effort")}
          names={inputs}
        />
        <NumberRow
          label="Exposure"
          help="noise_exposure: the noise met along the path"
          binding={field(cost, "noise_exposure")}
          placeholder="0"
          optional
        />
      </AgentSection>
      <AgentSection title="Feedback" of={[feedback]}>
        <Help>A higher weight on the state gives a thinner tube, and spends more input on it.</Help>
        <VectorRows label="State" binding={field(feedback, "state")} names={states} />
        <VectorRows label="Input" binding={field(feedback, "input")} names={inputs} />
        <VectorRows label="Final state" binding={field(feedback, "terminal")} names={states} />
      </AgentSection>
    </>
  );
}

/** `robot` is left out for a type. */
export function AgentFields({ agent, robot }: { agent: Given<Agent>; robot?: Robot }) {
  const form = formOf(agent);
  return (
    <>
      <NumberRow label="Radius" binding={form.bind("radius")} unit="m" optional />
      <div>
        <Journey {...form} robot={robot} />
        <Uncertainty {...form} />
        <Limits {...form} />
        <Weights {...form} />
      </div>
    </>
  );
}
