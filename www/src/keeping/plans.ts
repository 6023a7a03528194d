// Plan files, which are shown as they are and checked, in place of a solve.
import { unpacked } from "../core/packed";
import { givePlan } from "../solving/live";
import type { SceneDocument } from "../state/document";
import { CoreWorker } from "../worker/client";
import { newDocument } from "./library";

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

export const packedPlanDocument = async () => planDocument(await unpacked("packed-plan").blob());
