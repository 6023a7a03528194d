// The scene and its plan on the canvas. Noise experiments draw between these layers.
import { addLayer } from "../canvas/layers";
import { time } from "../playback/clock";
import { viewMode } from "../state/camera";
import { isLive } from "../state/live";
import { finished } from "../state/result";
import { makeBrush } from "./brush";
import { Cache } from "./cache";
import { drawCornerScale } from "./floor";
import { drawMargin } from "./marks";
import { drawMoment, drawStill } from "./picture";
import { picture, pushed } from "./shown";

const still = new Cache();

addLayer({
  order: 10,
  draw(context, view) {
    if (viewMode.value === "compare") return;
    const shown = picture.value;
    still.draw(makeBrush(context, view), [shown], (brush) => drawStill(brush, shown));
  },
});

addLayer({
  order: 30,
  draw(context, view) {
    if (viewMode.value === "compare" || isLive.value) return;
    const brush = makeBrush(context, view);
    drawMoment(brush, { ...picture.value, pushed: pushed.value }, time.value);
    drawCornerScale(brush);
    const failure = finished.value?.outcome.failure?.at;
    if (failure) drawMargin(brush, failure, picture.value);
  },
});
