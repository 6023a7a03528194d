import { useSignal } from "@preact/signals";
import type { Formula, Payment } from "../core/types";
import { deliberately } from "../editing/weakening";
import { errorAt, field, type Binding } from "./binding";
import { useControl } from "./inputs";
import { parseNumber } from "./numbers";
import { Row } from "./rows";

interface Props<Value> {
  binding: Binding<Value>;
  part?: string;
  placeholder?: string;
}

/** Text that is checked at each key, over a copy of itself that marks the characters at fault. */
export function ExpressionInput({ binding, part, placeholder }: Props<string>) {
  // What is stored can differ from what is being typed, as "0,5" does from 0.5.
  const typed = useSignal<string>();
  const { attributes } = useControl(binding.path, part);
  const text = typed.value ?? binding.value ?? "";
  const characters = [...text, " "];
  const [from, to] = errorAt(binding.path)?.span ?? [];
  const end = Math.max(to ?? 0, (from ?? -1) + 1);

  function write(next: string): void {
    const change = () => binding.set((typed.value = next), binding.path);
    // What a cleared field stands for is not something that the user typed.
    if (next.trim()) deliberately(change);
    else change();
  }

  return (
    <span class="expression">
      <span class="input" aria-hidden>
        {characters.slice(0, from ?? 0).join("")}
        {from !== undefined && <mark>{characters.slice(from, end).join("")}</mark>}
        {characters.slice(end).join("")}
      </span>
      <textarea
        class="input"
        {...attributes}
        rows={1}
        value={text}
        placeholder={placeholder}
        autocapitalize="off"
        spellcheck={false}
        onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
        onInput={(event) => write(event.currentTarget.value)}
        onBlur={() => (typed.value = undefined)}
      />
    </span>
  );
}

/** A number, or an expression. */
export function FormulaInput({ binding, ...rest }: Props<Formula>) {
  const text: Binding<string> = {
    path: binding.path,
    value: binding.value?.toString(),
    set: (next, topic) =>
      binding.set(next?.trim() ? (parseNumber(next) ?? next) : undefined, topic),
  };
  return <ExpressionInput binding={text} placeholder="0" {...rest} />;
}

/** What is paid at each step, and at the end. */
export function PaymentRows<Paid extends Payment>({
  binding,
  within,
}: {
  binding: Binding<Paid>;
  within: string;
}) {
  const row = (label: string, key: "running" | "final") => {
    const text = field(binding, key) as Binding<string>;
    const set: typeof text.set = (next, topic) => text.set(next?.trim() ? next : undefined, topic);
    return (
      <Row label={label} within={within} paths={[text.path]}>
        <ExpressionInput binding={{ ...text, set }} placeholder="0" />
      </Row>
    );
  };
  return (
    <>
      {row("Each step", "running")}
      {row("At the end", "final")}
    </>
  );
}
