// The robust plan beside one that ignores noise or sensors, under the same noise.
import { computed } from "@preact/signals";
import { addLayer } from "../canvas/layers";
import type { Point } from "../core/types";
import { add } from "../editing/geometry";
import { exactStep, time } from "../playback/clock";
import { addToSlot } from "../shell/slots";
import { canvasSize } from "../state/camera";
import { inputError, resolved, robots } from "../state/scene";
import { token } from "../state/theme";
import { boundsOf, cameraFor } from "../view/bounds";
import { isolated, line, makeBrush, paint, type Brush } from "../view/brush";
import { Cache } from "../view/cache";
import { drawCornerScale } from "../view/floor";
import { labelOf } from "../view/format";
import { drawMoment, drawStill, type Picture } from "../view/picture";
import { drawCloseUp, drawFailures, drawThreads, lensRadius, spreadOf } from "./draw";
import { watched } from "./layers";
import { sides, titles, type Side } from "./sides";
import { experiment } from "./state";
import { describeFailures, describeInterval, describeMisses } from "./words";

/** Pixels at the top of a pane that its heading takes from the scene. */
const HEADING = 56;
/** In a smaller pane, the close-up would cover the heading or the scene. */
const LENS_PANE = { width: 420, height: 200 };

/** Whichever of side by side and one above the other shows the scene larger. */
const layout = computed(() => {
  const { width, height } = canvasSize.value;
  const fit = (width: number, height: number) =>
    cameraFor(boundsOf(resolved.value), { width, height: Math.max(1, height - HEADING) }).scale;
  const stacked = fit(width, height / 2) > fit(width / 2, height);
  const pane = stacked ? { width, height: height / 2 } : { width: width / 2, height };
  const hasLens = pane.width >= LENS_PANE.width && pane.height >= LENS_PANE.height;
  // In a low pane the close-up stands beside the scene, and in a tall one above it.
  const aside = stacked && hasLens ? 2 * lensRadius(pane) : 0;
  const shrink = fit(pane.width - aside, pane.height) / fit(width, height);
  return { stacked, hasLens, aside, ...pane, shrink };
});

/** The rollout that the bodies act out on both sides: one that fails, if there is one. */
const acted = computed(() => {
  const firsts = sides.value.map((side) => side?.runs.findIndex(({ failure }) => failure) ?? -1);
  return firsts.find((first) => first >= 0) ?? 0;
});

/** One magnification for both close-ups. */
const spread = computed(() => {
  const spreads = sides.value.map((side) => {
    const traveller = side?.motion.travellers[watched.value];
    return side && traveller ? spreadOf(traveller, side.runs, watched.value) : 0;
  });
  return Math.max(...spreads);
});

function drawSide(brush: Brush, side: Side | undefined, cache: Cache): void {
  const picture: Picture = {
    scene: resolved.value,
    robots: robots.value,
    motion: side?.motion,
    standing: "final",
    pushed: side?.runs[acted.value]?.paths,
  };
  cache.draw(brush, [picture.scene, side], (brush) => {
    drawStill(brush, picture);
    drawThreads(brush, picture.scene, side?.runs ?? []);
  });
  drawMoment(brush, picture, time.value);
  drawFailures(brush, side?.runs ?? [], picture);
  drawCornerScale(brush);
  const [robot, traveller] = [watched.value, side?.motion.travellers[watched.value]];
  if (!side || !traveller || !layout.value.hasLens) return;
  drawCloseUp(
    brush,
    { traveller, robot, runs: side.runs, spread: spread.value },
    exactStep.value,
    12,
  );
}

const caches = [new Cache(), new Cache()];

addLayer({
  order: 10,
  draw(context, view) {
    if (experiment.value !== "compare") return;
    const { stacked, width, height, shrink, aside } = layout.value;
    const scale = shrink * view.scale;
    const center = add(view.center, [aside / 2 / scale, HEADING / 2 / scale]);
    caches.forEach((cache, index) => {
      isolated({ context }, () => {
        context.translate(stacked ? 0 : index * width, stacked ? index * height : 0);
        context.beginPath();
        context.rect(0, 0, width, height);
        context.clip();
        drawSide(makeBrush(context, { center, scale, width, height }), sides.value[index], cache);
      });
    });
  },
});

// On the screen the headings are text, which a picture of the canvas would lack.
addLayer({
  order: 11,
  only: "export",
  draw(context, view) {
    if (experiment.value !== "compare") return;
    const { stacked, hasLens, width, height } = layout.value;
    const brush = makeBrush(context, view);
    const { font, text, danger, obstacleEdge } = brush.colors;
    const corner: Point = stacked ? [0, height] : [width, 0];
    paint(brush, line(corner, [width, height]), { stroke: obstacleEdge });
    titles.value.forEach((title, index) => {
      const [[x, y], survey] = [index ? corner : [0, 0], sides.value[index]?.survey];
      const room = width - 24 - (hasLens ? 2 * lensRadius({ width, height }) + 12 : 0);
      Object.assign(context, { font: `600 13px ${font}`, fillStyle: text });
      context.fillText(title, x + 12, y + 24, room);
      context.fillStyle = survey?.failures ? danger : token.value("--good");
      if (survey) context.fillText(describeFailures(survey), x + 12, y + 44, room);
    });
  },
});

function Score({ side }: { side?: Side }) {
  if (!side)
    return <p class="muted">{inputError.value ? "The scene has a mistake." : "Solving…"}</p>;
  const { survey, status, arrived } = side;
  const details = [
    status === "unsafe" ? "No safe plan was found" : arrived ? "" : "The plan does not arrive",
    describeInterval(survey),
    describeMisses(survey),
    survey.first_failure ? `First to break: ${labelOf(survey.first_failure)}` : "",
  ];
  return (
    <>
      <p class={survey.failures ? "compare-score failing" : "compare-score"}>
        {describeFailures(survey)}
      </p>
      {details.filter(Boolean).map((detail) => (
        <p class="compare-details muted">{detail}</p>
      ))}
    </>
  );
}

function Compare() {
  if (experiment.value !== "compare") return null;
  const { stacked, hasLens } = layout.value;
  return (
    <div class={`compare ${stacked ? "stacked" : ""} ${hasLens ? "with-lens" : ""}`}>
      {titles.value.map((title, index) => (
        <section aria-label={title}>
          <div class="island">
            <h2>{title}</h2>
            <Score side={sides.value[index]} />
          </div>
        </section>
      ))}
    </div>
  );
}

addToSlot("overlay", Compare);
