import { useSignal } from "@preact/signals";
import { FilePlus2, FolderOpen, Trash2 } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import { perform } from "../actions/keys";
import { core } from "../core/wasm";
import { chooseFiles } from "../importing/files";
import {
  forget,
  restore,
  savedDocument,
  savedScenes,
  titleOf,
  type SavedScene,
} from "../keeping/library";
import { exampleDocument, open, openBlank } from "../keeping/opening";
import { withKeptPlan } from "../keeping/plans";
import { problemIn } from "../keeping/records";
import { closeDialog, Dialog } from "../ui/Dialog";
import { Picture, stopPictures } from "./Picture";
import "./gallery.css";

/** More of the user's scenes than this would push the examples out of sight. */
const NEWEST_SHOWN = 4;

/** The dialog stays while a scene waits for its kept plan, or an edit could slip in before it opens. */
const andClose = (run: () => void | Promise<void>) => () =>
  void perform({ label: "Open", group: "File", run }).then(closeDialog);

function Card({
  title,
  text,
  choose,
  children,
}: {
  title: string;
  text?: string;
  choose: () => void | Promise<void>;
  children: ComponentChildren;
}) {
  return (
    <button type="button" class="scene-card" title={text} onClick={andClose(choose)}>
      {children}
      <strong>{title}</strong>
      <span class="muted">{text}</span>
    </button>
  );
}

const showDate = (iso: string) =>
  new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

function OwnScenes() {
  const removed = useSignal<SavedScene[]>([]);
  const showAll = useSignal(false);
  const shown = savedScenes.value.slice(0, showAll.value ? undefined : NEWEST_SHOWN);
  const last = removed.value.at(-1);
  if (savedScenes.value.length === 0 && !last) return null;
  const remove = (scene: SavedScene) => {
    removed.value = [...removed.value, scene];
    forget(scene);
  };
  const bringBack = (scene: SavedScene) => {
    removed.value = removed.value.slice(0, -1);
    restore(scene);
  };
  return (
    <>
      <h3>
        Your scenes <span class="muted">kept in this browser</span>
      </h3>
      {last && (
        <p class="row" role="status">
          “{titleOf(last)}” was deleted.
          <button type="button" class="button" onClick={() => bringBack(last)}>
            Bring it back
          </button>
        </p>
      )}
      <ul class="scene-cards" aria-label="Your scenes">
        {shown.map((scene) => (
          <li key={scene.id}>
            <Card
              title={titleOf(scene)}
              text={showDate(scene.saved)}
              choose={async () => open(await withKeptPlan(savedDocument(scene)))}
            >
              <Picture identity={scene.link} read={() => problemIn(scene.link)} />
            </Card>
            <button
              type="button"
              class="icon-button"
              aria-label={`Delete ${titleOf(scene)}`}
              title="Delete"
              onClick={() => remove(scene)}
            >
              <Trash2 size={16} aria-hidden />
            </button>
          </li>
        ))}
      </ul>
      {shown.length < savedScenes.value.length && (
        <button type="button" class="button" onClick={() => (showAll.value = true)}>
          Show all {savedScenes.value.length}
        </button>
      )}
    </>
  );
}

export function Gallery() {
  const examples = useMemo(
    () => Object.keys(core.examples()).map((name) => [name, exampleDocument(name)] as const),
    [],
  );
  useEffect(() => stopPictures, []);
  return (
    <Dialog title="Scenes" wide>
      <div class="row">
        <button type="button" class="button primary" onClick={andClose(openBlank)}>
          <FilePlus2 size={16} aria-hidden /> New scene
        </button>
        <button type="button" class="button" onClick={andClose(chooseFiles)}>
          <FolderOpen size={16} aria-hidden /> Open a file
        </button>
      </div>
      <OwnScenes />
      <h3>Examples</h3>
      <ul class="scene-cards" aria-label="Examples">
        {examples.map(([name, example]) => (
          <li key={name}>
            <Card
              title={titleOf(example.scenario)}
              text={example.scenario.description}
              choose={() => open(example)}
            >
              <Picture identity={name} read={() => example} />
            </Card>
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
