import "./plots.css";
import { computed, signal } from "@preact/signals";
import { trace } from "../experiments/state";
import { result, stale } from "../state/result";
import { modelOf } from "../state/scene";
import { select, selectedRobot } from "../state/selection";
import { Section } from "../ui/Section";
import { Select } from "../ui/Select";
import { Chart } from "./Chart";
import { componentPlot, convergencePlots, marginPlot, type Subject } from "./series";

const wantedName = signal("speed");

/** The last finished plan: charts that were rebuilt at every round would only flicker. */
const solved = signal(result.peek());
result.subscribe((latest) => {
  if (!latest || latest.outcome) solved.value = latest;
});

const subject = computed((): Subject | undefined => {
  const scene = solved.value?.scenario;
  const robot = Math.min(selectedRobot.value ?? 0, (scene?.agents.length ?? 0) - 1);
  const agent = scene?.agents[robot];
  if (!scene || !agent) return undefined;
  const model = modelOf(scene, agent);
  const names = [...model.states, ...model.inputs];
  return {
    agent,
    model,
    robot,
    name: names.find((name) => name === wantedName.value) ?? names[0] ?? "",
  };
});

const component = computed(() => {
  const [plan, shown] = [solved.value, subject.value];
  const track = shown && plan?.tracks[shown.robot];
  if (!plan || !track) return undefined;
  return componentPlot(shown, plan.scenario.dt, track, trace.value?.agents[shown.robot]);
});

const margins = computed(
  () => solved.value?.outcome && marginPlot(solved.value.outcome, solved.value.scenario.dt),
);
const convergence = computed(() => solved.value && convergencePlots(solved.value.history));
const residuals = computed(() => convergence.value?.[0]);
const potential = computed(() => convergence.value?.[1]);

function Pickers({ model, robot, name }: Subject) {
  const options = (names: string[]) =>
    names.map((name) => (
      <option value={name}>{model.units?.[name] ? `${name} (${model.units[name]})` : name}</option>
    ));
  return (
    <div class="row">
      <Select
        aria-label="Robot to plot"
        value={robot}
        onChange={(event) => select({ kind: "robot", index: Number(event.currentTarget.value) })}
      >
        {solved.value?.scenario.agents.map(({ name }, index) => (
          <option value={index}>{name}</option>
        ))}
      </Select>
      <Select
        aria-label="State or input to plot"
        value={name}
        onChange={(event) => (wantedName.value = event.currentTarget.value)}
      >
        <optgroup label="States">{options(model.states)}</optgroup>
        <optgroup label="Inputs">{options(model.inputs)}</optgroup>
      </Select>
    </div>
  );
}

export function Plots() {
  const shown = subject.value;
  const outdated = stale.value || solved.value !== result.value;
  return (
    <div class={outdated ? "plots outdated" : "plots"}>
      <h2>Plots {shown && outdated && <span class="muted">of an earlier plan</span>}</h2>
      {shown ? (
        <>
          <Section title="State or input" open>
            <Pickers {...shown} />
            <Chart label={`${shown.name} of ${shown.agent.name} over time`} plot={component} />
          </Section>
          <Section title="Margins" open>
            <p class="muted">
              {margins.value
                ? "The least room left once tubes are counted, in metres or a limit's own unit. Below zero is unsafe."
                : "This scene has no constraints."}
            </p>
            <Chart label="Margins over time" plot={margins} />
          </Section>
          <Section title="Convergence" open>
            <Chart label="Violation and Nash gap by round" plot={residuals} />
            <Chart label="Potential by round" plot={potential} />
          </Section>
        </>
      ) : (
        <p class="muted">Plots appear when there is a plan.</p>
      )}
    </div>
  );
}
