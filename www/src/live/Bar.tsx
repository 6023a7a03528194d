// The controls and counters of the live mode, in place of the timeline.
import "./live.css";
import { computed } from "@preact/signals";
import { Footprints, Repeat, RotateCcw } from "lucide-preact";
import { defineAction } from "../actions/registry";
import type { Live } from "../core/types";
import { playing } from "../playback/clock";
import { PlayButton, SpeedSelect } from "../playback/Timeline";
import { addToSlot } from "../shell/slots";
import { viewMode } from "../state/camera";
import { edit, scenario, sceneDocument } from "../state/document";
import { canGoLive, isLive } from "../state/live";
import { ActionButton } from "../ui/ActionButton";
import { Select } from "../ui/Select";
import { recordings } from "./replay";
import { frame, restart } from "./state";
import { NOTHING_YET } from "./tally";

const group = "Playback";
const CROWDS = [0, 1, 3, 7, 15, 30];

const change = (fields: Partial<Live>) => edit(({ live }) => Object.assign(live ?? {}, fields));

export const goLive = defineAction({
  label: "Live",
  group,
  icon: Footprints,
  shortcuts: ["5"],
  enabled: () => canGoLive,
  active: () => isLive.value,
  run() {
    if (isLive.value) return edit((scene) => delete scene.live);
    if (viewMode.value === "compare") viewMode.value = "top";
    playing.value = true;
    edit((scene) => (scene.live = { people: 0, shuttle: true }));
  },
});

const again = defineAction({
  label: "Start again",
  group,
  icon: RotateCcw,
  enabled: () => isLive.value,
  run: restart,
});

const shuttle = defineAction({
  label: "Drive back and forth",
  group,
  icon: Repeat,
  enabled: () => isLive.value,
  active: () => !!scenario.value.live?.shuttle,
  run: () => change({ shuttle: !scenario.value.live?.shuttle }),
});

const counts = computed(() => {
  const { steps, fallbacks, uncovered, contacts, movingContacts } =
    frame.value?.tally ?? NOTHING_YET;
  const count = (number: number, word: string) => `${number} ${word}${number === 1 ? "" : "s"}`;
  const parts = [
    count(steps, "step"),
    count(fallbacks, "fallback"),
    `${uncovered} not proved`,
    `${count(contacts, "contact")}, ${movingContacts} moving`,
  ];
  return parts.join(" · ");
});

function CrowdSelect() {
  const people = scenario.value.live?.people ?? 0;
  return (
    <Select
      aria-label="People"
      value={people}
      onChange={(event) => change({ people: Number(event.currentTarget.value) })}
    >
      {[...new Set([...CROWDS, people])]
        .sort((a, b) => a - b)
        .map((count) => (
          <option value={count}>{count === 1 ? "1 person" : `${count} people`}</option>
        ))}
    </Select>
  );
}

function LiveBar() {
  if (!isLive.value) return null;
  return (
    <div class="live-bar" role="group" aria-label="Live mode">
      <ActionButton action={goLive} labelled class="quiet" />
      <PlayButton />
      <ActionButton action={again} />
      <ActionButton action={shuttle} />
      <SpeedSelect />
      {!recordings.has(sceneDocument.value.id) && <CrowdSelect />}
      <output class="muted" aria-label="Counts" aria-live="off">
        {counts}
      </output>
    </div>
  );
}

addToSlot("timeline", LiveBar);
