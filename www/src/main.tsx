import "./styles/tokens.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/header.css";
import "./styles/floating.css";
import { render } from "preact";
import { listenForShortcuts } from "./actions/keys";
import { keepFitted } from "./canvas/fit";
import { explain } from "./core/errors";
import { loadCore } from "./core/wasm";
import { watchForWeakening } from "./editing/weakening";
import "./features";
import { listenForFiles } from "./importing/files";
import { followSelection } from "./inspector/navigation";
import { showInspector } from "./inspector/panels";
import { startAutosave } from "./keeping/library";
import { keepForOffline } from "./keeping/offline";
import { listenForPaste } from "./keeping/pasting";
import { firstDocumentWithPlan, keepGivenPlans } from "./keeping/plans";
import { listenForScenes } from "./keeping/opening";
import { load } from "./keeping/storage";
import { joinLab } from "./lab";
import { token } from "./lab/connection";
import { startLiveMode } from "./live/state";
import { App } from "./shell/App";
import { openPanel } from "./shell/slots";
import { startSolving } from "./solving/solves";
import { startDocument } from "./state/document";
import { isEmbedded } from "./state/embedded";
import { chosenTheme } from "./state/theme";
import { commitTypingOnPress } from "./state/typing";
import { openTallScenesIn3d } from "./view";
import { solverWorker } from "./worker/client";
// Last, since it overrides the styles of every feature.
import "./styles/small.css";

/** From this width on, the inspector leaves the canvas room enough. */
const WIDE_PIXELS = 1100;

async function start(root: HTMLElement): Promise<void> {
  const { theme } = load("settings");
  if (theme === "light" || theme === "dark") chosenTheme.value = theme;
  solverWorker.start();
  // A page that waits for the core hears no STOP.
  await loadCore({ whole: !!token });
  startDocument(await firstDocumentWithPlan());
  watchForWeakening();
  startSolving();
  // The worker gets its task before the long first render.
  await new Promise((resolve) => setTimeout(resolve));
  if (!isEmbedded && innerWidth >= WIDE_PIXELS && !openPanel.peek()) showInspector();
  root.replaceChildren();
  render(<App />, root);
  keepFitted();
  openTallScenesIn3d();
  startLiveMode();
  listenForShortcuts();
  joinLab();
  if (isEmbedded) return;
  followSelection();
  listenForScenes();
  listenForFiles();
  listenForPaste();
  commitTypingOnPress();
  startAutosave();
  keepGivenPlans();
  keepForOffline();
}

const root = document.getElementById("app") ?? document.body;
start(root).catch((error: unknown) => {
  const textContent = `Leeway could not start. ${explain(error)} Reload, or try a newer browser.`;
  root.replaceChildren(
    Object.assign(document.createElement("p"), { className: "splash", textContent }),
  );
  reportError(error);
});
