// The single controls of the inspector.
import { useSignal, type Signal } from "@preact/signals";
import { createContext } from "preact";
import { useContext, useLayoutEffect } from "preact/hooks";
import { explain } from "../core/errors";
import { deliberately } from "../editing/weakening";
import { holdTyping } from "../state/typing";
import { Select } from "../ui/Select";
import { errorAt, type Binding } from "./binding";
import { parseNumber, showNumber, shownUnit, stepped } from "./numbers";

/** The row around a control: its name, and where it says why it refused what was typed. */
export const RowContext = createContext<
  { label: string; errorId: string; refusal: Signal<string> } | undefined
>(undefined);

interface Common {
  /** Added to the row's label, where a row has several controls. */
  part?: string;
  placeholder?: string;
}

export function useControl(path: string, part?: string) {
  const row = useContext(RowContext);
  const invalid = !!errorAt(path) || !!row?.refusal.value;
  return {
    attributes: {
      "aria-label": [row?.label, part].filter(Boolean).join(" "),
      "aria-invalid": invalid,
      "aria-describedby": invalid ? row?.errorId : undefined,
    },
    refuse: (reason: string) => row && (row.refusal.value = reason),
  };
}

interface EntryProps extends Common {
  path: string;
  text: string;
  commit: (text: string) => void;
  step?: (text: string, direction: 1 | -1) => string;
  unit?: string;
}

/** Text that takes effect on Enter or on leaving. If `commit` throws, it stays to be mended. */
function Entry({ path, text, commit, step, part, placeholder, unit }: EntryProps) {
  const typed = useSignal<string>();
  const { attributes, refuse } = useControl(path, part);

  function settle(final?: string): void {
    try {
      if (final !== undefined && final !== text) commit(final);
      typed.value = undefined;
      refuse("");
    } catch (error) {
      refuse(explain(error));
    }
  }

  useLayoutEffect(() => {
    if (typed.value !== undefined) return holdTyping(() => settle(typed.peek()));
  });

  function onKeyDown(event: KeyboardEvent): void {
    const direction = ({ ArrowUp: 1, ArrowDown: -1 } as const)[event.key];
    if (event.key === "Enter") settle(typed.value);
    else if (event.key === "Escape") settle();
    else if (direction && step) settle(step(typed.value ?? text, direction));
    else return;
    event.preventDefault();
  }

  return (
    <span class="entry">
      <input
        class="input"
        {...attributes}
        title={unit && `In ${unit}`}
        style={unit && { paddingRight: `calc(${unit.length}ch + 8px)` }}
        value={typed.value ?? text}
        placeholder={placeholder}
        data-settled={typed.value === undefined}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        onInput={(event) => (typed.value = event.currentTarget.value)}
        onBlur={() => settle(typed.value)}
        onKeyDown={onKeyDown}
      />
      {unit && (
        <span class="unit" aria-hidden>
          {unit}
        </span>
      )}
    </span>
  );
}

export function TextInput({ binding, ...rest }: Common & { binding: Binding<string> }) {
  return (
    <Entry
      {...rest}
      path={binding.path}
      text={binding.value ?? ""}
      commit={(text) => binding.set(text.trim() || undefined)}
    />
  );
}

/** A name that other fields refer to, so `rename` must change those too. */
export function NameInput({
  name,
  rename,
  path = "name",
  ...rest
}: Common & { name: string; path?: string; rename: (name: string) => void }) {
  return (
    <Entry
      {...rest}
      path={path}
      text={name}
      commit={(text) => text.trim() !== name && rename(text.trim())}
    />
  );
}

/** The largest count that the core's types can hold on every target. */
const MOST_WHOLE = 2 ** 31 - 1;

interface NumberProps extends Common {
  binding: Binding<number>;
  /** Of the stored value; radians are shown as degrees. */
  unit?: string;
  whole?: boolean;
  /** Whether it may be cleared, which `placeholder` then explains. */
  optional?: boolean;
}

export function NumberInput({ binding, unit, whole = false, optional, ...rest }: NumberProps) {
  const { sign, factor } = shownUnit(unit);
  function commit(text: string): void {
    if (optional && !text.trim()) return binding.set(undefined);
    const value = parseNumber(text.replace(sign, ""));
    if (value === undefined) throw new Error("type a number, such as 0.5 or 0,5");
    if (whole && !(Number.isInteger(value) && value >= 0 && value <= MOST_WHOLE)) {
      throw new Error("type a whole number, such as 50");
    }
    deliberately(() => binding.set(value / factor));
  }
  return (
    <Entry
      {...rest}
      path={binding.path}
      unit={sign}
      text={typeof binding.value === "number" ? showNumber(binding.value, factor) : ""}
      commit={commit}
      step={(text, direction) =>
        String(stepped(parseNumber(text) ?? 0, direction, whole || factor !== 1))
      }
    />
  );
}

interface ChoiceProps<Value> extends Common {
  binding: Binding<Value>;
  /** Each value and its label. With a `placeholder`, none may be chosen. */
  choices: (readonly [NoInfer<Value>, string])[];
}

export const named = (names: string[]) => names.map((name) => [name, name] as const);

export function Choice<Value>({ binding, choices, part, placeholder }: ChoiceProps<Value>) {
  const { attributes } = useControl(binding.path, part);
  const chosen = choices.findIndex(([value]) => value === binding.value);
  return (
    <Select
      {...attributes}
      value={chosen}
      onChange={(event) => binding.set(choices[Number(event.currentTarget.value)]?.[0])}
    >
      {(placeholder ?? chosen < 0) && <option value={-1}>{placeholder ?? "Choose…"}</option>}
      {choices.map(([, label], index) => (
        <option value={index}>{label}</option>
      ))}
    </Select>
  );
}

export function Check({
  label,
  binding,
}: {
  label: string;
  binding: Pick<Binding<boolean>, "value" | "set">;
}) {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={!!binding.value}
        onChange={(event) => binding.set(event.currentTarget.checked)}
      />
      {label}
    </label>
  );
}
