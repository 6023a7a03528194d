import {
  CopyPlus,
  FilePlus2,
  FolderOpen,
  Keyboard,
  LayoutGrid,
  Link,
  Minus,
  Moon,
  Plus,
  Save,
  Scan,
  Share2,
} from "lucide-preact";
import { defineAction } from "../actions/registry";
import { fitScene } from "../canvas/fit";
import { zoomBy } from "../canvas/navigation";
import { closeUpAction } from "../experiments/CloseUp";
import { Gallery } from "../gallery/Gallery";
import { chooseFiles } from "../importing/files";
import { flush, isSaved, newDocument, save, titleOf } from "../keeping/library";
import { open, openBlank } from "../keeping/opening";
import { LinkDialog } from "../keeping/pasting";
import { ShareDialog } from "../keeping/ShareDialog";
import { store } from "../keeping/storage";
import { sceneDocument } from "../state/document";
import { notify } from "../state/notices";
import { chosenTheme, theme } from "../state/theme";
import { findEquilibria } from "../studies/Equilibria";
import { openDialog } from "../ui/Dialog";
import { ShortcutsDialog } from "./ShortcutsDialog";
import { tourAction } from "./touring";

const ZOOM_STEP = 1.25;

function saveAndSay(): void {
  save();
  if (isSaved.peek()) notify(`“${titleOf(sceneDocument.peek().scenario)}” is saved under Scenes.`);
}

export const galleryAction = defineAction({
  label: "Scenes",
  group: "File",
  icon: LayoutGrid,
  shortcuts: ["B"],
  run() {
    flush();
    openDialog.value = Gallery;
  },
});

export const shareAction = defineAction({
  label: "Share",
  group: "File",
  icon: Share2,
  shortcuts: ["E"],
  run: () => (openDialog.value = ShareDialog),
});

export const menuActions = [
  defineAction({ label: "New scene", group: "File", icon: FilePlus2, run: openBlank }),
  defineAction({
    label: "Open a file",
    group: "File",
    icon: FolderOpen,
    shortcuts: ["Mod+O"],
    run: chooseFiles,
  }),
  defineAction({
    label: "Open a link",
    group: "File",
    icon: Link,
    run: () => (openDialog.value = LinkDialog),
  }),
  defineAction({
    label: "Save",
    group: "File",
    icon: Save,
    shortcuts: ["Mod+S"],
    everywhere: true,
    run: saveAndSay,
  }),
  defineAction({
    label: "Save a copy",
    group: "File",
    icon: CopyPlus,
    run() {
      const { scenario, options } = sceneDocument.peek();
      open(
        newDocument({ scenario: { ...scenario, name: `${titleOf(scenario)} (copy)` }, options }),
      );
      saveAndSay();
    },
  }),
  findEquilibria,
  closeUpAction,
  defineAction({
    label: "Dark theme",
    group: "View",
    icon: Moon,
    shortcuts: ["Shift+D"],
    active: () => theme.value === "dark",
    run() {
      chosenTheme.value = theme.peek() === "dark" ? "light" : "dark";
      store("settings", { theme: chosenTheme.value });
    },
  }),
  defineAction({
    label: "Shortcuts",
    group: "View",
    icon: Keyboard,
    shortcuts: ["?"],
    run: () => (openDialog.value = ShortcutsDialog),
  }),
  tourAction,
];

export const zoomActions = [
  defineAction({
    label: "Zoom in",
    group: "View",
    icon: Plus,
    shortcuts: ["+", "="],
    run: () => zoomBy(ZOOM_STEP),
  }),
  defineAction({
    label: "Zoom out",
    group: "View",
    icon: Minus,
    shortcuts: ["-"],
    run: () => zoomBy(1 / ZOOM_STEP),
  }),
];

export const fitAction = defineAction({
  label: "Fit the scene",
  group: "View",
  icon: Scan,
  shortcuts: ["F"],
  run: fitScene,
});
