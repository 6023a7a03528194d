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
import { EditorState, Transaction, type Text } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { batch, effect, untracked } from "@preact/signals";
import { tags } from "@lezer/highlight";
import { explain, toInputError } from "../core/errors";
import type { InputError, Scenario } from "../core/types";
import { core } from "../core/wasm";
import { scenarioText } from "../keeping/downloads";
import { replaceDocument, scenario, sceneDocument } from "../state/document";
import { holdTyping, setUnreadText, unreadText } from "../state/typing";

const LINE_LENGTH = 54;
const PAUSE_MILLISECONDS = 250;

const colours = HighlightStyle.define([
  { tag: tags.propertyName, color: "var(--text)" },
  { tag: tags.string, color: "var(--good)" },
  { tag: [tags.number, tags.bool, tags.null], color: "var(--accent)" },
  { tag: tags.punctuation, color: "var(--muted)" },
]);

/** The user's own text, with its comments, for as long as the scenario is this one. */
let written: { text: string; scenario: Scenario } | undefined;

const textOf = (scene: Scenario) =>
  unreadText.peek()?.text ??
  (written?.scenario === scene ? written.text : scenarioText(scene, LINE_LENGTH));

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

  let { id } = sceneDocument.peek();
  let release: (() => void) | undefined;

  function takeIn(text: string): void {
    typed = false;
    try {
      const [next, old] = [core.readDraft(text), scenario.peek()];
      const differs = JSON.stringify(next) !== JSON.stringify(old);
      written = { text, scenario: differs ? next : old };
      batch(() => {
        setUnreadText(id);
        if (differs) replaceDocument({ ...sceneDocument.peek(), scenario: next }, "json");
      });
    } catch (thrown) {
      setUnreadText(id, { text, error: toInputError(thrown) });
    }
  }

  function read(): void {
    const text = view.state.doc.toString();
    let error: InputError | undefined;
    if (typed) takeIn(text);
    try {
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

  const extensions = [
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
      if (typed) release = holdTyping(read);
      readSoon();
    }),
  ];
  const stateOf = (doc: string) => EditorState.create({ doc, extensions });
  const view = new EditorView({ parent, state: stateOf(textOf(scenario.peek())) });

  function show(next: string): void {
    const shown = view.state.doc.toString();
    syncing = true;
    if (id !== sceneDocument.peek().id) {
      // An undo in here must never bring back the text of another scene.
      [id, typed] = [sceneDocument.peek().id, false];
      view.setState(stateOf(next));
      readSoon();
    } else if (shown !== next) {
      const annotations = Transaction.addToHistory.of(false);
      view.dispatch({ changes: difference(shown, next), annotations });
    }
    syncing = false;
  }

  const unsubscribe = effect(() => {
    const [scene] = [sceneDocument.value.scenario, unreadText.value];
    untracked(() => show(textOf(scene)));
  });
  readSoon();

  return () => {
    clearTimeout(timer);
    if (typed) read();
    release?.();
    unsubscribe();
    view.destroy();
  };
}
