// Keeps `result` up with the document: warm solves during a drag, the canonical one after it.
import { batch, effect, signal } from "@preact/signals";
import { toInputError } from "../core/errors";
import type { InputError, Progress } from "../core/types";
import { inGesture, sceneDocument, substanceOf, type SceneDocument } from "../state/document";
import { isLive } from "../state/live";
import { notify } from "../state/notices";
import { result } from "../state/result";
import { inputError, resolved } from "../state/scene";
import { solverWorker, WorkerLost } from "../worker/client";
import { withStepsOf } from "../worker/frames";
import type { GivenPlan } from "../worker/given";
import { grantLease, revokeLease } from "../worker/lease";

/** Milliseconds of solving between two pictures: at first, in a solve that proves long, and on loading. */
const SLICE = { first: 60, longest: 300, loading: 800 };
/** How long a worker may keep a newer edit waiting before it is replaced. */
const PATIENCE_MILLISECONDS = 2000;

/** The solve that is under way. */
export const running = signal<{ seconds: number; progress?: Progress }>();
/** Why a document got no result at all. */
export const refusal = signal<{ source: SceneDocument; error: InputError }>();
export const stopRequested = signal(false);

let hasSolved = false;
let solving: SceneDocument | undefined;
let lastCrashed: SceneDocument | undefined;
/** That of the solve under way, and whether a newer edit should end it at once. */
let lease = { address: "", yields: false };
let watchdog: ReturnType<typeof setTimeout> | undefined;

/** By document id, with the substance of the scene that each is for. */
const givenPlans = new Map<string, { substance: string; plan: GivenPlan }>();

/** The plan that a document shows in place of its own solve. */
export function givenPlanOf(source: SceneDocument): GivenPlan | undefined {
  const given = givenPlans.get(source.id);
  return given && given.substance === substanceOf(source) ? given.plan : undefined;
}

/** Has a document show this plan, for as long as only its words change. */
export function givePlan(source: SceneDocument, plan: GivenPlan): void {
  givenPlans.set(source.id, { substance: substanceOf(source), plan });
  if (source === sceneDocument.peek()) showAfresh();
}

async function adopt(source: SceneDocument, given: GivenPlan): Promise<void> {
  const scene = resolved.peek();
  const frame = await solverWorker.call("adopt", given);
  if (givenPlanOf(source) !== given || !isRelated(source)) return;
  const scenario = withStepsOf(frame.tracks, scene);
  result.value = { ...frame, source, scenario, canonical: true, stopped: false, given };
}

function hasPlanOf(source: SceneDocument): boolean {
  return result.peek()?.source === source && !!result.peek()?.outcome;
}

/** Whether a plan of `source` is worth showing, as stale, until there is a newer one. */
function isRelated(source?: SceneDocument): boolean {
  const { id, scenario } = sceneDocument.peek();
  return source?.id === id && scenario.agents.length > 0 && !isLive.peek();
}

function needsSolve(): boolean {
  const source = sceneDocument.peek();
  if (isLive.peek() || inputError.peek() || refusal.peek()?.source === source) return false;
  return !hasPlanOf(source) || (!result.peek()?.canonical && !inGesture.peek());
}

async function solve(source: SceneDocument, warm: boolean): Promise<void> {
  const [scene, canonical] = [resolved.peek(), !warm];
  // The worker is about to replace its plan, so an Undo must not make the old one current again.
  if (result.peek()?.canonical && result.peek()?.outcome) forgetPlan();
  const given = givenPlanOf(source);
  if (given) return adopt(source, given);
  if (result.peek()?.given && givenPlans.has(source.id) && isRelated(result.peek()?.source))
    notify("The scene has changed, so it is solved anew. Undo brings your plan back.");
  lease = { address: grantLease(), yields: canonical };
  const begun = solverWorker.call("begin", source, warm, lease.address);
  // While the page is loading, its first render would hold up the reply, and pictures the plan.
  let ahead = hasSolved ? undefined : solverWorker.call("advance", SLICE.loading);
  ahead?.catch(() => {});
  hasSolved = true;
  await begun;
  let slice = SLICE.first;
  do {
    const [stopped, shown] = [!ahead && stopRequested.peek(), result.peek()];
    // The drag's plan of this very scene is better than what has only just begun.
    if (stopped && hasPlanOf(source) && shown?.outcome?.arrived) {
      result.value = { ...shown, canonical: true, stopped };
      return;
    }
    const frame = await (ahead ??
      (stopped ? solverWorker.call("finish") : solverWorker.call("advance", slice)));
    ahead = undefined;
    if (frame.tracks.length === 0) {
      // It was called off: to stop, or by an edit. If that was undone meanwhile, it begins again.
      if (stopRequested.peek()) continue;
      return;
    }
    batch(() => {
      running.value = { seconds: frame.seconds, progress: frame.history.at(-1) };
      // A warm plan of this very scene is a calmer picture than the first rounds over again.
      const telling = frame.outcome ?? !hasPlanOf(source);
      const scenario = withStepsOf(frame.tracks, scene);
      if (telling && isRelated(source))
        result.value = { ...frame, source, scenario, canonical, stopped };
    });
    if (frame.outcome) return;
    slice = Math.min(SLICE.longest, slice * 1.5);
  } while (source === sceneDocument.peek() && (!warm || inGesture.peek()));
}

async function catchUp(): Promise<void> {
  if (solving) return;
  while (needsSolve()) {
    const source = (solving = sceneDocument.peek());
    running.value = { seconds: 0 };
    try {
      await solve(source, inGesture.peek());
    } catch (error) {
      if (!(error instanceof WorkerLost)) refusal.value = { source, error: toInputError(error) };
    }
    revokeLease(lease.address);
    clearTimeout(watchdog);
    solving = watchdog = undefined;
    stopRequested.value = false;
  }
  running.value = undefined;
}

/** The picture stays, but no longer counts as a plan that the worker holds. */
function forgetPlan(): void {
  const latest = result.peek();
  if (latest) result.value = { ...latest, source: { ...latest.source } };
}

function replaceWorker(): void {
  solverWorker.stop();
  forgetPlan();
}

function giveUp(message: string, cure: string): void {
  refusal.value = { source: sceneDocument.peek(), error: { ...toInputError(message), cure } };
}

/** Ends the solve with its best plan so far; asked again, ends it at once with none. */
export function stopSolving(): void {
  if (stopRequested.peek()) {
    giveUp("the solve was abandoned", "Change the scene, or solve again.");
    replaceWorker();
  } else if (solving) {
    stopRequested.value = true;
    revokeLease(lease.address);
  }
}

export function solveAgain(): void {
  givenPlans.delete(sceneDocument.peek().id);
  showAfresh();
}

function showAfresh(): void {
  refusal.value = lastCrashed = undefined;
  forgetPlan();
  void catchUp();
}

function recover(cause: string): void {
  forgetPlan();
  if (lastCrashed === sceneDocument.peek()) {
    giveUp(
      `the solver broke twice on this scene: ${cause}`,
      "Reload the page, or try fewer robots or steps.",
    );
  } else notify("The solver broke and was started again. Your scene is intact.");
  lastCrashed = sceneDocument.peek();
  void catchUp();
}

export function startSolving(): void {
  solverWorker.onCrash = recover;
  effect(() => {
    void inGesture.value;
    if (isLive.value || !isRelated(result.peek()?.source)) result.value = undefined;
    const superseded = sceneDocument.value !== solving;
    if (solving && superseded && lease.yields) revokeLease(lease.address);
    if (solving && superseded) watchdog ??= setTimeout(replaceWorker, PATIENCE_MILLISECONDS);
    queueMicrotask(() => void catchUp());
  });
}
