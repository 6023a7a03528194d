import type { Formula } from "../../core/types";
import { canSlip, unitOf } from "../../state/scene";
import { entries, field, required } from "../binding";
import { FormulaInput } from "../ExpressionInput";
import { Choice, named } from "../inputs";
import { Help, Mistake, NumberRow, Row, SmallButton } from "../rows";
import { FormulaRows, namesIn, ParameterInput, VectorRows } from "../vectors";
import { AgentSection, type Form } from "./form";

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

const SLIPS = [
  ["along", "Along", "m/m"],
  ["across", "Across", "m/m"],
  ["heading", "Heading", "rad/m"],
  ["turn", "Turn", "rad/rad"],
] as const;

function Slip({ bind, model }: Form) {
  const slip = bind("slip");
  if (!slip.value && !canSlip(model)) return null;
  const unlessEmpty: typeof slip = {
    ...slip,
    set: (next, topic) =>
      slip.set(Object.values(next ?? {}).some(Boolean) ? next : undefined, topic),
  };
  return (
    <AgentSection title="Slip" of={[slip]}>
      {SLIPS.map(([key, label, unit]) => (
        <NumberRow
          label={label}
          within="Slip"
          binding={field(unlessEmpty, key)}
          unit={unit}
          placeholder="0"
          optional
        />
      ))}
      <Mistake path={slip.path} />
      <Help>
        Noise for each metre driven or radian turned, so none while parked. All may be met at once.
        It takes the place of the default noise, and adds to any that you give.
      </Help>
    </AgentSection>
  );
}

export function Uncertainty({ bind, model }: Form) {
  const [noise, startError, params] = [bind("noise"), bind("start_error"), bind("params")];
  const paramNames = namesIn(Object.keys(model.params ?? {}), params.value);
  return (
    <>
      <AgentSection title="Noise" of={[noise]} open>
        <FormulaRows label="Each step" binding={required(noise, 0)} names={model.states} />
        <Help>
          The most that noise moves each state in one step, in metres and radians. A number, or an
          expression over the states, the inputs and t.
        </Help>
      </AgentSection>
      <Slip bind={bind} model={model} />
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
