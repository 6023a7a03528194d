// The ways in which a scene comes into the page.
import { batch } from "@preact/signals";
import { explain } from "../core/errors";
import { packed } from "../core/packed";
import type { Scenario } from "../core/types";
import { core } from "../core/wasm";
import { chooseTool } from "../editing/create";
import { viewMode } from "../state/camera";
import { endGesture, replaceDocument, sceneDocument, type SceneDocument } from "../state/document";
import { runOnCanvas } from "../state/driving";
import { isEmbedded } from "../state/embedded";
import { dismissTroubles, notify } from "../state/notices";
import { select } from "../state/selection";
import { commitTyping } from "../state/typing";
import { flush, isSaved, lastDocument, newDocument, titleOf } from "./library";

const FIRST_EXAMPLE = "corridor";

export const documentOf = (scenario: Scenario) =>
  newDocument({ scenario, options: core.readOptions({}) });

export function exampleDocument(name: string): SceneDocument {
  const text = new Map(Object.entries(core.examples())).get(name);
  if (!text) throw new Error(`there is no example named “${name}”`);
  return documentOf(core.readDraft(text));
}

/** The scene before it stays in the user's scenes if it was edited, and one Undo away. */
export function open(next: SceneDocument): void {
  commitTyping();
  endGesture();
  flush();
  batch(() => {
    replaceDocument(next);
    select();
    chooseTool("select");
    if (!runOnCanvas.peek()) viewMode.value = "top";
  });
  if (runOnCanvas.peek()) notify(`“${titleOf(next.scenario)}” is shown once you leave the run.`);
}

/** Opens an empty floor or a map, for the user to draw robots on. */
export function openForRobots(floor: Partial<Scenario>): void {
  const real = { horizon: "auto", noise_set: "box", continuous: true, end_at_rest: true } as const;
  open(documentOf(core.readDraft({ ...floor, ...real })));
  chooseTool("robot");
}

export const openBlank = () => openForRobots({ agents: [] });

function orNotify(find: () => SceneDocument | undefined, failure = ""): SceneDocument | undefined {
  try {
    return find();
  } catch (error) {
    notify(failure + explain(error), "error");
  }
}

function linkedDocument(): SceneDocument | undefined {
  return location.hash.length > 1 ? newDocument(core.decodeLink(location.hash)) : undefined;
}

/** The scene that a downloaded playground holds, unless this tab has worked on since opening it. */
function packedDocument(): SceneDocument | undefined {
  const link = packed("packed-link");
  const isReload = performance
    .getEntriesByType("navigation")
    .some((it) => "type" in it && it.type === "reload");
  return link && (isEmbedded || !isReload) ? newDocument(core.decodeLink(link)) : undefined;
}

/** Opens a link of any playground, wherever that is. */
export const openLink = (link: string) => openLinked(newDocument(core.decodeLink(link)));

function openLinked(linked: SceneDocument): void {
  flush();
  if (isSaved.peek()) notify(`“${titleOf(sceneDocument.peek().scenario)}” is kept under Scenes.`);
  open(linked);
}

export function firstDocument(): SceneDocument {
  const example = new URLSearchParams(location.search).get("example");
  return (
    orNotify(linkedDocument) ??
    orNotify(() => (example ? exampleDocument(example) : undefined)) ??
    orNotify(packedDocument) ??
    (isEmbedded ? undefined : orNotify(lastDocument, "Your last scene could not be read. ")) ??
    exampleDocument(FIRST_EXAMPLE)
  );
}

/** An address that names a scene stays only for as long as that is the scene shown. */
export function clearAddress(): void {
  const address = new URL(location.href);
  address.hash = "";
  address.searchParams.delete("example");
  if (address.href !== location.href) history.replaceState(null, "", address);
}

export function listenForScenes(): void {
  let addressed = sceneDocument.peek();
  let { id } = addressed;
  sceneDocument.subscribe((current) => {
    if (current.id !== id) dismissTroubles();
    id = current.id;
    document.title = `${titleOf(current.scenario)} · Leeway`;
    if (current !== addressed) clearAddress();
  });
  addEventListener("hashchange", () => {
    const linked = orNotify(linkedDocument);
    if (linked) openLinked((addressed = linked));
  });
}
