// Browser storage, which may be full or blocked. What it refuses is kept until the page closes.
import { signal } from "@preact/signals";

const PREFIX = "leeway.";
const VERSION = 1;

const unstored = new Map<string, string>();

/** Goes up with every change, in this tab or another. */
export const storageRevision = signal(0);
addEventListener("storage", () => storageRevision.value++);

function attempt<Value>(use: () => Value): Value | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/** The text fields of a record; none if it is missing, damaged or of another version. */
export const load = (key: string) =>
  fieldsOf(() => unstored.get(key) ?? localStorage.getItem(PREFIX + key));

/** As `load`, but what this tab stored goes before what another has since. */
export const loadOwn = (key: string) =>
  fieldsOf(() => sessionStorage.getItem(PREFIX + key) ?? localStorage.getItem(PREFIX + key));

export function storeOwn(key: string, fields: Record<string, string>): void {
  attempt(() => sessionStorage.removeItem(PREFIX + key));
  attempt(() =>
    sessionStorage.setItem(PREFIX + key, JSON.stringify({ version: VERSION, ...fields })),
  );
  store(key, fields);
}

function fieldsOf(read: () => string | null): Partial<Record<string, string>> {
  const record = attempt(() => JSON.parse(read() ?? "") as unknown);
  const { version, ...fields } = Object(record) as Record<string, unknown>;
  if (version !== VERSION) return {};
  return Object.fromEntries(
    Object.entries(fields).filter(
      (entry): entry is [string, string] => typeof entry[1] === "string",
    ),
  );
}

export function store(key: string, fields: Record<string, string>): void {
  const text = JSON.stringify({ version: VERSION, ...fields });
  try {
    localStorage.setItem(PREFIX + key, text);
    unstored.delete(key);
  } catch {
    unstored.set(key, text);
  }
  storageRevision.value = storageRevision.peek() + 1;
}

export function discard(key: string): void {
  unstored.delete(key);
  attempt(() => localStorage.removeItem(PREFIX + key));
  storageRevision.value = storageRevision.peek() + 1;
}

/** Whether a record will outlive the page. */
export const isDurable = (key: string) => !unstored.has(key);

export function storedKeys(): string[] {
  const durable = (attempt(() => Object.keys(localStorage)) ?? []).filter((key) =>
    key.startsWith(PREFIX),
  );
  return [...new Set([...durable.map((key) => key.slice(PREFIX.length)), ...unstored.keys()])];
}
