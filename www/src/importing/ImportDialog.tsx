// Asks for what an import needs: another file, a scale, or a number of robots.
import { effect, useSignal } from "@preact/signals";
import { FolderOpen } from "lucide-preact";
import { useEffect, useRef } from "preact/hooks";
import { explain, explainWithPlace } from "../core/errors";
import { parseNumber } from "../inspector/numbers";
import { addToSlot } from "../shell/slots";
import { ActionButton } from "../ui/ActionButton";
import { Dialog, openDialog } from "../ui/Dialog";
import type { Given, Refusal } from "./calls";
import {
  cancelImport,
  chooseFiles,
  importFiles,
  importing,
  question,
  type Question,
} from "./files";
import "./importing.css";

const OPTIONS = {
  robots: { label: "Number of robots", suggested: 10 },
  scale: { label: "Metres to a pixel", suggested: undefined },
};

function Reason({ refusal }: { refusal: Refusal }) {
  const isOption = refusal.field.startsWith("options.");
  return <>{isOption ? explain(refusal) : `${refusal.file}: ${explainWithPlace(refusal)}`}</>;
}

function FileQuestion({
  file,
  by,
  files,
  given,
  refusal,
}: Question & { file: string; by: string }) {
  const choose = { label: "Choose the file", group: "File", icon: FolderOpen } as const;
  const naming = files.filter(({ name }) => name === by);
  const wanted = file.replace(/.*[/\\]/, "");
  // The core asks again for a file that was given under another name.
  const other = refusal ? undefined : files.find(({ name }) => name !== by);
  const useInstead = (it: File) => void importFiles([...naming, new File([it], wanted)], given);
  return (
    <>
      <p>
        {by} needs the file <strong>{file}</strong>. Drop it here, or choose it.
      </p>
      {(refusal ?? other) && (
        <p class="error-text" role="alert">
          {refusal ? (
            <Reason refusal={refusal} />
          ) : (
            `You gave ${other?.name}, which is not ${wanted}.`
          )}
        </p>
      )}
      <div class="chips">
        <ActionButton action={{ ...choose, run: chooseFiles }} labelled class="primary" />
        {other && (
          <button type="button" class="button" onClick={() => useInstead(other)}>
            Use it in place of {wanted}
          </button>
        )}
      </div>
    </>
  );
}

function OptionQuestion({
  files,
  given,
  refusal,
  option,
  listed,
}: Question & { option: keyof Given; listed?: number }) {
  const { label, suggested } = OPTIONS[option];
  const text = useSignal(suggested ? String(Math.min(suggested, listed ?? suggested)) : "");
  const typo = useSignal(false);
  // It can follow another question in the open dialog, where `autofocus` does nothing.
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.focus(), []);

  function submit(event: Event): void {
    event.preventDefault();
    const value = parseNumber(text.value);
    typo.value = value === undefined;
    if (value !== undefined) void importFiles(files, { ...given, [option]: value });
  }

  const isAnswered = option in given;
  return (
    <form class="stack import-form" onSubmit={submit}>
      {listed && <p>The file lists {listed} robots. They are taken from its top.</p>}
      {refusal && !isAnswered && (
        <p>
          <Reason refusal={refusal} />
        </p>
      )}
      <div class="row">
        <label class="row">
          {label}
          <input
            class="input"
            inputMode="decimal"
            autocomplete="off"
            ref={input}
            value={text.value}
            onInput={(event) => (text.value = event.currentTarget.value)}
            onFocus={(event) => event.currentTarget.select()}
          />
        </label>
        <button type="submit" class="button primary" disabled={!!importing.value}>
          Import
        </button>
      </div>
      {(typo.value || (refusal && isAnswered)) && (
        <p class="error-text" role="alert">
          {refusal && !typo.value ? <Reason refusal={refusal} /> : "Type a number."}
        </p>
      )}
    </form>
  );
}

function ImportDialog() {
  const asked = question.value;
  if (!asked) return null;
  const { need, files } = asked;
  return (
    <Dialog title={`Import ${files.map(({ name }) => name).join(", ")}`} onClose={cancelImport}>
      {"file" in need ? (
        <FileQuestion {...asked} {...need} />
      ) : (
        <OptionQuestion {...asked} {...need} key={need.option} />
      )}
    </Dialog>
  );
}

effect(() => {
  if (question.value) openDialog.value = ImportDialog;
  else if (openDialog.peek() === ImportDialog) openDialog.value = undefined;
});

addToSlot("overlay", () =>
  importing.value && !question.value ? (
    <p class="importing island" role="status">
      Importing {importing.value}…
    </p>
  ) : null,
);
