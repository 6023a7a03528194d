// A lab at work: what the companion says of it, and what the page asks of it.
import { batch, signal } from "@preact/signals";
import type { Point, Scenario } from "../core/types";
import { boxAround } from "../editing/geometry";
import { camera, canvasSize, viewMode } from "../state/camera";
import { runOnCanvas } from "../state/driving";
import { boundsOfArena, cameraFor } from "../view/bounds";
import { send, socket, status } from "./connection";
import type { Notice, Overview, Request } from "./messages";
import { closeRun } from "./shown";

const MOST_NOTICES = 50;
/** The metres of floor that are shown round the robots of a lab with no edges. */
const APRON = 1.5;

/** Both are there for as long as the robots are at work. */
export const overview = signal<Overview>();
export const floor = signal<Scenario>();
/** Newest first. */
export const notices = signal<Notice[]>([]);

/** The stops of the task that is being drawn, and the robot that it is for, if only one may do it. */
export const draft = signal<Point[]>([]);
export const chosen = signal<string>();

export const ask = (request: Request) => send({ type: "work", request });

export function queueDraft(patrol: boolean): void {
  const stops = draft.peek().map(([x, y]) => ({ x, y, wait: 0 }));
  ask({ type: "task", stops, patrol, robot: chosen.peek() ?? null });
  draft.value = [];
}

export function showFloor(text: string): void {
  const scene = JSON.parse(text) as Scenario;
  const poses = status.peek()?.station.robots.flatMap(({ pose }) => pose ?? []) ?? [];
  const corners = poses.flatMap(({ x, y }) =>
    [-APRON, APRON].map((off): Point => [x + off, y + off]),
  );
  const size = canvasSize.peek();
  closeRun();
  batch(() => {
    [floor.value, runOnCanvas.value, viewMode.value] = [scene, { scene }, "top"];
    if (scene.arena) camera.value = cameraFor(boundsOfArena(scene.arena), size);
    else if (corners.length > 0) camera.value = cameraFor(boxAround(corners), size);
  });
}

export function showWork(news: Overview | null): void {
  batch(() => {
    overview.value = news ?? undefined;
    if (news || !floor.peek()) return;
    floor.value = runOnCanvas.value = chosen.value = undefined;
    draft.value = [];
  });
}

export function hear(notice: Notice): void {
  notices.value = [notice, ...notices.peek()].slice(0, MOST_NOTICES);
}

// An old picture would show people where they no longer are.
socket.subscribe((open) => open ?? showWork(null));
