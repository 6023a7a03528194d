// The address that links name, and who can open them.
import { signal } from "@preact/signals";
import { isOneFile } from "../core/sources";
import type { Problem } from "../state/document";
import { linkOf } from "./records";
import { load, store } from "./storage";

const KEY = "sharing";
const published = import.meta.env.VITE_PUBLIC_ADDRESS as string | undefined;

/** Without its query, which can hold a lab's token. Empty unless it is a web address. */
function pageOf(text: string): string {
  const url = URL.parse(text);
  return url && /^https?:$/.test(url.protocol) ? url.origin + url.pathname : "";
}

const usual = pageOf(published ?? (isOneFile ? "" : location.href));

/** Empty where no playground is known to be served. */
export const address = signal(pageOf(load(KEY).address ?? "") || usual);

/** A blank one goes back to the usual. */
export function chooseAddress(text: string): void {
  if (text.trim() && !pageOf(text))
    throw new Error("give an address such as https://example.org/leeway/");
  store(KEY, { address: pageOf(text) });
  address.value = pageOf(text) || usual;
}

export const shareLink = (problem: Problem, query = "") =>
  `${address.value}${query}#${linkOf(problem)}`;

/** Whether the address means each reader's own computer, or there is none. */
export const isLocal = () =>
  /^$|^(.*\.)?localhost$|^127\.[\d.]+$|^\[::1]$/.test(URL.parse(address.value)?.hostname ?? "");

export function audience(): string {
  const pasting = "Anyone can paste it into any Leeway playground.";
  if (!address.value)
    return `This link names no playground, so a click does not open it. ${pasting}`;
  return isLocal()
    ? `A click opens this link only on a computer that runs “leeway serve” on that port. ${pasting}`
    : `Anyone who can reach a playground at ${new URL(address.value).host} can open this link.`;
}
