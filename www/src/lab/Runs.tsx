// The verdict on a run, and the runs of the past.
import { computed, signal } from "@preact/signals";
import { Gauge, History } from "lucide-preact";
import { defineAction } from "../actions/registry";
import { ActionButton } from "../ui/ActionButton";
import { Section } from "../ui/Section";
import { send } from "./connection";
import { isIdle, scenarioText } from "./control";
import { report } from "./shown";

const MOST_RUNS = 30;

/** The names of the logs, newest first. */
export const runs = signal<string[]>([]);
/** The runs to calibrate from, once the user has chosen; until then, the newest. */
const choice = signal<string[]>();
const chosen = computed(() => choice.value ?? runs.value.slice(0, 1));

const calibrate = defineAction({
  label: "Calibrate noise from the ticked runs",
  group: "Lab",
  icon: Gauge,
  enabled: () => isIdle.value && chosen.value.length > 0,
  run: () => send({ type: "calibrate", scenario: scenarioText(), runs: chosen.peek() }),
});

function toggle(run: string): void {
  const others = chosen.peek().filter((other) => other !== run);
  choice.value = others.length < chosen.peek().length ? others : [...others, run];
}

/** A log is named after the time of its run, unless someone has renamed it. */
function titleOf(run: string): string {
  const name = run.replace(/\.mcap$/, "");
  const date = new Date(name.replace(/T(\d\d)-(\d\d)-/, "T$1:$2:"));
  return name.endsWith("Z") && !isNaN(date.getTime()) ? date.toLocaleString() : name;
}

const Share = ({ of }: { of: number }) => (
  <td class={of > 1 ? "lab-bad" : ""}>{of > 100 ? "over 10000" : Math.round(100 * of)}%</td>
);

export function RunReport() {
  if (!report.value) return null;
  const { stop, robots, log_failure, within_bounds, halts } = report.value;
  const noisy = robots.filter(({ noisy_steps }) => noisy_steps > 0).map(({ name }) => name);
  const misplaced = robots.filter(({ start_share }) => start_share > 1).map(({ name }) => name);
  return (
    <Section title="This run" open>
      {stop && <p class={stop.cause === "finished" ? "lab-good" : "lab-bad"}>{stop.message}</p>}
      {robots.length > 0 && (
        <table class="lab-table" aria-label="The most that each robot used">
          <thead>
            <tr>
              <th>Most used of</th>
              <th>its tube</th>
              <th>its noise bound</th>
            </tr>
          </thead>
          <tbody>
            {robots.map(({ name, tube_share, noise_share }) => (
              <tr key={name}>
                <th scope="row">{name}</th>
                <Share of={tube_share} />
                <Share of={noise_share} />
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {!within_bounds && (
        <p class="lab-warning" role="alert">
          <strong>Beyond its bounds:</strong> the certificate did not cover this run.
          {misplaced.length > 0 && ` ${misplaced.join(", ")} began outside the start error.`}
          {halts > 0 && ` Halts for a fault or a jump, whose braking is not proved: ${halts}.`}
          {noisy.length > 0 &&
            halts === 0 &&
            ` The real disturbance of ${noisy.join(", ")} exceeded the bound assumed. Calibrate the noise.`}
        </p>
      )}
      {log_failure && <p class="error-text">The log is incomplete: {log_failure}</p>}
    </Section>
  );
}

export function PastRuns() {
  return (
    <Section title="Past runs" note={runs.value.length} open>
      {runs.value.length === 0 && <p class="muted">Every run is logged, and listed here.</p>}
      <ul class="lab-list" aria-label="Past runs">
        {runs.value.slice(0, MOST_RUNS).map((run) => (
          <li key={run} class="row">
            <label class="row">
              <input
                type="checkbox"
                checked={chosen.value.includes(run)}
                onChange={() => toggle(run)}
              />
              {titleOf(run)}
            </label>
            <button
              type="button"
              class="button quiet lab-end"
              disabled={!isIdle.value}
              onClick={() => send({ type: "replay", run })}
            >
              <History size={16} aria-hidden /> Replay
            </button>
          </li>
        ))}
      </ul>
      <ActionButton action={calibrate} labelled />
    </Section>
  );
}
