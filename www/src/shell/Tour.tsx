// A minute's tour, on the corridor.
import { signal } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import { useCover } from "../canvas/covers";
import { experiment, toggle, type Experiment } from "../experiments/state";
import { exampleDocument, open } from "../keeping/opening";
import { playFrom } from "../playback/clock";
import { sceneDocument } from "../state/document";
import { ReadingLinks } from "./ReadingLinks";
import { addToSlot } from "./slots";
import { touring } from "./touring";

const STOPS: [title: string, shows: Experiment, text: string][] = [
  [
    "Noise",
    "cloud",
    "Real robots never go quite where they are told. Each thin line is one run under random pushes, and none of them strays far.",
  ],
  [
    "The tube",
    "worst",
    "Each robot plans a path, and a controller that steers it back. The band is its tube: however the pushes fall, it stays inside. Here an adversary pushes as hard as it may.",
  ],
  [
    "Yielding",
    "cloud",
    "Two tubes may not be in one place at one time, so the robots make room for each other. They take turns to improve their plans, until neither can do better alone. Try dragging a goal.",
  ],
  [
    "The proof",
    "cloud",
    "“Certified safe” is a proof, for all noise within the bounds that the scene states. Raise the noise with the slider below, and the tubes grow until no plan fits.",
  ],
];

const stop = signal(0);

function goTo(index: number): void {
  const shows = STOPS[(stop.value = index)]?.[1] ?? "cloud";
  if (experiment.peek() !== shows) toggle(shows);
  if (index < STOPS.length) playFrom(0);
  else touring.value = undefined;
}

export function startTour(): void {
  open(exampleDocument("corridor"));
  touring.value = sceneDocument.peek().id;
  goTo(0);
}

function Card() {
  const next = useRef<HTMLButtonElement>(null);
  const cover = useCover();
  useEffect(() => next.current?.focus(), []);
  const [title, , text] = STOPS[stop.value] ?? [];
  const isLast = stop.value === STOPS.length - 1;
  const leave = () => goTo(STOPS.length);
  return (
    <section
      ref={cover}
      class="tour island stack"
      aria-label="Tour"
      onKeyDown={({ key }) => key === "Escape" && leave()}
    >
      <p aria-live="polite">
        <strong>{title}.</strong> {text}
      </p>
      {isLast && (
        <div class="chips">
          <ReadingLinks />
        </div>
      )}
      <div class="row">
        <span class="muted spacer">
          {stop.value + 1} of {STOPS.length}
        </span>
        {!isLast && (
          <button type="button" class="button quiet" onClick={leave}>
            Skip
          </button>
        )}
        <button
          ref={next}
          type="button"
          class="button primary"
          onClick={() => goTo(stop.value + 1)}
        >
          {isLast ? "Done" : "Next"}
        </button>
      </div>
    </section>
  );
}

addToSlot("overlay", () => (touring.value === sceneDocument.value.id ? <Card /> : null));
