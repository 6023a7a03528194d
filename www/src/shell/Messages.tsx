import { X } from "lucide-preact";
import { useCover } from "../canvas/covers";
import { tool } from "../editing/create";
import { TOOLS } from "../editing/tools";
import { acceptWeakenings, weakenings } from "../editing/weakening";
import { experiment } from "../experiments/state";
import { itemName } from "../inspector/names";
import { viewMode } from "../state/camera";
import { canUndo, sceneDocument } from "../state/document";
import { runOnCanvas } from "../state/driving";
import { isEmbedded } from "../state/embedded";
import { dismiss, notices } from "../state/notices";
import { finished } from "../state/result";
import { isUnplaced } from "../state/scene";
import { selection } from "../state/selection";
import { ActionButton } from "../ui/ActionButton";
import { tourAction, touring } from "./touring";

const WELCOME = "However noise pushes a robot, it stays inside its tube. Drag a start or a goal.";

const WELCOME_IN_3D = "Drag to look round. Click a thing, then drag it or its height.";

const UNPLACED = "This model has no position, so there is nothing to draw here. See the plots.";

function Weakenings() {
  if (weakenings.value.length === 0) return null;
  return (
    <div class="notice island warning weakened" role="alert" aria-label="Weakened">
      <div tabIndex={0}>
        <strong>Weaker than before ({weakenings.value.length})</strong>
        {weakenings.value.map((sentence) => (
          <p>{sentence}</p>
        ))}
      </div>
      <button type="button" class="button" onClick={acceptWeakenings}>
        Accept
      </button>
    </div>
  );
}

/** The hint and the notices, over the canvas. */
export function Messages() {
  const certified = finished.value?.outcome.status === "certified";
  const isFree = !runOnCanvas.value && touring.value !== sceneDocument.value.id;
  const greeting = viewMode.value === "3d" ? WELCOME_IN_3D : WELCOME;
  const canDrag =
    viewMode.value !== "compare" && tool.value === "select" && experiment.value !== "gust";
  const welcome = certified && !canUndo.value && canDrag && !isUnplaced.value && !isEmbedded;
  const hint =
    isFree && (TOOLS[tool.value].hint ?? (isUnplaced.value ? UNPLACED : welcome && greeting));
  const cover = useCover<HTMLParagraphElement>(!!hint && welcome);
  return (
    <div class="messages stack">
      <Weakenings />
      {notices.value.map((notice) => (
        <div
          class={`notice island ${notice.tone}`}
          role={notice.tone === "info" ? "status" : "alert"}
          key={notice}
        >
          <p>{notice.text}</p>
          <button
            type="button"
            class="icon-button"
            aria-label="Dismiss"
            onClick={() => dismiss(notice)}
          >
            <X size={16} aria-hidden />
          </button>
        </div>
      ))}
      {hint && (
        <p ref={cover} class={welcome ? "hint welcome" : "hint"}>
          {hint}
          {welcome && <ActionButton action={{ ...tourAction, icon: undefined, label: "Tour" }} />}
        </p>
      )}
      <p class="visually-hidden" aria-live="polite">
        {selection.value.length > 0 && `Selected: ${selection.value.map(itemName).join(", ")}`}
      </p>
    </div>
  );
}
