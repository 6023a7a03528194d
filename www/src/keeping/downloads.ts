import { signal } from "@preact/signals";
import stringify from "json-stringify-pretty-compact";
import { defineAction } from "../actions/registry";
import { layers } from "../canvas/layers";
import { paint } from "../canvas/paint";
import { oneFile } from "../core/sources";
import type { Scenario } from "../core/types";
import { givenPlanOf } from "../solving/solves";
import { view } from "../state/camera";
import { scenario, sceneDocument } from "../state/document";
import { refuseWhileDriving } from "../state/driving";
import { finished, stale } from "../state/result";
import { solverWorker } from "../worker/client";
import { linkOf } from "./records";

const PICTURE_DENSITY = 2;
/** Long enough for any browser to have begun the download. */
const ADDRESS_MILLISECONDS = 60_000;

export const scenarioText = (scene: Scenario, maxLength = 100) =>
  `${stringify(scene, { maxLength })}\n`;

export function download(contents: BlobPart, ending: string): void {
  refuseWhileDriving();
  const stem = scenario
    .peek()
    .name?.toLowerCase()
    .match(/[\p{L}\d]+/gu)
    ?.join("-")
    .slice(0, 60);
  const href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), {
    href,
    download: `${stem ?? "scene"}.${ending}`,
  }).click();
  setTimeout(() => URL.revokeObjectURL(href), ADDRESS_MILLISECONDS);
}

/** Draws the scene without its handles. */
function drawForExport(canvas: HTMLCanvasElement, density: number): void {
  paint(
    canvas,
    layers.peek().filter((layer) => layer.only !== "screen"),
    view.peek(),
    density,
  );
}

export async function pngOf(canvas: HTMLCanvasElement): Promise<Blob> {
  const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!blob) throw new Error("the picture could not be made");
  return blob;
}

function picture(): Promise<Blob> {
  const canvas = document.createElement("canvas");
  drawForExport(canvas, PICTURE_DENSITY);
  return pngOf(canvas);
}

/** The plan that is shown in place of a solve, gzipped and in Base64; empty if there is none. */
async function packedPlan(): Promise<string> {
  const file = givenPlanOf(sceneDocument.peek())?.file;
  if (!file) return "";
  const stream = new Blob([file as BlobPart]).stream().pipeThrough(new CompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

async function playgroundFile(embedded: boolean): Promise<string> {
  const [link, plan] = [linkOf(sceneDocument.peek()), await packedPlan()];
  const page = new DOMParser().parseFromString(await oneFile(), "text/html");
  const [linkSlot, planSlot] = [
    page.getElementById("packed-link"),
    page.getElementById("packed-plan"),
  ];
  if (!linkSlot || !planSlot) throw new Error("this site lacks its file standalone.html");
  [linkSlot.textContent, planSlot.textContent] = [link, plan];
  page.documentElement.toggleAttribute("data-embedded", embedded);
  return `<!doctype html>\n${page.documentElement.outerHTML}`;
}

export const wholePlayground = defineAction({
  label: "Playground (HTML)",
  group: "File",
  run: async () => download(await playgroundFile(false), "html"),
});

export const embeddedFile = defineAction({
  label: "Embedded view (HTML)",
  group: "File",
  run: async () => download(await playgroundFile(true), "embed.html"),
});

/** The share of an animation that has been made. Clearing it gives the animation up. */
export const filmed = signal<number>();
let filming = false;

async function film(): Promise<void> {
  if (filming) return;
  [filming, filmed.value] = [true, 0];
  function goOn(share: number): boolean {
    if (filmed.peek() === undefined) return false;
    filmed.value = share;
    return true;
  }
  try {
    const gif = await (await import("./animation")).animation(drawForExport, goOn);
    if (gif) download(gif, "gif");
  } finally {
    [filming, filmed.value] = [false, undefined];
  }
}

const planDownload = (label: string, ending: string, format: "json" | "csv" | "npz" | "svg") =>
  defineAction({
    label,
    group: "File",
    enabled: () => !!finished.value,
    run: async () => download(await solverWorker.call("planFile", format), ending),
  });

export const downloads = [
  defineAction({
    label: "Scenario (JSON)",
    group: "File",
    run: () => download(scenarioText(scenario.peek()), "json"),
  }),
  planDownload("Plan (JSON)", "plan.json", "json"),
  planDownload("Table (CSV)", "csv", "csv"),
  planDownload("NumPy arrays", "npz", "npz"),
  planDownload("Figure (SVG)", "svg", "svg"),
  defineAction({
    label: "CommonRoad solution",
    group: "File",
    enabled: () => !!finished.value?.scenario.source?.benchmark_id,
    run: async () => download(await solverWorker.call("planFile", "xml"), "solution.xml"),
  }),
  defineAction({
    label: "Picture (PNG)",
    group: "File",
    enabled: () => !stale.value,
    run: async () => download(await picture(), "png"),
  }),
  defineAction({
    label: "Animation (GIF)",
    group: "File",
    enabled: () => !!finished.value && filmed.value === undefined,
    run: film,
  }),
];
