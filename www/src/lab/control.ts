// Offering the plan to the companion, and the actions that move robots.
import { computed, effect, signal } from "@preact/signals";
import { Crosshair, MapPin, Play, ShieldCheck } from "lucide-preact";
import { defineAction } from "../actions/registry";
import { scenario, sceneDocument, type SceneDocument } from "../state/document";
import { finished } from "../state/result";
import { solverWorker } from "../worker/client";
import type { Outcome } from "../worker/frames";
import { send, socket, status } from "./connection";

/** The last plan sent. The companion numbers each socket's plans from 1. */
const offer = signal<{ socket: WebSocket; outcome: Outcome; number: number }>();

export const phase = computed(() => status.value?.station.phase);
export const isIdle = computed(() => phase.value === "idle");

/** The scene that this page has set the robots going by. */
export const driven = signal<SceneDocument>();

/** Whether robots were asked to move, and the companion has not answered yet. */
export const armAsked = signal(false);
effect(() => {
  if (!isIdle.value) armAsked.value = false;
});

const isOffered = computed(
  () => offer.value?.socket === socket.value && offer.value?.outcome === finished.value?.outcome,
);

async function offerPlan(to: WebSocket, outcome: Outcome): Promise<void> {
  const file = await solverWorker.call("planFile", "json");
  if (finished.peek()?.outcome !== outcome || socket.peek() !== to || isOffered.peek()) return;
  to.send(file);
  const last = offer.peek();
  offer.value = { socket: to, outcome, number: last?.socket === to ? last.number + 1 : 1 };
}

// Only while idle: a large plan would hold up the beats, and STOP, behind it.
effect(() => {
  const outcome = finished.value?.outcome;
  if (!socket.value || !outcome || !isIdle.value || isOffered.value) return;
  // The worker fails only if it has lost this plan, and then another is on its way.
  offerPlan(socket.value, outcome).catch(() => undefined);
});

/** The companion's checks, if they are about the plan on the screen or the armed one. */
export const checks = computed(() => {
  const isCurrent = isOffered.value && status.value?.plan === offer.value?.number;
  return (isCurrent || !isIdle.value ? status.value?.checks : undefined) ?? [];
});

const allPass = computed(
  () => checks.value.length > 0 && checks.value.every(({ problems }) => problems.length === 0),
);
const inControl = computed(() => !!status.value?.station.in_control);

export const scenarioText = () => JSON.stringify(scenario.peek());

export const adopt = defineAction({
  label: "Start from where the robots are",
  group: "Lab",
  icon: Crosshair,
  enabled: () => isIdle.value,
  run: () => send({ type: "adopt", scenario: scenarioText() }),
});

export function placeRobots(physical: boolean): void {
  send({ type: "place", scenario: scenarioText(), physical });
}

export const place = defineAction({
  label: "Put simulated robots at the starts",
  group: "Lab",
  icon: MapPin,
  enabled: () => isIdle.value,
  run: () => placeRobots(!!status.peek()?.physical),
});

export const arm = defineAction({
  label: "Arm",
  group: "Lab",
  icon: ShieldCheck,
  enabled: () => isIdle.value && allPass.value,
  run() {
    driven.value = sceneDocument.peek();
    armAsked.value = true;
    send({ type: "arm", plan: offer.peek()?.number ?? 0 });
  },
});

export const run = defineAction({
  label: "Run",
  group: "Lab",
  icon: Play,
  enabled: () => phase.value === "armed" && inControl.value && allPass.value,
  run: () => send({ type: "run" }),
});
