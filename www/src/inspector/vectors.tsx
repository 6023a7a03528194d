// Fields that hold a value for each state, input or parameter of a model.
import { Diff, ListTree } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Formula, Model, Parameter, Point, TimedLimits, Vector } from "../core/types";
import { unitOf } from "../state/scene";
import { field, half, type Binding, type Given } from "./binding";
import { FormulaInput } from "./ExpressionInput";
import { NumberInput } from "./inputs";
import { showNumber } from "./numbers";
import { Mistake, NumberRow, Row, SmallButton } from "./rows";

type Named<Value> = Record<string, Value>;

/** With names that the model no longer has, so that they can be seen and cleared. */
export const namesIn = (names: string[], given: object | null | undefined) => [
  ...new Set([...names, ...Object.keys(given ?? {})]),
];

interface StateProps {
  label: string;
  binding: Binding<Named<number>>;
  model: Model;
  /** What a component that is left out stands for. */
  blank: (name: string) => string;
}

export function StateRows({ label, binding, model, blank }: StateProps) {
  return (
    <>
      <div class="pairs">
        {namesIn(model.states, binding.value).map((name) => (
          <NumberRow
            label={name}
            within={label}
            binding={field(binding, name)}
            unit={unitOf(model, name)}
            placeholder={blank(name)}
            optional
          />
        ))}
      </div>
      <Mistake path={binding.path} />
    </>
  );
}

type Limits = TimedLimits["limits"];

export function LimitRows({
  label,
  binding,
  model,
}: {
  label: string;
  binding: Binding<Limits>;
  model: Model;
}) {
  return (
    <>
      {namesIn([...model.states, ...model.inputs], binding.value).map((name) => {
        const { path, value, set } = field(binding, name);
        const bounds: Given<Limits[string]> = {
          path,
          value: value ?? [null, null],
          set: (next) => set(next?.some((end) => end !== null) ? next : undefined),
        };
        const unit = unitOf(model, name);
        return (
          <Row label={name} within={label} paths={[path]}>
            <NumberInput
              binding={half(bounds, 0, null)}
              part="low"
              unit={unit}
              placeholder="−∞"
              optional
            />
            <NumberInput
              binding={half(bounds, 1, null)}
              part="high"
              unit={unit}
              placeholder="∞"
              optional
            />
          </Row>
        );
      })}
    </>
  );
}

interface VectorProps<Value> {
  label: string;
  help?: string;
  binding: Binding<Value | Named<Value>>;
  names: string[];
}

/** Expressions cannot be compared, so one of them stands only where there is no number. */
function largest<Value extends Formula>(values: Value[]): Value | undefined {
  const size = (value: Value) => (typeof value === "number" ? Math.abs(value) : Number.MIN_VALUE);
  return values.toSorted((a, b) => size(b) - size(a))[0];
}

/** One value for all names, or one for each. */
function AllOrEach<Value extends Formula>({
  label,
  help,
  binding,
  names,
  control,
}: VectorProps<Value> & {
  control: (binding: Binding<Value>, name?: string) => ComponentChildren;
}) {
  const { path, value, set } = binding;
  const each = typeof value === "object" && value !== null ? value : undefined;
  const toggle = () =>
    set(
      each
        ? largest(Object.values(each))
        : Object.fromEntries(value ? names.map((name) => [name, value as Value]) : []),
    );
  return (
    <>
      <Row label={label} help={help} paths={each ? [] : [path]}>
        {each ? <span class="spacer" /> : control({ path, value: value as Value, set })}
        <SmallButton
          label={`${label}: a value for each component`}
          icon={ListTree}
          pressed={!!each}
          onClick={toggle}
        />
      </Row>
      {each && (
        <div class="components stack">
          {namesIn(names, each).map((name) => {
            const component = field<Named<Value>, string>({ path, value: each, set }, name);
            return (
              <Row label={name} within={label} paths={[component.path]}>
                {control(component, name)}
              </Row>
            );
          })}
        </div>
      )}
    </>
  );
}

/** With a `model`, the components are in its states' units. */
export function VectorRows({
  model,
  ...vector
}: Omit<VectorProps<number>, "binding"> & {
  binding: Binding<Vector>;
  model?: Model;
}) {
  const control = (binding: Binding<number>, name?: string) => (
    <NumberInput
      binding={binding}
      unit={model && name && unitOf(model, name)}
      placeholder="0"
      optional
    />
  );
  return <AllOrEach {...vector} control={control} />;
}

export const FormulaRows = (vector: VectorProps<Formula>) => (
  <AllOrEach {...vector} control={(binding) => <FormulaInput binding={binding} />} />
);

/** A known value, or a range that the proof covers. */
export function ParameterInput({
  name,
  binding,
  unit,
}: {
  name: string;
  binding: Binding<Parameter>;
  unit?: string;
}) {
  const { path, set } = binding;
  const value = binding.value ?? 0;
  if (typeof value === "number") {
    const spread = Math.abs(value) / 10 || 0.1;
    const range = [value - spread, value + spread].map((end) => Number(showNumber(end))) as Point;
    return (
      <>
        <NumberInput binding={{ path, value, set }} unit={unit} />
        <SmallButton
          label={`${name} is uncertain`}
          icon={Diff}
          pressed={false}
          onClick={() => set(range)}
        />
      </>
    );
  }
  return (
    <>
      <NumberInput binding={half({ path, value, set }, 0, 0)} part="low" unit={unit} />
      <NumberInput binding={half({ path, value, set }, 1, 0)} part="high" unit={unit} />
      <SmallButton
        label={`${name} is uncertain`}
        icon={Diff}
        pressed
        onClick={() => set((value[0] + value[1]) / 2)}
      />
    </>
  );
}
