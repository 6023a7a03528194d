import "./plots.css";
import { computed, signal } from "@preact/signals";
import { trace } from "../experiments/state";
import { Check } from "../inspector/inputs";
import { runTime, shownRun } from "../lab/shown";
import { result, stale } from "../state/result";
import { modelOf } from "../state/scene";
import { select, selectedRobot, selection } from "../state/selection";
import { Section } from "../ui/Section";
import { Select } from "../ui/Select";
import { Chart, type Plot } from "./Chart";
import {
  componentPlot,
  convergencePlots,
  marginPlot,
  overlaid,
  POSE_PARTS,
  runPlot,
  type Subject,
} from "./series";

const wantedName = signal("speed");
/** Whether all robots are laid over each other, and not just those selected. */
const everyone = signal(false);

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
  const plots = plan.scenario.agents.flatMap((agent, robot): [string, Plot][] => {
    const [model, own] = [modelOf(plan.scenario, agent), plan.tracks[robot]];
    const isChosen =
      everyone.value ||
      selection.value.some(({ kind, index }) => kind === "robot" && index === robot);
    if (!isChosen || !own || ![...model.states, ...model.inputs].includes(shown.name)) return [];
    return [
      [agent.name ?? "", componentPlot({ ...shown, agent, model, robot }, plan.scenario.dt, own)],
    ];
  });
  if (plots.length > 1) return overlaid(plots);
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

const [runRobot, runPart] = [signal(0), signal<keyof typeof POSE_PARTS>("east")];
/** Traces grow in place while robots move, so the plot is made again each second. */
const runSecond = computed(() => (shownRun.value?.report ? 0 : Math.floor(runTime.value)));
const measured = computed(() => {
  void runSecond.value;
  const run = shownRun.value;
  return run && runPlot(run, Math.min(runRobot.value, run.traces.length - 1), runPart.value);
});

function RunPlot() {
  const team = shownRun.value?.picture.robots;
  if (!team) return null;
  return (
    <Section title="The run against its tube" open>
      <div class="row">
        <Select
          aria-label="Robot of the run"
          value={runRobot.value}
          onChange={(event) => (runRobot.value = Number(event.currentTarget.value))}
        >
          {team.map(({ name }, index) => (
            <option value={index}>{name}</option>
          ))}
        </Select>
        <Select
          aria-label="Part of the pose"
          value={runPart.value}
          onChange={(event) =>
            (runPart.value = event.currentTarget.value as keyof typeof POSE_PARTS)
          }
        >
          {Object.entries(POSE_PARTS).map(([name, unit]) => (
            <option value={name}>
              {name} ({unit})
            </option>
          ))}
        </Select>
      </div>
      <Chart label={`Measured ${runPart.value} against its tube`} plot={measured} />
    </Section>
  );
}

export function Plots() {
  const shown = subject.value;
  const outdated = stale.value || solved.value !== result.value;
  return (
    <div class={outdated ? "plots outdated" : "plots"}>
      <h2>Plots {shown && outdated && <span class="muted">of an earlier plan</span>}</h2>
      <RunPlot />
      {shown ? (
        <>
          <Section title="State or input" open>
            <Pickers {...shown} />
            {(solved.value?.tracks.length ?? 0) > 1 && (
              <Check
                label="Lay all robots over each other"
                binding={{ value: everyone.value, set: (on) => (everyone.value = !!on) }}
              />
            )}
            <Chart
              label={`${shown.name} of ${everyone.value ? "all robots" : shown.agent.name} over time`}
              plot={component}
            />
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
