import { Check as Tick, CircleDashed, Ruler, X } from "lucide-preact";
import { finished } from "../state/result";
import { ActionButton } from "../ui/ActionButton";
import { Section } from "../ui/Section";
import { status } from "./connection";
import { adopt, arm, armAsked, checks, isIdle, phase, place, placeRobots, run } from "./control";
import { Findings, go, goBack, identify, returning, steerable } from "./Journeys";
import type { Health, RobotStatus } from "./messages";
import { PastRuns, RunReport } from "./Runs";
import { report, shownRun } from "./shown";
import { startWork, WorkSections } from "./Work";

const HEALTH: Record<Health, string> = {
  offline: "not connected",
  no_pose: "no pose yet",
  bad_pose: "bad pose",
  stale_pose: "stale pose",
  good: "live",
};
const MOST_PROBLEMS = 2;

function RobotRow({ robot }: { robot: RobotStatus }) {
  const { name, driver, identified, health, trouble, restless, pose, age } = robot;
  const where = pose && `${pose.x.toFixed(2)}, ${pose.y.toFixed(2)} m`;
  return (
    <li>
      <div class="row" title={`Driver: ${driver}`}>
        <span class={`lab-dot ${health === "good" ? "good" : ""}`} />
        <strong class="lab-name">{name}</strong>
        {identified && <Ruler size={14} class="muted" role="img" aria-label="Identified" />}
        <span class="muted">{where}</span>
        <span class="lab-end">
          {HEALTH[health]}
          {health === "good" && (
            <span class="muted lab-age">{Math.round(1000 * (age ?? 0))} ms</span>
          )}
        </span>
      </div>
      {trouble && <p class="error-text">{trouble}</p>}
      {restless && (
        <p class="error-text" role="alert">
          {name} has not been seen at rest, and may still be moving. Use its own stop.
        </p>
      )}
    </li>
  );
}

function Checks() {
  if (checks.value.length === 0) {
    const waiting = finished.value ? "The companion is checking the plan…" : "Waiting for a plan…";
    return <p class="muted">{waiting}</p>;
  }
  // Robots that have just arrived are off their starts, and nothing is wrong with that.
  const hasArrived = isIdle.value && !!shownRun.value && report.value?.stop?.cause === "finished";
  return (
    <ul class="lab-list" aria-label="Pre-flight checks">
      {checks.value.map(({ label, problems, awaited }) => (
        <li key={label} class={awaited || hasArrived ? "lab-waiting" : undefined}>
          <div class="row">
            {problems.length === 0 ? (
              <Tick size={16} class="lab-good" role="img" aria-label="Passed:" />
            ) : awaited || hasArrived ? (
              <CircleDashed
                size={16}
                role="img"
                aria-label={awaited ? "Waiting:" : "Before another run:"}
              />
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
  const { lab, demo, physical, station, warnings } = status.value;
  const live = station.robots.filter(({ health }) => health === "good").length;
  return (
    <div class="lab">
      <WorkSections />
      <div class="stack lab-controls">
        <h2>{lab}</h2>
        {demo && <ActionButton action={place} labelled />}
        {demo && (
          <label
            class="row"
            title="Lagging motors, slow wheels and noisy poses, in place of the scene's noise"
          >
            <input
              type="checkbox"
              checked={physical}
              disabled={!isIdle.value}
              onChange={() => placeRobots(!physical)}
            />
            Give them physical errors
          </label>
        )}
        <ActionButton action={identify} labelled />
        <ActionButton action={adopt} labelled />
        <div class="row lab-go">
          <ActionButton action={arm} labelled class="primary" />
          <ActionButton action={run} labelled class="primary" />
        </div>
        <ActionButton action={go} labelled />
        <ActionButton action={goBack} labelled />
        <ActionButton action={startWork} labelled />
        {armAsked.value && <p class="muted">Getting ready. STOP cancels.</p>}
        {station.identifying && <p>Identifying {station.identifying}.</p>}
        {steerable.value && (
          <p class="muted">
            {returning.value
              ? "Add an obstacle, and the robots go round it or stop."
              : "Drag a goal or add an obstacle, and the robots follow."}
          </p>
        )}
        {(checks.value.length > 0 ? warnings : []).slice(0, MOST_PROBLEMS).map((warning) => (
          <p class="lab-warning">{warning}</p>
        ))}
        {!isIdle.value && !station.in_control && (
          <p class="muted">
            Another page or a program is in control. This one can stop the robots.
          </p>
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
      <Findings />
      <PastRuns />
    </div>
  );
}
