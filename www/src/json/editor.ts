// The scenario as text, in step with the canvas. Loaded on demand, for the size of CodeMirror.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { json } from "@codemirror/lang-json";
import {
  bracketMatching,
  HighlightStyle,
  indentOnInput,
  syntaxHighlighting,
} from "@codemirror/language";
import { setDiagnostics, type Diagnostic } from "@codemirror/lint";
import type { Text } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { explain, toInputError } from "../core/errors";
import type { InputError, Scenario } from "../core/types";
import { core } from "../core/wasm";
import { scenarioText } from "../keeping/downloads";
import { replaceDocument, scenario, sceneDocument } from "../state/document";

const LINE_LENGTH = 54;
const PAUSE_MILLISECONDS = 250;

const colours = HighlightStyle.define([
  { tag: tags.propertyName, color: "var(--text)" },
  { tag: tags.string, color: "var(--good)" },
  { tag: [tags.number, tags.bool, tags.null], color: "var(--accent)" },
  { tag: tags.punctuation, color: "var(--muted)" },
]);

/** The user's own text, with its comments and mistakes, for as long as the scenario is this one. */
let written: { text: string; scenario: Scenario } | undefined;

const textOf = (scene: Scenario) =>
  written?.scenario === scene ? written.text : scenarioText(scene, LINE_LENGTH);

function diagnostic(text: Text, error: InputError): Diagnostic {
  const line = text.line(Math.min(error.line ?? 1, text.lines));
  const from = line.from + [...line.text].slice(0, (error.column ?? 1) - 1).join("").length;
  const word = /^("[^"]*"|[^\s,\]}]+)/.exec(text.sliceString(from, line.to))?.[0] ?? "";
  return { from, to: from + word.length, severity: "error", message: explain(error) };
}

/** The least change that turns one text into another, so that the cursor and scroll stay put. */
function difference(old: string, next: string) {
  const most = Math.min(old.length, next.length);
  let [head, tail] = [0, 0];
  while (head < most && old[head] === next[head]) head++;
  while (tail < most - head && old.at(-1 - tail) === next.at(-1 - tail)) tail++;
  return { from: head, to: old.length - tail, insert: next.slice(head, next.length - tail) };
}

/** Returns the function that takes the editor down. */
export function mountEditor(parent: HTMLElement, report: (error?: InputError) => void): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  /** Whether the text has been typed in since it was last read. */
  let typed = false;
  let syncing = false;

  function read(): void {
    const text = view.state.doc.toString();
    let error: InputError | undefined;
    try {
      if (typed) {
        typed = false;
        written = { text, scenario: scenario.peek() };
        const next = core.readDraft(text);
        if (JSON.stringify(next) !== JSON.stringify(written.scenario)) {
          written.scenario = next;
          replaceDocument({ ...sceneDocument.peek(), scenario: next }, "json");
        }
      }
      core.readScenario(text);
    } catch (thrown) {
      error = toInputError(thrown);
    }
    view.dispatch(setDiagnostics(view.state, error ? [diagnostic(view.state.doc, error)] : []));
    report(error);
  }

  function readSoon(): void {
    clearTimeout(timer);
    timer = setTimeout(read, PAUSE_MILLISECONDS);
  }

  const view = new EditorView({
    parent,
    doc: textOf(scenario.peek()),
    extensions: [
      json(),
      history(),
      lineNumbers(),
      indentOnInput(),
      bracketMatching(),
      syntaxHighlighting(colours),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Scenario as JSON", tabindex: "0" }),
      EditorView.domEventObservers({ blur: () => void (typed && queueMicrotask(read)) }),
      EditorView.updateListener.of(({ docChanged }) => {
        if (!docChanged) return;
        typed = !syncing;
        readSoon();
      }),
    ],
  });

  const unsubscribe = scenario.subscribe((scene) => {
    const [shown, next] = [view.state.doc.toString(), textOf(scene)];
    syncing = true;
    if (shown !== next) view.dispatch({ changes: difference(shown, next) });
    syncing = false;
  });
  readSoon();

  return () => {
    clearTimeout(timer);
    if (typed) read();
    unsubscribe();
    view.destroy();
  };
}
