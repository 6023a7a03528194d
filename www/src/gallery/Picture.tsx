// A small picture of a scene. Its plan is solved for it, in a worker that the editor does not use.
import { useSignal, useSignalEffect } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import { paint } from "../canvas/paint";
import type { Scenario } from "../core/types";
import { core } from "../core/wasm";
import { FIRST_EYE, makeView } from "../state/camera";
import type { Problem } from "../state/document";
import { needsHeight, roomOf } from "../state/heights";
import { drawPicture } from "../view";
import { boundsOf, cameraFor, heightsOf } from "../view/bounds";
import { motionOf } from "../view/motion";
import { loadSpace } from "../view/space";
import { CoreWorker } from "../worker/client";
import type { Track } from "../worker/frames";

const [WIDTH, HEIGHT] = [352, 220];
/** After this long, the round that the solver has reached is picture enough. */
const SOLVE_MILLISECONDS = 800;

const worker = new CoreWorker();
const solved = new Map<string, Track[]>();
let queue = Promise.resolve();

export const stopPictures = () => worker.stop();

function resolvedOrNothing(scenario: Scenario): Scenario | undefined {
  try {
    return core.resolveScenario(scenario);
  } catch {
    return undefined;
  }
}

interface Props {
  /** Changes whenever the scene does. */
  identity: string;
  read: () => Problem;
}

export function Picture({ identity, read }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const shown = useSignal<{ scene: Scenario; tracks?: Track[] }>();
  const in3d = useSignal(false);

  useEffect(() => {
    let wanted = true;
    function show(): void {
      const problem = read();
      const scene = resolvedOrNothing(problem.scenario);
      if (!scene) return;
      shown.value = { scene, tracks: solved.get(identity) };
      // The top view will do where there is no other.
      if (needsHeight(scene))
        loadSpace().then(
          () => (in3d.value = true),
          () => {},
        );
      const solve = async () => {
        if (!wanted || solved.has(identity)) return;
        await worker.call("begin", problem, false);
        const { tracks } = await worker.call("advance", SOLVE_MILLISECONDS);
        solved.set(identity, tracks);
        shown.value = { scene, tracks };
      };
      // A picture without paths will do if the solve fails.
      queue = queue.then(solve).catch(() => {});
    }
    const observer = new IntersectionObserver((sightings) => {
      if (!sightings.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      // A scene that cannot be read gets no picture; opening it says why.
      Promise.resolve()
        .then(show)
        .catch(() => {});
    });
    if (canvas.current) observer.observe(canvas.current);
    return () => {
      wanted = false;
      observer.disconnect();
    };
  }, [identity]);

  useSignalEffect(() => {
    if (!canvas.current || !shown.value) return;
    const { scene, tracks } = shown.value;
    const [motion, room] = [tracks && motionOf(scene, tracks), roomOf(scene)];
    const orbit = in3d.value ? { ...FIRST_EYE, floor: room[0] } : undefined;
    const frame = { width: WIDTH, height: HEIGHT, orbit };
    const camera = cameraFor(boundsOf(scene, motion), frame, heightsOf(room, motion));
    const view = makeView({ ...frame, ...camera });
    const draw = (context: CanvasRenderingContext2D) => drawPicture(context, view, scene, tracks);
    paint(canvas.current, [{ order: 0, draw }], view, devicePixelRatio);
  });

  return (
    <canvas
      ref={canvas}
      class="picture"
      width={WIDTH}
      height={HEIGHT}
      data-solved={!!shown.value?.tracks}
      aria-hidden
    />
  );
}
