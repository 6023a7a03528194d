import { useLayoutEffect, useRef } from "preact/hooks";
import { perform, showShortcut } from "../actions/keys";
import { isEnabled, type Action } from "../actions/registry";
import { fitScene } from "../canvas/fit";
import type { Pointer } from "../canvas/layers";
import { menuPointer } from "../canvas/pointers";
import { showInspector } from "../inspector/panels";
import { addToSlot } from "../shell/slots";
import { canvasSize, viewMode } from "../state/camera";
import { driving, runOnCanvas } from "../state/driving";
import { isEmbedded } from "../state/embedded";
import { select, selection } from "../state/selection";
import {
  copyAction,
  cutAction,
  deleteAction,
  duplicateAction,
  pasteAction,
  pasteAt,
} from "./actions";
import { isSelected, itemUnder } from "./select-tool";

const isOffered = () =>
  viewMode.peek() !== "compare" && !driving.peek() && !runOnCanvas.peek() && !isEmbedded;

menuPointer.subscribe((pointer) => {
  if (pointer && !isOffered()) return void (menuPointer.value = undefined);
  const item = pointer && itemUnder(pointer);
  if (item && !isSelected(item)) select(item);
});

function actionsAt({ world }: Pointer): Action[] {
  const inspect: Action = { label: "Edit its fields", group: "Edit", run: showInspector };
  return [
    ...(selection.value.length > 0
      ? [inspect, duplicateAction, copyAction, cutAction, deleteAction]
      : []),
    { ...pasteAction, label: "Paste here", run: () => pasteAt(world) },
    { label: "Fit the scene", group: "View", shortcuts: ["F"], run: fitScene },
  ];
}

function close(): void {
  menuPointer.value = undefined;
}

function Menu({ pointer }: { pointer: Pointer }) {
  const menu = useRef<HTMLDivElement>(null);
  const items = () => [...(menu.current?.querySelectorAll<HTMLElement>(":enabled") ?? [])];
  useLayoutEffect(() => {
    if (!menu.current) return;
    const [{ width, height }, { offsetWidth, offsetHeight }] = [canvasSize.peek(), menu.current];
    const [x, y] = [
      Math.min(pointer.screen[0], width - offsetWidth),
      Math.min(pointer.screen[1], height - offsetHeight),
    ];
    menu.current.style.inset = `${Math.max(y, 0)}px auto auto ${Math.max(x, 0)}px`;
    items()[0]?.focus();
  }, [pointer]);
  const backToCanvas = () => document.getElementById("scene")?.focus();
  function steer(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1, Escape: 0 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    if (step === 0) return backToCanvas();
    items()
      .at((items().findIndex((it) => it === document.activeElement) + step) % items().length)
      ?.focus();
  }
  return (
    <div
      ref={menu}
      class="menu island context-menu"
      role="menu"
      onKeyDown={steer}
      onContextMenu={(event) => event.preventDefault()}
      // A press on an item must not take the focus out, as it does in Safari.
      onMouseDown={(event) => event.preventDefault()}
      onFocusOut={({ relatedTarget }) =>
        menu.current?.contains(relatedTarget as Node | null) || queueMicrotask(close)
      }
    >
      {actionsAt(pointer).map((action) => (
        <button
          type="button"
          role="menuitem"
          class="button quiet"
          disabled={!isEnabled(action)}
          onClick={() => {
            backToCanvas();
            void perform(action);
          }}
        >
          {action.label}
          {action.shortcuts?.[0] && <kbd aria-hidden>{showShortcut(action.shortcuts[0])}</kbd>}
        </button>
      ))}
    </div>
  );
}

addToSlot(
  "overlay",
  () => menuPointer.value && !driving.value && <Menu pointer={menuPointer.value} />,
);
