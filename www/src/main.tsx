import "./styles/tokens.css";
import "./styles/controls.css";
import "./styles/layout.css";
import { render } from "preact";
import { listenForShortcuts } from "./actions/keys";
import { core, loadCore } from "./core/wasm";
import "./features";
import { App } from "./shell/App";
import { startDocument } from "./state/document";

await loadCore();
const first = core.examples()[new URLSearchParams(location.search).get("example") ?? "corridor"]!;
startDocument({ scenario: core.readScenario(first), options: core.readOptions({}) });
listenForShortcuts();
render(<App />, document.getElementById("app")!);
