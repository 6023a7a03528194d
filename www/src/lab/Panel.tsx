import { Check as Tick, X } from "lucide-preact";
import { finished } from "../state/result";
import { ActionButton } from "../ui/ActionButton";
import { Section } from "../ui/Section";
import { status } from "./connection";
import { adopt, arm, checks, isIdle, phase, place, run } from "./control";
import type { Health, RobotStatus } from "./messages";
import { PastRuns, RunReport } from "./Runs";

const HEALTH: Record<Health, string> = {
  offline: "not connected",
  no_pose: "no pose yet",
  bad_pose: "bad pose",
  stale_pose: "stale pose",
  good: "live",
};
const MOST_PROBLEMS = 2;

function RobotRow({ robot: { name, driver, health, trouble, pose, age } }: { robot: RobotStatus }) {
  const where = pose && `${pose.x.toFixed(2)}, ${pose.y.toFixed(2)} m`;
  return (
    <li>
      <div class="row" title={`Driver: ${driver}`}>
        <span class={`lab-dot ${health === "good" ? "good" : ""}`} />
        <strong class="lab-name">{name}</strong>
        <span class="muted">{where}</span>
        <span class="lab-end">
          {HEALTH[health]}
          {health === "good" && (
            <span class="muted lab-age">{Math.round(1000 * (age ?? 0))} ms</span>
          )}
        </span>
      </div>
      {trouble && <p class="error-text">{trouble}</p>}
    </li>
  );
}

function Checks() {
  if (checks.value.length === 0) {
    const waiting = finished.value ? "The companion is checking the plan…" : "Waiting for a plan…";
    return <p class="muted">{waiting}</p>;
  }
  return (
    <ul class="lab-list" aria-label="Pre-flight checks">
      {checks.value.map(({ label, problems }) => (
        <li key={label}>
          <div class="row">
            {problems.length === 0 ? (
              <Tick size={16} class="lab-good" role="img" aria-label="Passed:" />
            ) : (
              <X size={16} class="lab-bad" role="img" aria-label="Failed:" />
            )}
            {label}
          </div>
          {problems.slice(0, MOST_PROBLEMS).map((problem) => (
            <p class="error-text lab-indent">{problem}</p>
          ))}
          {problems.length > MOST_PROBLEMS && (
            <p class="error-text lab-indent">And {problems.length - MOST_PROBLEMS} more.</p>
          )}
        </li>
      ))}
    </ul>
  );
}

export function LabPanel() {
  if (!status.value) {
    return (
      <p role="alert">
        The companion does not answer. If it was restarted, open the new link that it printed.
      </p>
    );
  }
  const { lab, demo, station } = status.value;
  const live = station.robots.filter(({ health }) => health === "good").length;
  return (
    <div class="lab">
      <div class="stack lab-controls">
        <h2>{lab}</h2>
        <ActionButton action={adopt} labelled />
        {demo && <ActionButton action={place} labelled />}
        <div class="row lab-go">
          <ActionButton action={arm} labelled class="primary" />
          <ActionButton action={run} labelled class="primary" />
        </div>
        {!isIdle.value && !station.in_control && (
          <p class="muted">Another page is in control. This one can stop the robots.</p>
        )}
        {isIdle.value && station.robots.some(({ flies }) => flies) && (
          <p class="muted">Arming makes flyers take off.</p>
        )}
      </div>
      {phase.value !== "armed" && <RunReport />}
      {(isIdle.value || phase.value === "armed") && (
        <Section title="Pre-flight checks" open>
          <Checks />
        </Section>
      )}
      <Section title="Robots" note={`${live} of ${station.robots.length} live`} open>
        <ul class="lab-list" aria-label="Robots">
          {station.robots.map((robot) => (
            <RobotRow key={robot.name} robot={robot} />
          ))}
        </ul>
      </Section>
      <PastRuns />
    </div>
  );
}
