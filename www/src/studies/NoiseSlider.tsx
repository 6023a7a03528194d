// One slider for all the noise, with the most that has a safe plan marked on it.
import "./studies.css";
import { computed, signal } from "@preact/signals";
import type { Headroom } from "../core/types";
import { addToSlot } from "../shell/slots";
import {
  beginGesture,
  edit,
  endGesture,
  inGesture,
  scenario,
  sceneDocument,
  type Problem,
} from "../state/document";
import { driving } from "../state/driving";
import { inputError } from "../state/scene";
import { short } from "../view/format";
import { study } from "./ask";

/** The ends of the slider and its step, as powers of two. */
const [LEAST, MOST, STEP] = [-4, 6, 0.25];

/** The scene whose slider was touched. The limit takes many solves, so it is sought only then. */
const touched = signal<string>();

/** As text, so that a move of the slider alone changes nothing here. */
const unscaled = computed(() => {
  if (!touched.value) return "";
  const { id, scenario, options } = sceneDocument.value;
  if (touched.value !== id || inputError.value || options.mode === "nominal" || driving.value)
    return "";
  return JSON.stringify({ scenario: { ...scenario, noise_factor: undefined }, options });
});

const settled = signal("");
computed(() =>
  inGesture.value && settled.peek() !== unscaled.value ? "" : unscaled.value,
).subscribe((text) => (settled.value = text));

const limit = study(
  "The noise limit",
  () => (settled.value ? (JSON.parse(settled.value) as Problem) : undefined),
  (worker, problem) => worker.call("headroom", problem),
);

export function setNoiseFactor(factor: number): void {
  edit(
    (draft) => (factor === 1 ? delete draft.noise_factor : (draft.noise_factor = factor)),
    "noise",
  );
}

function describe({ factor, fails_at }: Headroom): string {
  if (factor === null) return "no limit found";
  const found = `${Math.floor(100 * factor) / 100}×`;
  // Until the two are close, the search ran out of time.
  return fails_at !== null && fails_at < 1.1 * factor ? `limit ${found}` : `limit ≥ ${found}`;
}

function NoiseSlider() {
  const factor = scenario.value.noise_factor ?? 1;
  const most = limit.value?.factor;
  const share = most
    ? Math.min(1, Math.max(0, (Math.log2(most) - LEAST) / (MOST - LEAST)))
    : undefined;
  const touch = () => (touched.value = sceneDocument.peek().id);
  function hold(): void {
    const held = new AbortController();
    const release = () => {
      held.abort();
      endGesture();
    };
    for (const type of ["pointerup", "pointercancel"])
      addEventListener(type, release, { signal: held.signal });
    beginGesture();
  }
  return (
    <div class="noise-slider">
      <span class="muted">Noise</span>
      <div class="timeline-track">
        <input
          type="range"
          aria-label="Noise factor"
          aria-valuetext={`${factor} times`}
          min={LEAST}
          max={MOST}
          step={STEP}
          value={Math.max(LEAST, Math.log2(factor) || 0)}
          disabled={driving.value}
          onPointerDown={hold}
          onInput={(event) => {
            touch();
            setNoiseFactor(Number(short(2 ** event.currentTarget.valueAsNumber)));
          }}
        />
        {share !== undefined && (
          <span class="arrival-mark limit-mark" style={{ "--share": share }} aria-hidden />
        )}
      </div>
      <output
        aria-label="Noise level"
        title="The limit is the most noise at which a safe plan was found"
      >
        {short(factor, 3)}×
        {settled.value && (
          <small class="muted">{limit.value ? describe(limit.value) : "limit…"}</small>
        )}
      </output>
    </div>
  );
}

addToSlot("playback", NoiseSlider);
