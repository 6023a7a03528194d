// The scene being edited and its history. Every change goes through `edit` or `replaceDocument`.
import { batch, computed, signal } from "@preact/signals";
import { produce } from "immer";
import type { Options, Scenario } from "../core/types";

/** What a link holds. */
export interface Problem {
  scenario: Scenario;
  options: Options;
}

export interface SceneDocument extends Problem {
  /** The saved scene that edits go to. */
  id: string;
}

/** What decides a problem's plan, as text: all but its name, description and live mode. */
export const substanceOf = ({ scenario, options }: Problem) =>
  JSON.stringify([
    { ...scenario, name: undefined, description: undefined, live: undefined },
    options,
  ]);

const MOST_UNDO_STEPS = 200;

// Set by `startDocument` before anything reads it.
const present = signal(undefined as unknown as SceneDocument);
const past = signal<SceneDocument[]>([]);
const future = signal<SceneDocument[]>([]);
const gestureStart = signal<SceneDocument>();
let lastTopic: string | undefined;

export const sceneDocument = computed(() => present.value);
/** The scenario as the user wrote it. */
export const scenario = computed(() => present.value.scenario);
export const options = computed(() => present.value.options);
export const canUndo = computed(() => past.value.length > 0);
export const canRedo = computed(() => future.value.length > 0);
/** Whether a drag is under way. */
export const inGesture = computed(() => gestureStart.value !== undefined);

/** The earlier states of this scene, the newest first. */
export const earlierScenarios = () =>
  past
    .peek()
    .flatMap(({ id, scenario }) => (id === present.peek().id ? [scenario] : []))
    .reverse();

function remember(previous: SceneDocument): void {
  past.value = [...past.peek(), previous].slice(-MOST_UNDO_STEPS);
  future.value = [];
  lastTopic = undefined;
}

/** Sets the document with no history. */
export function startDocument(first: SceneDocument): void {
  batch(() => {
    present.value = first;
    past.value = future.value = [];
  });
}

/** Replaces the document, as one undo step. A run of changes with one `topic` shares a step. */
export function replaceDocument(next: SceneDocument, topic?: string): void {
  if (next === present.peek()) return;
  batch(() => {
    if (!gestureStart.peek() && (!topic || topic !== lastTopic)) remember(present.peek());
    lastTopic = topic;
    present.value = next;
  });
}

/** Changes the scenario or options by mutating a draft, as one undo step. */
export function edit(change: (scenario: Scenario, options: Options) => void, topic?: string): void {
  replaceDocument(
    produce(present.peek(), (draft) => void change(draft.scenario, draft.options)),
    topic,
  );
}

/** Until `endGesture`, all edits make one undo step. */
export function beginGesture(): void {
  gestureStart.value ??= present.peek();
}

export function endGesture(): void {
  const start = gestureStart.peek();
  batch(() => {
    gestureStart.value = undefined;
    if (start && start !== present.peek()) remember(start);
  });
}

/** Ends a gesture and takes back its edits. */
export function cancelGesture(): void {
  batch(() => {
    present.value = gestureStart.peek() ?? present.peek();
    gestureStart.value = undefined;
  });
}

function travel(from: typeof past, to: typeof past): void {
  batch(() => {
    endGesture();
    const target = from.peek().at(-1);
    if (!target) return;
    lastTopic = undefined;
    from.value = from.peek().slice(0, -1);
    to.value = [...to.peek(), present.peek()];
    present.value = target;
  });
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
