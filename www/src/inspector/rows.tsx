// How controls are laid out, with their labels and mistakes.
import { useSignal } from "@preact/signals";
import { ChevronLeft, Plus, X, type LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";
import { explain } from "../core/errors";
import type { Point } from "../core/types";
import { Section } from "../ui/Section";
import { capitalize } from "../view/format";
import { entries, errorAt, errorWithin, half, required, type Binding, type Given } from "./binding";
import { NumberInput, RowContext } from "./inputs";

/** The scenario's mistake, if it is in this very field. */
export function Mistake({ path }: { path: string }) {
  const error = errorAt(path);
  return error ? (
    <p class="error-text" role="alert">
      {explain(error)}
    </p>
  ) : null;
}

interface RowProps {
  label: string;
  /** Read out before the label, where that alone is ambiguous. */
  within?: string;
  /** Mistakes in these fields are shown under the row. */
  paths?: string[];
  /** Gives the controls the label's room too. */
  bare?: boolean;
  help?: string;
  children: ComponentChildren;
}

export function Row({ label, within, paths = [], bare, help, children }: RowProps) {
  const refusal = useSignal("");
  const errorId = useId();
  const error = paths.map(errorWithin).find(Boolean);
  const message = refusal.value || (error && explain(error));
  return (
    <div class={bare ? "field bare" : "field"}>
      {!bare && (
        <span class="field-label" title={help} aria-hidden>
          {label}
        </span>
      )}
      <div class="field-controls">
        <RowContext.Provider
          value={{ label: within ? `${within} ${label}` : label, errorId, refusal }}
        >
          {children}
        </RowContext.Provider>
      </div>
      {message && (
        <p id={errorId} class="error-text" role="alert">
          {message}
        </p>
      )}
    </div>
  );
}

type Labels = Pick<RowProps, "label" | "within" | "help">;

export function NumberRow({
  label,
  within,
  help,
  ...input
}: Labels & Parameters<typeof NumberInput>[0]) {
  return (
    <Row label={label} within={within} help={help} paths={[input.binding.path]}>
      <NumberInput {...input} />
    </Row>
  );
}

interface PairProps extends Labels {
  binding: Binding<Point>;
  parts?: [string, string];
  children?: ComponentChildren;
}

/** Two lengths: a point, or the ends of a range. */
export function PairRow({ binding, parts = ["x", "y"], children, ...labels }: PairProps) {
  const pair = required<Point>(binding, [0, 0]);
  return (
    <Row {...labels} paths={[binding.path]}>
      <NumberInput binding={half(pair, 0, 0)} part={parts[0]} unit="m" />
      <NumberInput binding={half(pair, 1, 0)} part={parts[1]} unit="m" />
      {children}
    </Row>
  );
}

export function SmallButton({
  label,
  icon: Icon = X,
  pressed,
  onClick,
}: {
  label: string;
  icon?: LucideIcon;
  pressed?: boolean;
  onClick: () => void;
}) {
  return (
    <button
      type="button"
      class="icon-button small"
      title={label}
      aria-label={label}
      aria-pressed={pressed}
      onClick={onClick}
    >
      <Icon size={15} aria-hidden />
    </button>
  );
}

export function Heading({
  title,
  back,
  children,
}: {
  title: string;
  back?: () => void;
  children?: ComponentChildren;
}) {
  return (
    <div class="panel-heading">
      {back && <SmallButton label="Back" icon={ChevronLeft} onClick={back} />}
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function AddButton({ noun, onClick }: { noun: string; onClick: () => void }) {
  return (
    <button type="button" class="button quiet add" onClick={onClick}>
      <Plus size={15} aria-hidden /> Add {noun}
    </button>
  );
}

export const Help = ({ children }: { children: ComponentChildren }) => (
  <p class="help muted">{children}</p>
);

interface ListProps<Entry> {
  binding: Binding<Entry[]>;
  noun: string;
  create: () => Entry;
  children: (entry: Given<Entry>, name: string) => ComponentChildren;
}

/** A card for each entry of a list. */
export function List<Entry>({ binding, noun, create, children }: ListProps<Entry>) {
  return (
    <>
      {entries(binding).map((entry, index) => (
        <div class="card stack">
          <div class="card-title">
            {capitalize(noun)} {index + 1}
            <SmallButton
              label={`Remove ${noun} ${index + 1}`}
              onClick={() => entry.set(undefined)}
            />
          </div>
          {children(entry, `${noun} ${index + 1}`)}
        </div>
      ))}
      <Mistake path={binding.path} />
      <AddButton noun={noun} onClick={() => binding.set([...(binding.value ?? []), create()])} />
    </>
  );
}

/** A section that opens itself on a mistake in any of its fields. */
export function FieldSection({
  of,
  ...section
}: Parameters<typeof Section>[0] & { of: { path: string }[] }) {
  return <Section {...section} alert={of.some(({ path }) => errorWithin(path))} />;
}
