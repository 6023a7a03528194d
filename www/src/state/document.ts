// The scene being edited and its history. Every change goes through `edit` or `replaceDocument`.
import { batch, computed, signal } from "@preact/signals";
import { produce } from "immer";
import type { Options, Scenario } from "../core/types";

/** What a link or a saved scene holds. */
export interface SceneDocument {
  scenario: Scenario;
  options: Options;
}

const MOST_UNDO_STEPS = 200;

// Set by `startDocument` before anything reads it.
const present = signal(undefined as unknown as SceneDocument);
const past = signal<SceneDocument[]>([]);
const future = signal<SceneDocument[]>([]);
const gestureStart = signal<SceneDocument>();

export const sceneDocument = computed(() => present.value);
/** The scenario as the user wrote it. */
export const scenario = computed(() => present.value.scenario);
export const options = computed(() => present.value.options);
export const canUndo = computed(() => past.value.length > 0);
export const canRedo = computed(() => future.value.length > 0);
/** Whether a drag or a run of typing is under way. */
export const inGesture = computed(() => gestureStart.value !== undefined);

function remember(previous: SceneDocument): void {
  past.value = [...past.peek(), previous].slice(-MOST_UNDO_STEPS);
  future.value = [];
}

/** Sets the document with no history. */
export function startDocument(first: SceneDocument): void {
  batch(() => {
    present.value = first;
    past.value = future.value = [];
  });
}

/** Replaces the document, as one undo step. */
export function replaceDocument(next: SceneDocument): void {
  if (next === present.peek()) return;
  batch(() => {
    if (!gestureStart.peek()) remember(present.peek());
    present.value = next;
  });
}

/** Changes the scenario or options by mutating a draft, as one undo step. */
export function edit(change: (scenario: Scenario, options: Options) => void): void {
  replaceDocument(produce(present.peek(), (draft) => void change(draft.scenario, draft.options)));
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
    from.value = from.peek().slice(0, -1);
    to.value = [...to.peek(), present.peek()];
    present.value = target;
  });
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
