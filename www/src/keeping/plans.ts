// Plans that are shown as they are, in place of a solve: from a file, or a chosen equilibrium.
// Each is kept with its scene, in IndexedDB since it is too large for the scenes' own storage.
import { effect, untracked } from "@preact/signals";
import { createStore, del, get, keys, set } from "idb-keyval";
import { packed, unpacked } from "../core/packed";
import { core } from "../core/wasm";
import { givePlan } from "../solving/solves";
import { substanceOf, type SceneDocument } from "../state/document";
import { notify } from "../state/notices";
import { finished } from "../state/result";
import { CoreWorker } from "../worker/client";
import type { GivenPlan } from "../worker/given";
import { flush, homeOf, newDocument, save, savedScenes } from "./library";
import { clearAddress, firstDocument } from "./opening";
import { keptPlanOf, planIn, type KeptPlan } from "./records";

const shelf = createStore("leeway", "plans");

/** Bytes at each end of a file in which a plan names its scenario. */
const END_BYTES = 1 << 20;

export async function looksLikePlan(file: File): Promise<boolean> {
  const ends = new Blob([file.slice(0, END_BYTES), file.slice(-END_BYTES)]);
  const text = await ends.text().catch(() => "");
  return /"scenario"\s*:\s*\{/.test(text) && /"status"\s*:/.test(text);
}

export async function planDocument(plan: Blob): Promise<SceneDocument> {
  const [file, worker] = [new Uint8Array(await plan.arrayBuffer()), new CoreWorker()];
  try {
    const opened = newDocument(await worker.call("problemOf", file));
    givePlan(opened, { file, origin: "file" });
    return opened;
  } finally {
    worker.stop();
  }
}

/** Gives a saved scene the plan that was kept with it. */
export async function withKeptPlan(opened: SceneDocument): Promise<SceneDocument> {
  const home = homeOf(opened);
  try {
    const plan = home && planIn(await get<KeptPlan>(home, shelf), opened);
    if (plan) givePlan(opened, plan);
  } catch {
    // Where there is no such storage, the user was told so when the plan could not be kept.
  }
  return opened;
}

/** The scene to begin with, and any plan that this file or this browser holds for it. */
export async function firstDocumentWithPlan(): Promise<SceneDocument> {
  const link = packed("packed-link");
  if (!packed("packed-plan")) return withKeptPlan(firstDocument());
  const plan = await unpacked("packed-plan").blob();
  if (!link) return planDocument(plan);
  const first = firstDocument();
  if (substanceOf(first) === substanceOf(core.decodeLink(link)))
    givePlan(first, { file: new Uint8Array(await plan.arrayBuffer()), origin: "file" });
  return withKeptPlan(first);
}

async function keep(source: SceneDocument, plan: GivenPlan): Promise<void> {
  flush();
  if (!homeOf(source)) save(source);
  await set(homeOf(source) ?? "", keptPlanOf(source, plan), shelf);
  // A reload must open this, not the example or link that it began as.
  clearAddress();
}

async function dropOrphans(): Promise<void> {
  for (const id of await keys<string>(shelf))
    if (!savedScenes.peek().some((scene) => scene.id === id)) await del(id, shelf);
}

export function keepGivenPlans(): void {
  const warn = () =>
    notify("This browser would not store the plan. To keep it, download it from Share.", "warning");
  /** The scenes whose plan this page has shown. Only those can have been given up. */
  const shown = new Set<string>();
  dropOrphans().catch(() => {});
  effect(() => {
    if (!finished.value) return;
    const { source, given } = finished.value;
    const home = homeOf(source);
    if (given) untracked(() => keep(source, given)).catch(warn);
    if (given) shown.add(source.id);
    else if (shown.delete(source.id) && home) del(home, shelf).catch(() => {});
  });
}
