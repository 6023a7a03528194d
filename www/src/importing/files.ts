// Files that the user drops or chooses: a scenario, or another tool's map with what it needs.
import { signal } from "@preact/signals";
import { explainWithPlace, explain } from "../core/errors";
import type { Scenario } from "../core/types";
import { core } from "../core/wasm";
import { documentOf, open, openForRobots } from "../keeping/opening";
import { looksLikePlan, planDocument } from "../keeping/plans";
import { looksLikeRecording } from "../live/recording";
import { openRecording } from "../live/replay";
import { sceneDocument } from "../state/document";
import { refuseWhileDriving } from "../state/driving";
import { notify } from "../state/notices";
import { CoreWorker, WorkerLost } from "../worker/client";
import type { Answer, Contents, Given, Need, Refusal } from "./calls";

/** An import that waits for the user. */
export interface Question {
  files: File[];
  given: Given;
  need: Need;
  /** Why the last try failed. */
  refusal?: Refusal;
}

export const question = signal<Question>();
/** The names of the files that the worker is reading. */
export const importing = signal<string>();

/** Apart from the solver's, which may be busy, and ended after each use to free a map's memory. */
const worker = new CoreWorker();
let current: object | undefined;

worker.onCrash = (cause) => notify(`The import broke: ${cause}`, "error");

export function cancelImport(): void {
  worker.stop();
  current = question.value = importing.value = undefined;
}

async function contentsOf(file: File): Promise<Contents> {
  // One byte past the limit is enough for the core to refuse a file of any size.
  const head = file.slice(0, core.mostImportBytes() + 1);
  return { name: file.name, bytes: new Uint8Array(await head.arrayBuffer()) };
}

/** Undefined if the import was cancelled, or another took its place. */
async function ask(files: File[], given: Given): Promise<Answer | undefined> {
  const mine = (current = {});
  worker.stop();
  importing.value = files.map(({ name }) => name).join(", ");
  try {
    const contents = await Promise.all(files.map(contentsOf));
    const answer = current === mine ? await worker.call("importFiles", contents, given) : undefined;
    return current === mine ? answer : undefined;
  } catch (error) {
    if (current === mine && !(error instanceof WorkerLost))
      notify(`${importing.peek()} could not be read. ${explain(error)}`, "error");
  } finally {
    if (current === mine) {
      worker.stop();
      importing.value = undefined;
    }
  }
}

const refuse = (name: string | undefined, error: unknown) =>
  notify(`${name} was not opened. ${explainWithPlace(error)}`, "error");

function openImported(scenario: Scenario): void {
  cancelImport();
  if (scenario.agents.length > 0) open(documentOf(scenario));
  else openForRobots(scenario);
}

/** `mistake` is why a lone file is no scenario, where that is what it looks like. */
export async function importFiles(files: File[], given: Given, mistake?: unknown): Promise<void> {
  const answer = await ask(files, given);
  if (!answer) return;
  if ("scenario" in answer) return openImported(answer.scenario);
  const { need, refusal } = answer;
  const asked = question.peek();
  if (need) question.value = { files, given, need, refusal };
  else if (asked) question.value = { ...asked, refusal };
  else refuse(refusal?.file || files[0]?.name, mistake ?? refusal);
}

const headOf = (file: File) =>
  file
    .slice(0, 4096)
    .text()
    .catch(() => "");

const looksLikeScenario = async (file: File) =>
  /\.(jsonc?|txt)$/i.test(file.name) || /^\s*[{/]/.test(await headOf(file));

/** LSC's missions are JSON too. One names no world, so it cannot ask for one. */
const looksLikeMission = async (file: File) => /"quadrotors"\s*:\s*{/.test(await headOf(file));

async function openMission(file: File): Promise<void> {
  const { id } = sceneDocument.peek();
  await importFiles([file], {});
  if (sceneDocument.peek().id !== id)
    notify("This mission has no obstacles. For those, open it together with its world (.bt).");
}

async function openFiles(files: File[]): Promise<void> {
  const [first, ...more] = files;
  if (!first) return;
  const asked = question.peek();
  if (asked && "by" in asked.need) {
    const { by } = asked.need;
    const naming = [...files, ...asked.files].find(({ name }) => name === by);
    const others = files.filter(({ name }) => name !== by);
    return importFiles(naming ? [naming, ...others] : others, asked.given);
  }
  cancelImport();
  if (more.length > 0) return importFiles(files, {});
  const name = first.name.replace(/\.\w+$/, "");
  const refuseIt = (error: unknown) => refuse(first.name, error);
  if (await looksLikePlan(first)) return planDocument(first).then(open, refuseIt);
  if (await looksLikeRecording(first)) return openRecording(first, name).catch(refuseIt);
  let scenario;
  try {
    scenario = await core.readDraftFile(first);
  } catch (error) {
    if (await looksLikeMission(first)) return openMission(first);
    return importFiles(files, {}, (await looksLikeScenario(first)) ? error : undefined);
  }
  open(documentOf({ ...scenario, name: scenario.name ?? name }));
}

/** Any file can be chosen, since the core tells a format by its content. */
export function chooseFiles(): void {
  refuseWhileDriving();
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  input.onchange = () => void openFiles([...(input.files ?? [])]);
  input.click();
}

export function listenForFiles(): void {
  addEventListener(
    "dragover",
    (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );
  const drop = (event: DragEvent) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length === 0) return;
    event.preventDefault();
    event.stopPropagation();
    void openFiles(files);
  };
  addEventListener("drop", drop, { capture: true });
}
