// Numbers as people type and read them.

/** Takes a decimal point or comma. Undefined if the text is not one finite number. */
export function parseNumber(text: string): number | undefined {
  const plain = text.trim().replaceAll("−", "-").replace(",", ".");
  const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** The unit that is shown for a stored one, and what a stored value is multiplied by. */
export function shownUnit(unit = ""): { sign: string; factor: number } {
  return /^rad\b/.test(unit)
    ? { sign: unit.replace("rad", "°"), factor: 180 / Math.PI }
    : { sign: unit, factor: 1 };
}

/** Files give angles to about six digits, so more would show 90° as 89.99998°. */
export function showNumber(value: number, factor = 1): string {
  return String(Number((value * factor).toPrecision(factor === 1 ? 10 : 6)));
}

/** `value` a step up or down in its second digit. */
export function stepped(value: number, direction: 1 | -1, whole: boolean): number {
  const size = value ? 10 ** (Math.floor(Math.log10(Math.abs(value))) - 1) : 0.1;
  return Number((value + direction * (whole ? 1 : size)).toPrecision(10));
}
