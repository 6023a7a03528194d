// Keeping the scene and its plan in view.
import { batch, computed, untracked } from "@preact/signals";
import { inBox, middle, subtract, type Box } from "../editing/geometry";
import { camera, canvasSize, view, type Camera } from "../state/camera";
import { inGesture, sceneDocument } from "../state/document";
import { runOnCanvas, type Shown } from "../state/driving";
import { roomOf } from "../state/heights";
import { finished } from "../state/result";
import { resolved, robotsOf, type Pose } from "../state/scene";
import { itemsOf } from "../state/selection";
import { boundsOf, cameraFor, heightsOf } from "../view/bounds";
import { motion, wouldHide } from "../view/shown";
import { covers, freeParts } from "./covers";
import { clampScale, panBy } from "./navigation";

/** The floor that an empty scene shows: about what a robot with the defaults can cross. */
const EMPTY_FLOOR: Box = { low: [-1.5, -1], high: [1.5, 1] };
/** The most pixels, and share of the height, kept free above and below for what may appear there. */
const MARGIN = { pixels: 65, share: 0.15 };
/** A scene may lie under something rather than shrink below this share of its size. */
const LEAST_SHARE = 0.45;

let fitted: Camera | undefined;

/** Whether the view is as it was last fitted. */
export const isFitted = () => fitted === camera.peek();

function shown(): Shown {
  // A failed attempt can run far astray.
  const isSafe = (finished.peek()?.outcome.status ?? "unsafe") !== "unsafe";
  return (
    runOnCanvas.peek() ?? { scene: resolved.peek(), motion: isSafe ? motion.peek() : undefined }
  );
}

/** Shows the scene as large as it can be in a part of the canvas that nothing covers. */
export function fitScene(): void {
  const { width, height, orbit } = view.peek();
  const { scene, motion } = shown();
  const isEmpty = itemsOf(scene).length === 0;
  const [bounds, heights] = untracked(
    () =>
      [isEmpty ? EMPTY_FLOOR : boundsOf(scene, motion), heightsOf(roomOf(scene), motion)] as const,
  );
  const fitIn = (part: Box) => {
    const [across, down] = subtract(part.high, part.low);
    return { part, ...cameraFor(bounds, { width: across, height: down, orbit }, heights) };
  };
  const margin = Math.min(MARGIN.pixels, MARGIN.share * height);
  const whole = fitIn({ low: [0, margin], high: [width, height - margin] });
  // A scene is pushed to one side only if it is then much larger.
  const worth = ({ scale, part }: typeof whole) =>
    scale * (1 - Math.abs(middle([part.low, part.high])[0] / width - 0.5));
  const [free] = (isEmpty ? [] : freeParts(whole.part))
    .map(fitIn)
    .sort((a, b) => worth(b) - worth(a));
  const { part, ...best } = free && free.scale > LEAST_SHARE * whole.scale ? free : whole;
  batch(() => {
    camera.value = { ...best, scale: clampScale(best.scale) };
    panBy(...subtract(middle([part.low, part.high]), [width / 2, height / 2]));
    fitted = camera.peek();
  });
}

let isDue = false;

/** Fits a scene that was just opened, or will once the run that covers it is closed. */
function fitOpened(): void {
  isDue = !!runOnCanvas.peek();
  if (!isDue) fitScene();
}

/** Fits a new plan that leaves the view, unless the user is looking at a part of the scene. */
function revealPlan(): void {
  const { toScreen, width, height } = view.peek();
  const isSeen = ({ position, height: up }: Pose) =>
    inBox(toScreen(position, up), { low: [0, 0], high: [width, height] });
  const { scene, motion } = shown();
  const paths = motion?.travellers.filter(({ robot }) => robot.placed) ?? [];
  if (inGesture.peek() || paths.every(({ poses }) => poses.every(isSeen))) return;
  const team = untracked(() => robotsOf(scene)).filter(({ placed }) => placed);
  const isWhole = team.every(({ start, goal = start }) => isSeen(start) && isSeen(goal));
  // Whoever may have to press STOP must see all of a run.
  if (isWhole || isFitted() || runOnCanvas.peek()) fitScene();
}

/** A scene that was fitted stays so when the canvas changes size or gets covered, until the user moves the view. */
export function keepFitted(): void {
  // Undo can go back to another scene too.
  computed(() => sceneDocument.value.id).subscribe(fitOpened);
  const isLeftAlone = () => isFitted() && !inGesture.peek() && !isDue;
  // A run changes the bars, and must not move the view under the hand that steers it.
  canvasSize.subscribe(() => (runOnCanvas.peek() ? revealPlan() : isLeftAlone() && fitScene()));
  const isHidden = computed(() => !!finished.value && covers.value.some(wouldHide) && covers.value);
  isHidden.subscribe((hidden) => hidden && isLeftAlone() && !runOnCanvas.peek() && fitScene());
  runOnCanvas.subscribe(() => {
    if (isDue) fitOpened();
    revealPlan();
  });
  finished.subscribe(() => runOnCanvas.peek() ?? revealPlan());
}
