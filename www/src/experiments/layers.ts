// The cloud, the worst case and the gust's run, over the scene.
import { computed } from "@preact/signals";
import { addLayer } from "../canvas/layers";
import { exactStep } from "../playback/clock";
import { halfWidth } from "../state/body";
import { robots } from "../state/scene";
import { selectedRobot } from "../state/selection";
import { makeBrush, paint } from "../view/brush";
import { Cache } from "../view/cache";
import { drawMargin } from "../view/marks";
import { motion, picture } from "../view/shown";
import { pathOf } from "../view/tubes";
import { drawDots, drawFailures, drawThreads, furthestStray } from "./draw";
import { cloud, experiment, gust, trace, traceRun } from "./state";

/** Dots would only blot a body with a radius of fewer pixels than this. */
const SMALLEST_DOTTED = 28;

/** The robot that the close-up follows. */
export const watched = computed(() => {
  const target = trace.value?.target?.agents[0];
  const attacked = robots.value.findIndex(({ name }) => name === target);
  return gust.value?.agent ?? selectedRobot.value ?? Math.max(0, attacked);
});

export const runs = computed(() => {
  if (experiment.value === "cloud") return cloud.value?.runs;
  return traceRun.value && [traceRun.value];
});

/** The paths, in a worst case or a gust, of the robots that the noise has moved. */
const strayPaths = computed(() =>
  (traceRun.value?.paths ?? []).filter((path, robot) => {
    const traveller = motion.value?.travellers[robot];
    return traveller && furthestStray(traveller, path) > 0;
  }),
);

const threads = new Cache();

addLayer({
  order: 20,
  draw(context, view) {
    const [shown, brush] = [runs.value, makeBrush(context, view)];
    if (!shown) return;
    if (experiment.value === "cloud") {
      return threads.draw(brush, [shown], (brush) =>
        drawThreads(brush, picture.peek().scene, shown),
      );
    }
    for (const poses of strayPaths.value) {
      paint(brush, pathOf(brush, poses), { stroke: brush.colors.text, dash: [3, 3] });
    }
  },
});

addLayer({
  order: 40,
  draw(context, view) {
    const [shown, brush] = [runs.value, makeBrush(context, view)];
    if (!shown) return;
    const mark = trace.value?.target ?? trace.value?.failure;
    if (mark) drawMargin(brush, mark, picture.value);
    if (experiment.value !== "cloud") return;
    drawFailures(brush, shown, picture.value);
    robots.value.forEach((robot, index) => {
      if (halfWidth(robot) * view.scale >= SMALLEST_DOTTED)
        drawDots(brush, shown, index, exactStep.value, 0.9);
    });
  },
});
