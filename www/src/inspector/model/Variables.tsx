// A model's states, inputs, parameters and definitions.
import type { ComponentChildren } from "preact";
import type { Model } from "../../core/types";
import { freeName } from "../../editing/robots";
import { core } from "../../core/wasm";
import { renameVariable, variablesOf } from "../../editing/variables";
import { deliberately } from "../../editing/weakening";
import { edit } from "../../state/document";
import { field, refuseTaken, type Binding, type Given } from "../binding";
import { ExpressionInput } from "../ExpressionInput";
import { NameInput, TextInput } from "../inputs";
import { AddButton, FieldSection, Help, Mistake, Row, SmallButton } from "../rows";
import { ParameterInput } from "../vectors";

export interface Props {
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

/** Once in the equations, what is not a name, or is one of the core's own, could not be told apart. */
function refuseMisnomer(name: string): void {
  const input = name === "u" ? "v" : "u";
  const probe = { states: [name], inputs: [input], equations: { [name]: input }, position: [] };
  core.resolveScenario({ models: { probe }, agents: [{ model: "probe", start: {} }] });
}

function Variable({ name, model, noun, variable, path, children }: VariableProps) {
  const unit = field(field(model, "units"), variable);
  const rename = (to?: string) => {
    const change = () => edit((draft) => renameVariable(draft, name, variable, to));
    if (to === undefined) return change();
    refuseTaken(to, variablesOf(model.value));
    refuseMisnomer(to);
    // Its noise and limits go along, so the old name's are not lost.
    deliberately(change);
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

export function Variables(props: Props) {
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
              sign={value.discrete ? "next =" : "d/dt ="}
              label={`${value.discrete ? "Next value" : "Derivative"} of ${state}`}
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
