// Real robots on the canvas: markers over the scene, or a run with its traces in place of it.
import { computed } from "@preact/signals";
import { addLayer } from "../canvas/layers";
import { polar } from "../editing/geometry";
import { lookDrag } from "../canvas/navigation";
import { viewMode } from "../state/camera";
import { isFixed } from "../state/keyframes";
import { robots as editedRobots } from "../state/scene";
import { token } from "../state/theme";
import { disc, line, makeBrush, paint, place, screenAngle, write, type Brush } from "../view/brush";
import { Cache } from "../view/cache";
import { drawCornerScale } from "../view/floor";
import { poseAt } from "../view/motion";
import { drawMoment, drawStill } from "../view/picture";
import { picture as edited } from "../view/shown";
import { pathOf } from "../view/tubes";
import { status } from "./connection";
import { steerable } from "./Journeys";
import type { RobotStatus } from "./messages";
import { runTime, shownRun, toPose, type ShownRun } from "./shown";

const still = new Cache();

export function drawMarker(brush: Brush, { name, pose, radius, health, flies }: RobotStatus): void {
  if (!pose) return;
  const middle = place(brush, toPose(pose));
  const size = Math.max(radius * brush.scale, 4) + 2;
  const isGood = health === "good";
  const color = token.value(isGood ? "--good" : "--danger");
  paint(brush, disc(middle, size), { stroke: color, width: 2, dash: isGood ? [] : [3, 4] });
  if (!flies) {
    const ends = [size, size + 6].map((out) =>
      polar(middle, screenAngle(brush, pose.heading), out),
    );
    paint(brush, line(...ends), { stroke: color, width: 2 });
  }
  write(brush, isGood ? name : `${name}?`, [middle[0], middle[1] + size + 10], color);
}

function drawRun(
  brush: Brush,
  { picture, begins, traces, report }: ShownRun,
  robots: RobotStatus[],
): void {
  brush.context.fillStyle = brush.colors.canvas;
  brush.context.fillRect(0, 0, brush.width, brush.height);
  still.draw(brush, [picture], (brush) => drawStill(brush, picture));
  const past = traces.map((trace) => trace.filter(({ time }) => time <= runTime.value));
  const seconds = Math.max(runTime.value - begins, 0);
  const step = seconds / picture.scene.dt;
  const pushed = picture.robots.map(({ name, start }, index) => {
    const live = report ? undefined : robots.find((robot) => robot.name === name)?.pose;
    // No pose gives a joint, so a trailer is drawn at its planned angle.
    const { joints } = poseAt(picture.motion?.travellers[index]?.poses ?? [], step) ?? start;
    return [{ joints, ...(live ? toPose(live) : (past[index]?.at(-1) ?? start)) }];
  });
  drawMoment(brush, { ...picture, pushed }, seconds);
  for (const trace of past) {
    paint(brush, pathOf(brush, trace), { stroke: brush.colors.text, width: 1.25 });
  }
  drawCornerScale(brush);
  if (report) return;
  const isDrawn = ({ name }: RobotStatus) => picture.robots.some((robot) => robot.name === name);
  for (const robot of robots) {
    if (robot.health !== "good" || !isDrawn(robot)) drawMarker(brush, robot);
  }
}

/** While edits steer the run, it is drawn with the goals and fixed obstacles that can be grabbed. */
const steeredRun = computed(() => {
  const run = shownRun.value;
  if (!run || !steerable.value) return undefined;
  const { scene, robots } = run.picture;
  const obstacles = [
    ...(scene.obstacles ?? []).filter((obstacle) => !isFixed(obstacle)),
    ...(edited.value.scene.obstacles ?? []).filter(isFixed),
  ];
  const asEdited = robots.map(
    (robot) => editedRobots.value.find(({ name }) => name === robot.name) ?? robot,
  );
  return { ...run, picture: { ...run.picture, scene: { ...scene, obstacles }, robots: asEdited } };
});

export function addLabLayers(): void {
  const robots = () => status.value?.station.robots ?? [];
  addLayer({
    // Beneath editing.
    order: 90,
    draw(context, view) {
      if (steeredRun.value) drawRun(makeBrush(context, view), steeredRun.value, robots());
    },
  });
  const shields = () => !!shownRun.value && !steeredRun.value;
  addLayer({
    // Above editing, which any other shown run covers and shields.
    order: 200,
    draw(context, view) {
      if (steeredRun.value) return;
      const brush = makeBrush(context, view);
      if (shownRun.value) drawRun(brush, shownRun.value, robots());
      else if (viewMode.value !== "compare") robots().forEach((robot) => drawMarker(brush, robot));
    },
    press: (pointer) => (shields() ? lookDrag(pointer) : undefined),
    cursor: () => (shields() ? "grab" : undefined),
  });
}
