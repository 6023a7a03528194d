// What a robot measures, how well and how late, and how it stops.
import type { Agent } from "../../core/types";
import { renameKeys } from "../../editing/variables";
import { scenario } from "../../state/document";
import type { Given } from "../binding";
import { Check } from "../inputs";
import { Help, Mistake, NumberRow } from "../rows";
import { VectorRows } from "../vectors";
import { AgentSection, type Form } from "./form";

export function Sensors({ bind, model, agent }: Form & { agent: Given<Agent> }) {
  const [measured, error, delay] = [bind("measured"), bind("measurement_error"), bind("delay")];
  const names = measured.value ?? model.states;
  // A state that the model has lost stays listed, so that it can be cleared.
  const listed = [...new Set([...model.states, ...names])];
  const stopTime = bind("stop_time");
  function measure(name: string, on: boolean): void {
    const next = listed.filter((other) => (other === name ? on : names.includes(other)));
    const errors = typeof error.value === "object" ? error.value : undefined;
    const kept =
      errors && renameKeys(errors, (other) => (next.includes(other) ? other : undefined));
    agent.set({ ...agent.value, measured: next, ...(kept && { measurement_error: kept }) });
  }
  return (
    <>
      <AgentSection title="Sensors" of={[measured, error, delay]}>
        <div class="pairs" role="group" aria-label="Measured states">
          {listed.map((name) => (
            <Check
              label={`Measures ${name}`}
              binding={{ value: names.includes(name), set: (on) => measure(name, !!on) }}
            />
          ))}
        </div>
        <Mistake path={measured.path} />
        <VectorRows label="Sensor error" binding={error} names={names} model={model} />
        <NumberRow label="Delay" binding={delay} unit="steps" placeholder="0" whole optional />
        <Help>
          The most that each measurement is off, and how many steps old it is when the robot acts on
          it. An estimator works out the rest, and the proof covers it.
        </Help>
      </AgentSection>
      {scenario.value.end_at_rest && (
        <AgentSection title="Stopping" of={[stopTime]}>
          <NumberRow label="Stop time" binding={stopTime} unit="s" placeholder="0" optional />
          <Help>
            The stop is proved with the brakes that the model and its limits give. If the real
            robot’s speeds take longer to fall to zero, give that time here.
          </Help>
        </AgentSection>
      )}
    </>
  );
}
