import { capitalize, renumbered } from "../view/format";
import type { InputError } from "./types";

/** Whether the core refused its input, as opposed to breaking. */
export const isInputError = (error: unknown): error is InputError =>
  typeof error === "object" && error !== null && "cure" in error;

/** Anything thrown, as plain data that can be shown or sent between threads. */
export function toInputError(error: unknown): InputError {
  if (isInputError(error)) {
    const { field, message, cure, line, column, span } = error;
    return { field, message, cure, line, column, span };
  }
  const message = error instanceof Error ? error.message : String(error);
  return { field: "", message, cure: "", line: null, column: null, span: null };
}

/** What is wrong and what to do, as sentences. */
export function explain(error: unknown): string {
  const { message, cure } = toInputError(error);
  return `${capitalize(renumbered(message)).replace(/\.$/, "")}. ${renumbered(cure)}`.trim();
}

/** As `explain`, after the line and the field as a file has them. */
export function explainWithPlace(error: unknown): string {
  const { line, field } = toInputError(error);
  const place = [line ? `Line ${line}` : "", field].filter(Boolean).join(", ");
  return place ? `${place}: ${explain(error)}` : explain(error);
}
