import type { TimedLimits } from "../../core/types";
import { entries, field } from "../binding";
import { ExpressionInput } from "../ExpressionInput";
import { NumberInput } from "../inputs";
import { AddButton, Help, List, Row, SmallButton } from "../rows";
import { LimitRows } from "../vectors";
import { AgentSection, type Form } from "./form";

export function Limits({ bind, model }: Form) {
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
