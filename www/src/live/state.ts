// Keeps a session running by the clock for as long as the scene is live.
import { batch, computed, effect, signal, untracked } from "@preact/signals";
import { hovering } from "../canvas/pointers";
import { toInputError } from "../core/errors";
import type { InputError, Scenario } from "../core/types";
import { playing, speed } from "../playback/clock";
import { inGesture, sceneDocument } from "../state/document";
import { isLive } from "../state/live";
import { inputError, resolved } from "../state/scene";
import { recordings } from "./replay";
import { Session, type LiveFrame } from "./session";

export const frame = signal<LiveFrame>();
/** How much of that step has passed, from 0 to 1. */
export const share = signal(0);
/** Why the loop does not run in this scene. Any edit has it try again. */
export const refusal = signal<{ scene: Scenario; error: InputError }>();

const restarts = signal(0);
export const restart = () => restarts.value++;

/** A run cannot go on through a change of any of these. */
const identity = computed(() => {
  if (!isLive.value) return undefined;
  const { id, scenario } = sceneDocument.value;
  return scenario.agents.length > 0 ? `${id} ${scenario.dt} ${restarts.value}` : undefined;
});

/** While the pointer drags something, it is busy. */
const pointer = () => (!inGesture.peek() ? hovering.peek()?.world : undefined);

/** Each step is worked out while the one before it is shown. */
function run(): () => void {
  let session: Session | undefined;
  let next: LiveFrame | undefined;
  let [isAsked, isOver] = [false, false];
  let last = performance.now();

  async function ask(scene: Scenario): Promise<void> {
    isAsked = true;
    try {
      session ??= new Session(scene, recordings.get(sceneDocument.peek().id));
      next = await session.step(scene, pointer());
    } catch (error) {
      session?.end();
      session = undefined;
      if (!isOver) refusal.value = { scene, error: toInputError(error) };
    }
    isAsked = false;
  }

  let request = requestAnimationFrame(function tick(now) {
    request = requestAnimationFrame(tick);
    const seconds = playing.peek() ? Math.max(now - last, 0) / 1000 : 0;
    last = now;
    const shown = frame.peek();
    const passed = shown ? share.peek() + (seconds * speed.peek()) / shown.scene.dt : 1;
    batch(() => {
      if (passed < 1 || !next) return void (share.value = Math.min(passed, 1));
      frame.value = next;
      share.value = Math.min(passed - 1, 1);
      refusal.value = next = undefined;
    });
    const scene = resolved.peek();
    if (!next && !isAsked && !inputError.peek() && refusal.peek()?.scene !== scene) void ask(scene);
  });
  return () => {
    isOver = true;
    cancelAnimationFrame(request);
    session?.end();
    batch(() => (frame.value = refusal.value = undefined));
  };
}

export function startLiveMode(): void {
  effect(() => (identity.value ? untracked(run) : undefined));
}
