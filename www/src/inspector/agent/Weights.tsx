import { field } from "../binding";
import { PaymentRows } from "../ExpressionInput";
import { Help, NumberRow } from "../rows";
import { VectorRows } from "../vectors";
import { AgentSection, type Form } from "./form";

export function Weights({ bind, model: { states, inputs } }: Form) {
  const [cost, feedback] = [bind("cost"), bind("feedback")];
  return (
    <>
      <AgentSection title="Cost" of={[cost]}>
        <NumberRow
          label="Time"
          within="Cost of"
          help="time: the price of each second until the robot arrives for good"
          binding={field(cost, "time")}
          unit="/s"
          placeholder="0"
          optional
        />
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
        <Help>Or write any cost, over {[...states, ...inputs].join(", ")} and the time t.</Help>
        <PaymentRows binding={cost} within="Cost" />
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
