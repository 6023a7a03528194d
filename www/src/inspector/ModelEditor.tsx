// The scenario's own models: their variables and equations.
import { Trash2 } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Agent, Model } from "../core/types";
import { freeName, withModel } from "../editing/robots";
import { edit, scenario } from "../state/document";
import { builtinModels, robots, withInherited } from "../state/scene";
import { bindScenario, field, refuseTaken, type Binding, type Given } from "./binding";
import { ExpressionInput } from "./ExpressionInput";
import { Choice, named, NameInput, TextInput } from "./inputs";
import { Heading } from "./Inspector";
import { editedModel } from "./navigation";
import { AddButton, FieldSection, Help, Mistake, Row, SmallButton } from "./rows";
import { renameKeys, renameVariable } from "./variables";
import { ParameterInput } from "./vectors";

const POINT_MODEL: Model = {
  states: ["x", "y"],
  inputs: ["vx", "vy"],
  equations: { x: "vx", y: "vy" },
  position: ["x", "y"],
  units: { x: "m", y: "m", vx: "m/s", vy: "m/s" },
};

const modelNames = () => Object.keys({ ...builtinModels.peek(), ...scenario.peek().models });

const variablesOf = ({ states, inputs, params, definitions }: Model) => [
  ...states,
  ...inputs,
  ...Object.keys({ ...params, ...definitions }),
];

function addModel(wanted: string, model: Model): void {
  const name = freeName(wanted, modelNames());
  edit((draft) => ((draft.models ??= {})[name] = model));
  editedModel.value = name;
}

function renameModel(from: string, to: string): void {
  refuseTaken(to, modelNames());
  edit((draft) => {
    draft.models = renameKeys(draft.models ?? {}, (name) => (name === from ? to : name));
    for (const agent of [...draft.agents, ...Object.values(draft.types ?? {})]) {
      if (agent.model === from) agent.model = to;
    }
  });
  editedModel.value = to;
}

interface Props {
  name: string;
  model: Given<Model>;
}

interface VariableProps extends Props {
  noun: string;
  variable: string;
  /** Where it is declared. */
  path: string;
  children?: ComponentChildren;
}

function Variable({ name, model, noun, variable, path, children }: VariableProps) {
  const unit = field(field(model, "units"), variable);
  const rename = (to?: string) => {
    if (to !== undefined) refuseTaken(to, variablesOf(model.value));
    edit((draft) => renameVariable(draft, name, variable, to));
  };
  return (
    <div class={children ? "card stack" : "stack"}>
      <Row label={`${noun} ${variable}`} paths={children && noun !== "State" ? [] : [path]} bare>
        <NameInput name={variable} path={children ? undefined : path} rename={rename} part="name" />
        {noun !== "Definition" && <TextInput binding={unit} part="unit" placeholder="unit" />}
        <SmallButton label={`Remove ${variable}`} onClick={() => rename()} />
      </Row>
      {children}
    </div>
  );
}

function Equation({
  sign,
  label,
  binding,
}: {
  sign: string;
  label: string;
  binding: Binding<string>;
}) {
  return (
    <Row label={label} paths={[binding.path]} bare>
      <span class="equals muted" aria-hidden>
        {sign}
      </span>
      <ExpressionInput binding={binding} />
    </Row>
  );
}

function Variables(props: Props) {
  const { model } = props;
  const { value } = model;
  const [states, inputs, equations] = [
    field(model, "states"),
    field(model, "inputs"),
    field(model, "equations"),
  ];
  const [params, definitions] = [field(model, "params"), field(model, "definitions")];
  const fresh = (stem: string) => freeName(stem, variablesOf(value));
  const addState = (state = fresh("state")) =>
    model.set({
      ...value,
      states: [...value.states, state],
      equations: { ...value.equations, [state]: "0" },
    });
  return (
    <>
      <FieldSection title="States" of={[states, equations]} open>
        {value.states.map((state, index) => (
          <Variable {...props} noun="State" variable={state} path={`${states.path}[${index}]`}>
            <Equation
              sign="d/dt ="
              label={`Derivative of ${state}`}
              binding={field(equations, state)}
            />
          </Variable>
        ))}
        <Mistake path={states.path} />
        <Mistake path={equations.path} />
        <AddButton noun="state" onClick={() => addState()} />
        <Help>Use + − * / ^, sin, cos, tan, atan, tanh, exp, log, sqrt, and the time t.</Help>
      </FieldSection>
      <FieldSection title="Inputs" of={[inputs]} open>
        {value.inputs.map((input, index) => (
          <Variable {...props} noun="Input" variable={input} path={`${inputs.path}[${index}]`} />
        ))}
        <Mistake path={inputs.path} />
        <AddButton noun="input" onClick={() => inputs.set([...value.inputs, fresh("input")])} />
      </FieldSection>
      <FieldSection title="Parameters" of={[params]} note={Object.keys(params.value ?? {}).length}>
        {Object.keys(params.value ?? {}).map((parameter) => {
          const binding = field(params, parameter);
          return (
            <Variable {...props} noun="Parameter" variable={parameter} path={binding.path}>
              <Row label={`Value of ${parameter}`} paths={[binding.path]} bare>
                <ParameterInput
                  name={parameter}
                  binding={binding}
                  unit={value.units?.[parameter]}
                />
              </Row>
            </Variable>
          );
        })}
        <AddButton noun="parameter" onClick={() => field(params, fresh("gain")).set(1)} />
      </FieldSection>
      <FieldSection
        title="Definitions"
        of={[definitions]}
        note={Object.keys(definitions.value ?? {}).length}
      >
        <Help>Named parts of the equations. Each may use those above it.</Help>
        {Object.keys(definitions.value ?? {}).map((definition) => (
          <Variable
            {...props}
            noun="Definition"
            variable={definition}
            path={`${definitions.path}.${definition}`}
          >
            <Equation
              sign="="
              label={`Definition of ${definition}`}
              binding={field(definitions, definition)}
            />
          </Variable>
        ))}
        <AddButton noun="definition" onClick={() => field(definitions, fresh("part")).set("0")} />
      </FieldSection>
    </>
  );
}

function Pose({ model }: Props) {
  const [position, heading] = [field(model, "position"), field(model, "heading")];
  const choices = named(model.value.states);
  const axis = (index: number): Binding<string> => ({
    path: `${position.path}[${index}]`,
    value: model.value.position[index],
    set: (state) =>
      position.set(model.value.position.toSpliced(index, 1, ...(state ? [state] : []))),
  });
  return (
    <FieldSection title="Position and heading" of={[position, heading]}>
      {["East", "North", "Up"].map((label, index) => (
        <Row label={label} paths={[axis(index).path]}>
          <Choice
            binding={axis(index)}
            choices={choices}
            placeholder={label === "Up" ? "None: on the ground" : undefined}
          />
        </Row>
      ))}
      <Mistake path={position.path} />
      <Row label="Heading" paths={[heading.path]}>
        <Choice binding={heading} choices={choices} placeholder="None" />
      </Row>
    </FieldSection>
  );
}

function ModelForm({ name, model }: Props) {
  const scene = scenario.value;
  const uses = (agent: Agent) => withInherited(scene, agent).model === name;
  const others = robots.value.flatMap((robot, index) =>
    uses(robot.agent) ? [] : [[index, robot.name] as const],
  );
  const give = (index?: number | null) => {
    const robot = robots.peek()[index ?? -1];
    if (robot)
      edit(
        (draft) =>
          (draft.agents[index ?? 0] = withModel(robot, model.value, {
            model: name,
            radius: robot.radius,
          })),
      );
  };
  const used = [...scene.agents, ...Object.values(scene.types ?? {})].some(uses);
  return (
    <div class="stack" key={name}>
      <Heading title={name} back={() => (editedModel.value = undefined)}>
        {!used && (
          <SmallButton
            label="Remove the model"
            icon={Trash2}
            onClick={() => model.set(undefined)}
          />
        )}
      </Heading>
      <Mistake path={model.path} />
      <Row label="Name">
        <NameInput name={name} rename={(to) => renameModel(name, to)} />
      </Row>
      <Row label="Description">
        <TextInput binding={field(model, "description")} />
      </Row>
      {others.length > 0 && (
        <Row label="Use it for">
          <Choice<number>
            binding={{ path: "use", value: undefined, set: give }}
            choices={others}
            placeholder="Choose a robot…"
          />
        </Row>
      )}
      <div>
        <Variables name={name} model={model} />
        <Pose name={name} model={model} />
      </div>
    </div>
  );
}

export function ModelEditor() {
  const models = field(bindScenario(), "models");
  const name = editedModel.value ?? "";
  const model = field(models, name);
  if (model.value) return <ModelForm name={name} model={{ ...model, value: model.value }} />;
  const starters = Object.entries({ point: POINT_MODEL, ...builtinModels.value });
  return (
    <div class="stack">
      <Heading title="Own models" />
      <Help>
        Type the equations of your own robot, and get the same proof as the built-in ones.
      </Help>
      {Object.entries(models.value ?? {}).map(([name, { description, states }]) => (
        <button type="button" class="button option" onClick={() => (editedModel.value = name)}>
          {name} <span class="muted">{description ?? states.join(", ")}</span>
        </button>
      ))}
      <Mistake path={models.path} />
      <h3>Start a new one from</h3>
      {starters.map(([name, starter]) => (
        <button type="button" class="button option" onClick={() => addModel(`my_${name}`, starter)}>
          {name}{" "}
          <span class="muted">
            {starter.description ?? "A point on the floor, steered by its velocity."}
          </span>
        </button>
      ))}
    </div>
  );
}
