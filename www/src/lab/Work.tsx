// Setting the robots to work, and their queue.
import { ArrowUpToLine, BriefcaseBusiness, X } from "lucide-preact";
import { defineAction } from "../actions/registry";
import { Section } from "../ui/Section";
import { status } from "./connection";
import { confirm, mayMove } from "./Journeys";
import type { Role, Task, Worker } from "./messages";
import { ask, chosen, draft, notices, overview, queueDraft } from "./shift";

const MOST_TASKS = 50;
const ROLES: Record<Role, string> = {
  off: "off work",
  waiting: "waiting",
  halted: "halted",
  idle: "idle",
  working: "working",
};

export const startWork = defineAction({
  label: "Start work",
  group: "Lab",
  icon: BriefcaseBusiness,
  enabled: () =>
    mayMove() &&
    !!status.value?.station.robots.some(({ identified, flies }) => identified && !flies),
  run: () =>
    confirm(
      "Start work",
      "The identified ground robots will take tasks from any page or program that has this lab's link, and from ROS, until they are stopped. The scene on the screen is not used.",
      () => ({ type: "work", request: { type: "start" } }),
    ),
});

function TaskRow({ task: { id, stops, next, patrol, robot, only_for } }: { task: Task }) {
  const { x = 0, y = 0 } = stops[next] ?? {};
  const kind = patrol ? "Patrol" : "Task";
  return (
    <li class="row">
      <strong class="lab-task">
        {kind} {id}
      </strong>
      <span class="muted lab-name">
        {robot ?? (only_for ? `for ${only_for}` : "queued")} · {x.toFixed(1)}, {y.toFixed(1)}
        {stops.length > 1 && ` (${next + 1} of ${stops.length})`}
      </span>
      <span class="row lab-end">
        {!robot && (
          <button
            type="button"
            class="icon-button"
            aria-label={`Do task ${id} next`}
            title="Do it next"
            onClick={() => ask({ type: "hurry", task: id })}
          >
            <ArrowUpToLine size={16} aria-hidden />
          </button>
        )}
        <button
          type="button"
          class="icon-button"
          aria-label={`Cancel task ${id}`}
          title="Cancel it"
          onClick={() => ask({ type: "cancel", task: id })}
        >
          <X size={16} aria-hidden />
        </button>
      </span>
    </li>
  );
}

function WorkerRow({ worker: { name, role, reason, proof, gain } }: { worker: Worker }) {
  const isOut = role === "off" || role === "halted";
  const toggle = () =>
    ask(isOut ? { type: "join", robot: name } : { type: "leave", robot: name, gone: false });
  return (
    <li>
      <div class="row">
        <label class="row lab-name" title="Give the next task to this robot alone">
          <input
            type="checkbox"
            checked={chosen.value === name}
            onChange={() => (chosen.value = chosen.peek() === name ? undefined : name)}
          />
          <strong>{name}</strong>
        </label>
        <span class={proof === "uncovered" || role === "halted" ? "lab-bad" : "muted"}>
          {proof === "uncovered" ? "not proved" : ROLES[role]}
          {gain !== 1 && ` · gain ${Math.round(100 * gain)}%`}
        </span>
        <button
          type="button"
          class="button quiet lab-end"
          aria-label={`${isOut ? "Join" : "Leave"}: ${name}`}
          onClick={toggle}
        >
          {isOut ? "Join" : "Leave"}
        </button>
      </div>
      {reason && <p class="muted lab-indent">{reason}</p>}
    </li>
  );
}

export function WorkSections() {
  if (!overview.value) return null;
  const { tasks, robots } = overview.value;
  const count = draft.value.length;
  return (
    <>
      <Section title="Tasks" note={tasks.length} open>
        <p class="muted">
          Click the floor at each stop of a new task. Tick a robot to keep it for that one.
        </p>
        <div class="row lab-go">
          <button
            type="button"
            class="button primary"
            disabled={count < 1}
            onClick={() => queueDraft(false)}
          >
            Queue
          </button>
          <button
            type="button"
            class="button"
            disabled={count < 2}
            onClick={() => queueDraft(true)}
          >
            Patrol
          </button>
          <button
            type="button"
            class="button"
            disabled={count < 1}
            onClick={() => (draft.value = [])}
          >
            Clear
          </button>
        </div>
        <ul class="lab-list" aria-label="Tasks">
          {tasks.slice(0, MOST_TASKS).map((task) => (
            <TaskRow key={task.id} task={task} />
          ))}
        </ul>
        {tasks.length > MOST_TASKS && <p class="muted">And {tasks.length - MOST_TASKS} more.</p>}
      </Section>
      <Section title="At work" open>
        <ul class="lab-list" aria-label="At work">
          {robots.map((worker) => (
            <WorkerRow key={worker.name} worker={worker} />
          ))}
        </ul>
      </Section>
      <Section title="Events" open>
        <ul class="lab-list lab-events" aria-label="Events" tabIndex={0}>
          {notices.value.map(({ event, message }) => (
            <li
              class={
                ["failed", "halted", "uncovered", "refused"].includes(event) ? "lab-bad" : "muted"
              }
            >
              {message}
            </li>
          ))}
        </ul>
      </Section>
    </>
  );
}

/** In place of the timeline. */
export function WorkBar() {
  if (!overview.value) return null;
  const { robots, tasks } = overview.value;
  const unproved = robots.filter(({ proof }) => proof === "uncovered").map(({ name }) => name);
  const driven = robots.filter(({ proof }) => proof).length;
  return (
    <div class="row lab-bar lab-work-bar">
      <strong>At work</strong>
      <span class="muted">
        {driven} of {robots.length} driven · {tasks.length} to do
      </span>
      {unproved.length > 0 && (
        <span class="lab-bad lab-name">No proved stop: {unproved.join(", ")}</span>
      )}
    </div>
  );
}
