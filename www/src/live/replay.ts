// A dropped recording becomes a live scene, in which robots cross its crowd.
import { core } from "../core/wasm";
import { middle, polar, TURN } from "../editing/geometry";
import { documentOf, open } from "../keeping/opening";
import { canGoLive } from "../state/live";
import { notify } from "../state/notices";
import { readRecording, type Recording } from "./recording";

/** By document id. A recording is too large for a link or for the browser's storage. */
export const recordings = new Map<string, Recording>();

const ROBOTS = 3;
const SHORTEST_CROSSING = 6;

function crossing({ floor: { low, high } }: Recording, name: string) {
  const reach = Math.max(0.4 * Math.min(high[0] - low[0], high[1] - low[1]), SHORTEST_CROSSING / 2);
  const agents = Array.from({ length: ROBOTS }, (_, index) => {
    const heading = (TURN * index) / ROBOTS;
    const [start, goal] = [-reach, reach].map((along) => {
      const [x, y] = polar(middle([low, high]), heading, along).map((it) => Number(it.toFixed(1)));
      return { x, y };
    });
    return { type: "porter", start: { ...start, heading: Number(heading.toFixed(2)) }, goal };
  });
  const { types } = core.readDraft(core.examples().crowd ?? "");
  return core.readDraft(
    JSON.stringify({ name, horizon: "auto", live: { shuttle: true }, types, agents }),
  );
}

export async function openRecording(file: Blob, name: string): Promise<void> {
  if (!canGoLive)
    throw new Error(
      "a lab's page has no live mode. Open it in a playground without the lab's link",
    );
  if (file.size > core.mostImportBytes()) throw new Error("it is too large. Cut it into parts");
  const recording = readRecording(await file.text());
  const document = documentOf(crossing(recording, name));
  recordings.set(document.id, recording);
  open(document);
  notify(
    `Replaying ${recording.tracks.size} people. A link or a reload keeps the scene, but not the recording.`,
  );
}
