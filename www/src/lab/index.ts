// The lab: present only in a page that was opened with a companion's link.
import "./lab.css";
import { Radio } from "lucide-preact";
import { core } from "../core/wasm";
import { documentOf, open } from "../keeping/opening";
import { addPanel, addToSlot, openPanel } from "../shell/slots";
import { replaceDocument, sceneDocument } from "../state/document";
import { notify } from "../state/notices";
import { RunBar, StopButton, StopOverDialog } from "./Bars";
import { complain, withdrawComplaints } from "./complaints";
import { connect, token } from "./connection";
import { armAsked } from "./control";
import { findings, followEdits } from "./Journeys";
import { addLabLayers } from "./layers";
import type { ToPage } from "./messages";
import { LabPanel } from "./Panel";
import { runs } from "./Runs";
import { hear, showFloor, showWork } from "./shift";
import { follow, showArmed, showHandedOver, showReplay } from "./shown";
import { keepStopWorking } from "./stop";
import { WorkBar } from "./Work";
import { addWorkLayer } from "./work-layer";

function receive(message: ToPage): void {
  switch (message.type) {
    case "status":
      return follow(message.station);
    case "armed":
      return showArmed(message.drawing);
    case "handed_over":
      return showHandedOver(message.drawing);
    case "redirected":
      withdrawComplaints();
      if (message.problem) complain(message.problem);
      return;
    case "identified":
      findings.value = message.findings;
      return notify(message.note);
    case "replay":
      return showReplay(message);
    case "runs":
      runs.value = message.runs;
      return;
    case "scenario":
      replaceDocument({ ...sceneDocument.peek(), scenario: core.readScenario(message.scenario) });
      return notify(message.note);
    case "new_scene":
      open(documentOf(core.readScenario(message.scenario)));
      return notify("A new scene has the lab's robots. Drag their goals.");
    case "floor":
      return showFloor(message.scenario);
    case "work":
      return showWork(message.overview);
    case "event":
      return hear(message);
    case "refused":
      armAsked.value = false;
      return complain(message.message);
  }
}

if (token) {
  openPanel.value = addPanel({ label: "Lab", icon: Radio, order: 60, Content: LabPanel });
  addToSlot("header", StopButton);
  addToSlot("dialog", StopOverDialog);
  addToSlot("timeline", RunBar);
  addToSlot("timeline", WorkBar);
  addLabLayers();
  addWorkLayer();
  followEdits();
  keepStopWorking();
}

/** Call it once the page has its document: the first message may be a run to show over that. */
export function joinLab(): void {
  if (token) connect(receive);
}
