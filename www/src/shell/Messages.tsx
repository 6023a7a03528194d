import { X } from "lucide-preact";
import { tool } from "../editing/create";
import { TOOLS } from "../editing/tools";
import { acceptWeakenings, weakenings } from "../editing/weakening";
import { itemName } from "../inspector/names";
import { viewMode } from "../state/camera";
import { canUndo } from "../state/document";
import { dismiss, notices } from "../state/notices";
import { finished } from "../state/result";
import { selection } from "../state/selection";

const WELCOME = "However noise pushes a robot, it stays inside its tube. Drag a start or a goal.";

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
  const welcome =
    certified && !canUndo.value && viewMode.value === "top" && tool.value === "select";
  const hint = TOOLS[tool.value].hint ?? (welcome && WELCOME);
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
      {hint && <p class={welcome ? "hint welcome" : "hint"}>{hint}</p>}
      <p class="visually-hidden" aria-live="polite">
        {selection.value.length > 0 && `Selected: ${selection.value.map(itemName).join(", ")}`}
      </p>
    </div>
  );
}
