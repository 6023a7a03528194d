// The user's scenes. Each one that is edited saves itself under a key of its own, so opening
// another, here or in a second tab, overwrites nothing.
import { computed, signal } from "@preact/signals";
import { inGesture, sceneDocument, type Problem, type SceneDocument } from "../state/document";
import { notify } from "../state/notices";
import { commitTyping, unreadText, unreadTexts } from "../state/typing";
import { problemIn, recordOf } from "./records";
import {
  discard,
  isDurable,
  load,
  loadOwn,
  storageRevision,
  store,
  storedKeys,
  storeOwn,
} from "./storage";

export interface SavedScene {
  id: string;
  name: string;
  /** In ISO 8601. */
  saved: string;
  /** The scene as `recordOf` writes it. */
  link: string;
}

const SCENE = "scene.";
const LAST = "last";
const AUTOSAVE_MILLISECONDS = 400;

export const titleOf = ({ name }: { name?: string }) => name || "Untitled scene";

const newId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

function savedScene(id: string): SavedScene | undefined {
  const { name = "", saved = "", link } = load(SCENE + id);
  return link ? { id, name, saved, link } : undefined;
}

const sceneKeys = () => storedKeys().filter((key) => key.startsWith(SCENE));

/** The newest first. */
export const savedScenes = computed(() => {
  void storageRevision.value;
  const scenes = sceneKeys().flatMap((key) => savedScene(key.slice(SCENE.length)) ?? []);
  return scenes.sort((a, b) => b.saved.localeCompare(a.saved));
});

/** Whether some scene exists only in this page, because the browser would not store it. */
export const atRisk = computed(() => {
  void storageRevision.value;
  return !sceneKeys().every(isDurable);
});

/** Documents as they were opened, which are not worth saving until they change. */
const untouched = new WeakSet<SceneDocument>();
/** For each document id: the record that it is saved in, what this tab last saw there, and what it opened from that. */
const homes = new Map<string, { id: string; link: string; opened?: SceneDocument }>();
/** The document that storage is up to date with. */
const settled = signal<SceneDocument>();

/** The id of the saved scene that a document's edits go to. */
export const homeOf = ({ id }: SceneDocument) => homes.get(id)?.id;

export const isSaved = computed(() => {
  void storageRevision.value;
  const home = homes.get(sceneDocument.value.id);
  const isCurrent = settled.value === sceneDocument.value && !unreadText.value;
  return isCurrent && !!home && !!savedScene(home.id) && isDurable(SCENE + home.id);
});

export function newDocument(problem: Problem): SceneDocument {
  const opened = { ...problem, id: newId() };
  untouched.add(opened);
  return opened;
}

/** It opens under its name in the list, which may have a number that the scene's own lacks. */
export function savedDocument({ id, name, link }: SavedScene): SceneDocument {
  const { scenario, options } = problemIn(link);
  const opened = newDocument({ scenario: name ? { ...scenario, name } : scenario, options });
  homes.set(opened.id, { id, link, opened });
  return opened;
}

/** What was open when the page was last closed. */
export function lastDocument(): SceneDocument | undefined {
  const { id = "", link } = loadOwn(LAST);
  const saved = savedScene(id);
  // Another tab may have saved over it.
  if (saved && (!link || link === saved.link)) return savedDocument(saved);
  return link ? newDocument(problemIn(link)) : undefined;
}

/** The name in the list: the scene's own, with a number if another scene there has it. */
function nameFor(id: string, wanted: string): string {
  const [title, kept] = [titleOf({ name: wanted }), savedScene(id)?.name];
  if (kept === wanted || kept?.replace(/ \(\d+\)$/, "") === title) return kept;
  const taken = new Set(savedScenes.peek().map(titleOf));
  if (!taken.has(title)) return wanted;
  let number = 2;
  while (taken.has(`${title} (${number})`)) number++;
  notify(
    `There is another “${title}” under Scenes, so this one is saved as “${title} (${number})”.`,
  );
  return `${title} (${number})`;
}

export function save(current = sceneDocument.peek(), link = recordOf(current)): void {
  const home = homes.get(current.id);
  const there = home && savedScene(home.id);
  // If another tab has saved there since, this tab's work becomes a scene of its own.
  const id = there && there.link === home.link ? there.id : newId();
  homes.set(current.id, { id, link });
  const warned = atRisk.peek();
  store(SCENE + id, {
    name: nameFor(id, current.scenario.name ?? ""),
    saved: new Date().toISOString(),
    link,
  });
  storeOwn(LAST, { id, link });
  settled.value = current;
  if (atRisk.peek() && !warned) {
    notify(
      "This browser’s storage is full or blocked. To keep your scene, download it or copy its link from Share.",
      "error",
      true,
    );
  }
}

/** Brings storage up to date with the document. */
export const flush = () => keep(sceneDocument.peek());

function keep(current: SceneDocument): void {
  if (settled.peek() === current) return;
  const [home, link] = [homes.get(current.id), recordOf(current)];
  if (home?.link === link || home?.opened === current)
    storeOwn(LAST, { id: home.id, link: home.link });
  else if (!home && untouched.has(current)) storeOwn(LAST, { link });
  else save(current, link);
  settled.value = current;
}

export const forget = ({ id }: SavedScene) => discard(SCENE + id);

export const restore = ({ id, ...fields }: SavedScene) => store(SCENE + id, fields);

export function startAutosave(): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  computed(() => inGesture.value || sceneDocument.value).subscribe(() => {
    clearTimeout(timer);
    if (!inGesture.peek()) timer = setTimeout(flush, AUTOSAVE_MILLISECONDS);
  });
  // An undo can go back to another scene before the timer has run.
  let last = sceneDocument.peek();
  sceneDocument.subscribe((current) => {
    if (current.id !== last.id) keep(last);
    last = current;
  });
  const leave = () => {
    commitTyping();
    flush();
  };
  document.addEventListener("visibilitychange", flush);
  addEventListener("pagehide", leave);
  addEventListener("beforeunload", (event) => {
    leave();
    if (atRisk.peek() || unreadTexts.peek().size > 0) event.preventDefault();
  });
}
