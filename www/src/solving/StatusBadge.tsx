import { computed, useSignal } from "@preact/signals";
import {
  ChevronDown,
  CircleDashed,
  Info,
  LoaderCircle,
  ShieldCheck,
  TriangleAlert,
} from "lucide-preact";
import { defineAction } from "../actions/registry";
import { useCover } from "../canvas/covers";
import { explain } from "../core/errors";
import type { Scenario } from "../core/types";
import { core } from "../core/wasm";
import { fieldName } from "../inspector/names";
import { revealError } from "../inspector/panels";
import { liveVerdict } from "../live/verdict";
import { isLive } from "../state/live";
import { scenario, sceneDocument } from "../state/document";
import { finished, result, stale } from "../state/result";
import { inputError } from "../state/scene";
import { unreadText } from "../state/typing";
import { Equilibria, findEquilibria } from "../studies/Equilibria";
import { ActionButton } from "../ui/ActionButton";
import { formatRoom, formatTime, labelOf, short } from "../view/format";
import type { Outcome } from "../worker/frames";
import { curesOfFailure } from "./cures";
import { Arrivals, Misses, Warnings } from "./Findings";
import { refusal, running, solveAgain, stopRequested, stopSolving } from "./solves";
import {
  activity,
  arrivalsOf,
  PROMISES,
  showDuration,
  showGap,
  verdictOn,
  type Verdict,
} from "./verdict";
import "./badge.css";

const ICONS = {
  good: ShieldCheck,
  warn: Info,
  danger: TriangleAlert,
  busy: LoaderCircle,
  idle: CircleDashed,
};
/** A shorter solve is over before anyone could press a button. */
const STOPPABLE_SECONDS = 0.3;

const refused = computed(() =>
  refusal.value?.source === sceneDocument.value ? refusal.value.error : undefined,
);

const stop = defineAction({
  label: "Stop solving",
  group: "Edit",
  shortcuts: ["Mod+."],
  enabled: () => !!running.value,
  run: stopSolving,
});

const again = defineAction({
  label: "Solve again",
  group: "Edit",
  shortcuts: ["Mod+Enter"],
  enabled: () => !running.value && !inputError.value && !isLive.value,
  run: solveAgain,
});

const verdict = computed((): Verdict => {
  if (unreadText.value) {
    const advice = [
      explain(unreadText.value.error),
      "The canvas shows the scene without that text. Mend or discard it in the JSON panel.",
    ];
    return { tone: "danger", title: "The JSON has a mistake", advice };
  }
  if (scenario.value.agents.length === 0) return { tone: "idle", title: "No robots yet" };
  if (inputError.value) {
    return {
      tone: "danger",
      title: "The scene needs mending",
      advice: [
        [fieldName(inputError.value.field), explain(inputError.value)].filter(Boolean).join(": "),
      ],
    };
  }
  if (isLive.value) return liveVerdict.value;
  if (refused.value)
    return { tone: "danger", title: "Not solved", advice: [explain(refused.value)] };
  const latest = result.value;
  if (latest?.outcome && !stale.value && !running.value) return verdictOn(latest.outcome, latest);
  const { progress, seconds = 0 } = running.value ?? {};
  const note = progress && `${activity(progress)} · ${showDuration(seconds)}`;
  return { tone: "busy", title: stopRequested.value ? "Stopping…" : "Solving…", note };
});

function Details({ outcome, scenario }: { outcome: Outcome; scenario: Scenario }) {
  const [tightest] = outcome.tightest;
  const gap = outcome.nash_gap;
  // What an older plan proves between its steps and after them is in its warnings.
  const covered = core.coverage(scenario).slice(0, outcome.lapsed?.length ? 1 : undefined);
  return (
    <>
      <p>{PROMISES[outcome.status]}</p>
      {outcome.status === "certified" && (
        <ul class="coverage" aria-label="What the proof covers">
          {covered.map((sentence) => (
            <li>{sentence}</li>
          ))}
        </ul>
      )}
      <dl>
        <dt>Nash gap</dt>
        <dd>
          {gap === null
            ? "Not measured"
            : `${showGap(gap)}: the most that one robot saves by changing its plan alone`}
        </dd>
        <dt>Rounds</dt>
        <dd>{outcome.rounds}</dd>
        <dt>Potential</dt>
        <dd>{short(outcome.potential, 5)}: all own costs, and each cost of a pair once</dd>
        {tightest && (
          <>
            <dt>Tightest</dt>
            <dd>
              {labelOf(tightest)}: {formatRoom(tightest)} at {formatTime(tightest.time)}
            </dd>
          </>
        )}
      </dl>
      <Arrivals of={arrivalsOf(outcome)} />
      <ActionButton action={findEquilibria} labelled />
    </>
  );
}

export function StatusBadge() {
  const expanded = useSignal(false);
  const { tone, title, note, advice = [], misses = [], warnings = [] } = verdict.value;
  const Icon = ICONS[tone];
  const plan = finished.value;
  const cures = plan?.outcome.failure ? curesOfFailure(plan.outcome.failure) : [];
  // Whoever opens the badge wants to read it, and not to have the scene squeezed past it.
  const cover = useCover(!(plan && expanded.value));
  return (
    <section
      ref={cover}
      class={`badge island ${tone}`}
      aria-label="Result"
      aria-busy={tone === "busy"}
    >
      <button
        type="button"
        class="badge-line"
        aria-expanded={expanded.value}
        disabled={!plan}
        onClick={() => (expanded.value = !expanded.value)}
      >
        <Icon size={18} aria-hidden />
        <strong aria-live="polite">{title}</strong>
        <span class="muted">{note}</span>
        {plan && <ChevronDown size={14} class="muted" aria-hidden />}
      </button>
      <div class="badge-body stack">
        {advice.map((sentence, index) => (
          <p class={index ? "muted" : ""}>{sentence}</p>
        ))}
        {cures.map((cure) => (
          <ActionButton action={cure} />
        ))}
        <Equilibria />
        <Misses of={misses} showAll={expanded.value} />
        <Warnings of={warnings} showAll={expanded.value} />
        {plan && expanded.value && (
          <Details outcome={plan.outcome} scenario={plan.source.scenario} />
        )}
        {inputError.value && tone === "danger" && (
          <button type="button" class="button" onClick={revealError}>
            Show the field
          </button>
        )}
        {(running.value?.seconds ?? 0) > STOPPABLE_SECONDS && <ActionButton action={stop} />}
        {(refused.value ?? (plan?.stopped || plan?.given?.origin === "file")) && (
          <ActionButton action={again} />
        )}
      </div>
    </section>
  );
}
