import { useSignal } from "@preact/signals";
import { Braces } from "lucide-preact";
import { useEffect, useRef } from "preact/hooks";
import { explainWithPlace } from "../core/errors";
import { addPanel } from "../shell/slots";
import { sceneDocument } from "../state/document";
import { setUnreadText, unreadText } from "../state/typing";
import "./json.css";

function JsonPanel() {
  const host = useRef<HTMLDivElement>(null);
  const problem = useSignal<unknown>();
  useEffect(() => {
    let unmount: (() => void) | undefined;
    import("./editor")
      .then(({ mountEditor }) => {
        if (host.current) unmount = mountEditor(host.current, (error) => (problem.value = error));
      })
      .catch((error: unknown) => (problem.value = error));
    return () => unmount?.();
  }, []);
  return (
    <div class="json-panel">
      <div ref={host} />
      {!!problem.value && (
        <p class="error-text" role="alert">
          {explainWithPlace(problem.value)}
        </p>
      )}
      {unreadText.value && (
        <button type="button" class="button" onClick={() => setUnreadText(sceneDocument.peek().id)}>
          Discard this text, and show the scene’s
        </button>
      )}
    </div>
  );
}

addPanel({ label: "JSON", icon: Braces, order: 20, Content: JsonPanel });
