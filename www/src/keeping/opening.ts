// The ways in which a scene comes into the page.
import { batch } from "@preact/signals";
import { fitScene } from "../canvas/fit";
import { explain, explainWithPlace } from "../core/errors";
import type { Scenario } from "../core/types";
import { core } from "../core/wasm";
import { chooseTool } from "../editing/create";
import { viewMode } from "../state/camera";
import { endGesture, replaceDocument, sceneDocument, type SceneDocument } from "../state/document";
import { refuseWhileDriving } from "../state/driving";
import { notify } from "../state/notices";
import { select } from "../state/selection";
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
  endGesture();
  flush();
  batch(() => {
    replaceDocument(next);
    select();
    chooseTool("select");
    viewMode.value = "top";
  });
  fitScene();
}

export function openBlank(): void {
  open(documentOf(core.readDraft({ agents: [] })));
  chooseTool("robot");
}

export async function openFile(file: File): Promise<void> {
  try {
    const scenario = await core.readDraftFile(file);
    open(documentOf({ ...scenario, name: scenario.name ?? file.name.replace(/\.\w+$/, "") }));
  } catch (error) {
    notify(`${file.name} was not opened. ${explainWithPlace(error)}`, "error");
  }
}

export function chooseFile(): void {
  refuseWhileDriving();
  const input = Object.assign(document.createElement("input"), {
    type: "file",
    accept: ".json,.jsonc,.txt",
  });
  input.onchange = () => input.files?.[0] && void openFile(input.files[0]);
  input.click();
}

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

export function firstDocument(): SceneDocument {
  const example = new URLSearchParams(location.search).get("example");
  return (
    orNotify(linkedDocument) ??
    orNotify(() => (example ? exampleDocument(example) : undefined)) ??
    orNotify(lastDocument, "Your last scene could not be read. ") ??
    exampleDocument(FIRST_EXAMPLE)
  );
}

/** An address that names a scene stays only for as long as that is the scene shown. */
function clearAddress(): void {
  const address = new URL(location.href);
  address.hash = "";
  address.searchParams.delete("example");
  if (address.href !== location.href) history.replaceState(null, "", address);
}

export function listenForScenes(): void {
  let addressed = sceneDocument.peek();
  sceneDocument.subscribe((current) => {
    document.title = `${titleOf(current.scenario)} · Leeway`;
    if (current !== addressed) clearAddress();
  });
  addEventListener("hashchange", () => {
    const linked = orNotify(linkedDocument);
    if (!linked) return;
    flush();
    if (isSaved.peek()) notify(`“${titleOf(sceneDocument.peek().scenario)}” is kept under Scenes.`);
    open((addressed = linked));
  });
  addEventListener(
    "dragover",
    (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );
  const drop = (event: DragEvent) => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    event.stopPropagation();
    void openFile(file);
  };
  addEventListener("drop", drop, { capture: true });
}
