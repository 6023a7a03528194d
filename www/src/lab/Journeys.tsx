// Runs that the companion plans: identifying robots, setting off, and changing goals under way.
import { computed, effect, signal } from "@preact/signals";
import { Navigation, Ruler, Undo2 } from "lucide-preact";
import { defineAction } from "../actions/registry";
import { inGesture, sceneDocument } from "../state/document";
import { notify } from "../state/notices";
import { closeDialog, Dialog, openDialog } from "../ui/Dialog";
import { Section } from "../ui/Section";
import { send, status } from "./connection";
import { armAsked, driven, isIdle, phase, scenarioText } from "./control";
import type { FromPage } from "./messages";
import { closeRun } from "./shown";
import { stopRobots } from "./stop";

/** What the last identification found, a paragraph for each robot. */
export const findings = signal<string[]>([]);

/** Whether the robots were last sent to the starts, so that their goals do not matter. */
export const returning = signal(false);

/** Whether an edit of the scene would now change where the robots go. */
export const steerable = computed(
  () =>
    phase.value === "running" &&
    !!status.value?.station.in_control &&
    driven.value?.id === sceneDocument.value.id,
);

/** Sends each finished edit, so that robots do not chase a goal that is still being dragged. */
export function followEdits(): void {
  // What was confirmed is no longer what is shown.
  effect(() => {
    if (armAsked.value && driven.value && driven.value.id !== sceneDocument.value.id) stopRobots();
  });
  armAsked.subscribe((asked) => asked && (returning.value = false));
  effect(() => {
    const present = sceneDocument.value;
    if (!steerable.value || inGesture.value || driven.peek()?.scenario === present.scenario) return;
    driven.value = present;
    send({ type: "redirect", scenario: scenarioText() });
  });
}

/** Nothing moves until the question is answered. */
export function confirm(title: string, question: string, request: () => FromPage): void {
  // The last run must not hide the scene that is asked about.
  closeRun();
  const asked = sceneDocument.peek();
  const begin = () => {
    closeDialog();
    if (sceneDocument.peek() !== asked)
      return notify(
        "The scene has changed meanwhile, so nothing moves. Look at it, and ask again.",
      );
    const message = request();
    driven.value = message.type === "go" ? asked : undefined;
    armAsked.value = true;
    returning.value = message.type === "go" && message.to_starts;
    send(message);
  };
  const flies =
    request().type !== "work" && status.peek()?.station.robots.some(({ flies }) => flies);
  openDialog.value = () => (
    <Dialog title={title}>
      <p>
        {question} {flies && "Flyers take off."}
      </p>
      <div class="row">
        <button type="button" class="button primary" disabled={!isIdle.value} onClick={begin}>
          Move the robots
        </button>
        <button type="button" class="button" onClick={closeDialog}>
          Cancel
        </button>
      </div>
    </Dialog>
  );
}

export const mayMove = () => isIdle.value && !armAsked.value;

export const identify = defineAction({
  label: "Identify the robots",
  group: "Lab",
  icon: Ruler,
  enabled: mayMove,
  run: () =>
    confirm(
      "Identify the robots",
      "Each robot will move by itself for up to a minute, up to 0.4 m from where it stands.",
      () => ({ type: "identify" }),
    ),
});

function setOff(title: string, whereTo: string, toStarts: boolean): void {
  const question = `The robots will drive from where they are to ${whereTo}, as soon as a plan is certified.`;
  confirm(title, question, () => ({ type: "go", scenario: scenarioText(), to_starts: toStarts }));
}

export const go = defineAction({
  label: "Go to the goals",
  group: "Lab",
  icon: Navigation,
  enabled: mayMove,
  run: () => setOff("Go to the goals", "their goals", false),
});

export const goBack = defineAction({
  label: "Return to the starts",
  group: "Lab",
  icon: Undo2,
  enabled: mayMove,
  run: () => setOff("Return to the starts", "the starts of this scene", true),
});

export function Findings() {
  if (findings.value.length === 0) return null;
  return (
    <Section title="What was measured" open>
      {findings.value.map((finding) => {
        const [name, ...lines] = finding.split("\n");
        return (
          <div key={name} class="lab-finding">
            <strong>{name}</strong>
            {lines.map((line) => (
              <p class="muted">{line}</p>
            ))}
          </div>
        );
      })}
    </Section>
  );
}
