import { effect } from "@preact/signals";
import { isOneFile } from "../core/sources";
import { running } from "../solving/solves";

/** The copy is fetched this long after a solve, so that it never holds up the first one. */
const PAUSE_MILLISECONDS = 2000;

/** Has the browser keep a copy of the site, for when there is no connection. */
export function keepForOffline(): void {
  if (isOneFile || import.meta.env.DEV || !("serviceWorker" in navigator)) return;
  const stop = effect(() => {
    if (running.value) return;
    const timer = setTimeout(() => {
      stop();
      // A browser may refuse, as in a private window. The page then needs its server.
      navigator.serviceWorker.register("service-worker.js").catch(() => {});
    }, PAUSE_MILLISECONDS);
    return () => clearTimeout(timer);
  });
}
