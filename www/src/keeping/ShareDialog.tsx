import { useSignal } from "@preact/signals";
import { Check, Copy, Download } from "lucide-preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { explain } from "../core/errors";
import { TextInput } from "../inspector/inputs";
import { Row } from "../inspector/rows";
import { sceneDocument, type Problem } from "../state/document";
import { driving, NOT_WHILE_DRIVING } from "../state/driving";
import { finished } from "../state/result";
import { ActionButton } from "../ui/ActionButton";
import { Dialog } from "../ui/Dialog";
import { Section } from "../ui/Section";
import { capitalize } from "../view/format";
import { address, audience, chooseAddress, isLocal, shareLink } from "./address";
import { downloads, embeddedFile, filmed, wholePlayground } from "./downloads";

/** Past this many characters, some mail and chat programs cut a link off. */
const LONG_LINK = 4000;

function Copyable({ label, text, first }: { label: string; text: string; first?: boolean }) {
  const field = useRef<HTMLInputElement>(null);
  const [copied, refused] = [useSignal(""), useSignal(false)];

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      copied.value = text;
    } catch {
      field.current?.select();
      refused.value = true;
    }
  }

  const [Icon, words] =
    copied.value === text ? [Check, "Copied"] : [Copy, `Copy ${label.toLowerCase()}`];
  return (
    <>
      <div class="row">
        <input
          ref={field}
          class="input"
          aria-label={label}
          readOnly
          value={text}
          onFocus={(event) => event.currentTarget.select()}
        />
        <button type="button" class="button primary" autofocus={first} onClick={() => void copy()}>
          <Icon size={16} aria-hidden />
          <span aria-live="polite">{words}</span>
        </button>
      </div>
      {refused.value && (
        <p role="alert">The browser would not copy it. It is selected for you to copy.</p>
      )}
    </>
  );
}

function Embedding() {
  const needsFile = isLocal() || !!finished.value?.given;
  const source = needsFile ? "scene.embed.html" : shareLink(sceneDocument.value, "?embed");
  const frame = `<iframe src="${source.replaceAll("&", "&amp;")}" title="Leeway" width="100%" height="480" style="border: 0"></iframe>`;
  return (
    <>
      <Copyable label="Code" text={frame} />
      {needsFile && (
        <>
          <p class="muted">
            {isLocal() ? "With no public address," : "A link holds no plan, so"} put this file
            beside your page, as scene.embed.html.
          </p>
          <ActionButton action={{ ...embeddedFile, icon: Download }} labelled />
        </>
      )}
    </>
  );
}

/** It is given up with the dialog, since any edit or move of the view would spoil it. */
function Filming() {
  const cancel = () => void (filmed.value = undefined);
  const row = useRef<HTMLDivElement>(null);
  const isOn = filmed.value !== undefined;
  useEffect(() => cancel, []);
  useEffect(() => void row.current?.scrollIntoView({ block: "nearest" }), [isOn]);
  if (!isOn) return null;
  return (
    <div ref={row} class="row filming">
      <progress aria-label="Making the animation" value={filmed.value} />
      <span class="muted">{Math.round(100 * (filmed.value ?? 0))}%</span>
      <button type="button" class="button" onClick={cancel}>
        Cancel
      </button>
    </div>
  );
}

/** Why a scene has no link, if it has none. */
function unlinkable(problem: Problem): string | undefined {
  try {
    shareLink(problem);
  } catch (error) {
    return explain(error);
  }
}

export function ShareDialog() {
  const reason = useMemo(() => unlinkable(sceneDocument.value), [sceneDocument.value]);
  if (!reason) return <Sharing />;
  return (
    <Dialog title="Share">
      <p role="alert">This scene is kept in your browser, but has no link yet. {reason}</p>
    </Dialog>
  );
}

function Sharing() {
  const shared = sceneDocument.value;
  const link = useMemo(() => shareLink(shared), [shared, address.value]);
  const plan = finished.value;
  return (
    <Dialog title="Share">
      <p class="muted">
        The link holds the whole scene and the solver’s options. Nothing is uploaded.
      </p>
      <Copyable label="Link" text={link} first />
      <p>{audience()}</p>
      <p class="muted">Links can name a public address, of a playground that others can reach:</p>
      <Row label="Public address" bare>
        <TextInput
          placeholder="https://example.org/leeway/"
          binding={{
            path: "address",
            value: isLocal() ? "" : address.value,
            set: (text) => chooseAddress(text ?? ""),
          }}
        />
      </Row>
      {link.length > LONG_LINK && (
        <p class="muted">
          This link is long, and some programs will cut it off. A scenario file is safer.
        </p>
      )}
      {(shared.options.time_limit !== null || plan?.stopped || plan?.given) && (
        <p class="muted">
          {plan?.given ? "A link holds no plan" : "This solve can end early"}, so the link may show
          another plan than yours. {plan?.given ? "A plan file or the HTML file" : "A plan file"}{" "}
          keeps this one.
        </p>
      )}
      <h3>Download</h3>
      {driving.value ? (
        <p class="muted">{capitalize(NOT_WHILE_DRIVING)}.</p>
      ) : (
        <>
          <p class="muted">
            Anyone can open the HTML file. It holds this scene and the whole playground, and needs
            no server.
          </p>
          <div class="downloads">
            {[wholePlayground, ...downloads].map((action) => (
              <ActionButton action={{ ...action, icon: Download }} labelled />
            ))}
          </div>
          <Filming />
          <Section title="Embed in a page">
            <Embedding />
          </Section>
        </>
      )}
    </Dialog>
  );
}
