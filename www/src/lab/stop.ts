// STOP: by button or key, whatever else the page is doing.
import { effect } from "@preact/signals";
import { OctagonX } from "lucide-preact";
import { defineAction } from "../actions/registry";
import { driving } from "../state/driving";
import { notify } from "../state/notices";
import { closeDialog } from "../ui/Dialog";
import { send, socket, status } from "./connection";
import { armAsked, isIdle, phase } from "./control";

const KEYS = ["Escape", "Space"];

/** Whether STOP was pressed with no connection, and is to go out on the next one. */
let unsent = false;

function raiseAlarm(trouble: string): void {
  // A dialog would hide the notice.
  closeDialog();
  notify(`${trouble} Use the robots' own stop.`, "error", true);
}

export function stopRobots(): void {
  armAsked.value = false;
  unsent = socket.peek()?.readyState !== WebSocket.OPEN;
  if (unsent) return raiseAlarm("There is no connection to the companion.");
  send({ type: "stop" });
  if (!status.peek()) raiseAlarm("STOP was sent, but the companion does not answer.");
}

/** Heard before any control, and with any modifier: a drag may have Shift or Alt held. */
function listenForKeys(): void {
  /** The key that stopped. Until it is let go it does nothing else, such as press Arm again. */
  let held: string | undefined;
  const listen = (event: KeyboardEvent) => {
    // An input method hides the key but not its code, and a remapped key has another code.
    const key = [event.key === " " ? "Space" : event.key, event.code].find((name) =>
      KEYS.includes(name),
    );
    if (!key) return;
    const isNew = event.type === "keydown" && !event.repeat;
    // While the robots are idle, these keys keep their usual meanings.
    const stops = event.type === "keydown" && (driving.peek() || armAsked.peek());
    if (stops) stopRobots();
    if (stops || (key === held && !isNew)) event.preventDefault();
    if (stops) held = key;
    else if (!event.repeat) held = undefined;
  };
  addEventListener("keydown", listen, { capture: true });
  addEventListener("keyup", listen, { capture: true });
}

function watchConnection(): void {
  let lastHeard = phase.peek();
  effect(() => {
    driving.value = !!socket.value && !isIdle.value;
    if (socket.value) lastHeard = phase.value ?? lastHeard;
    else if (lastHeard === "armed" || lastHeard === "running") {
      lastHeard = undefined;
      raiseAlarm("The connection was lost while robots could move, so STOP cannot reach them.");
    }
  });
  socket.subscribe((open) => {
    if (open && unsent) send({ type: "stop" });
    if (open) unsent = false;
  });
}

export function keepStopWorking(): void {
  // For the list of shortcuts.
  defineAction({
    label: "Stop the robots",
    group: "Lab",
    icon: OctagonX,
    shortcuts: KEYS,
    enabled: () => false,
    run: stopRobots,
  });
  listenForKeys();
  watchConnection();
  for (const type of ["contextmenu", "dragstart"]) {
    addEventListener(type, (event) => driving.peek() && event.preventDefault(), { capture: true });
  }
}
