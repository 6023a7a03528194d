// The live mode on the canvas: people with their reach, and robots with their proved stops.
import { addLayer } from "../canvas/layers";
import { mixPoints } from "../editing/geometry";
import { isLive } from "../state/live";
import { token } from "../state/theme";
import { makeBrush, write, type Brush } from "../view/brush";
import { drawCornerScale } from "../view/floor";
import { drawAhead, drawStop } from "../view/intentions";
import { poseAt } from "../view/motion";
import { drawMover, drawReach } from "../view/movers";
import { fade, robotColor } from "../view/palette";
import { drawMoment, drawOnFloor } from "../view/picture";
import { picture } from "../view/shown";
import { POINTER } from "./people";
import type { LiveFrame } from "./session";
import { frame, share } from "./state";

/** A reach is drawn until the last robot could have stopped, but for no longer or shorter than these seconds. */
const REACH_SECONDS = [0.3, 2] as const;
/** A stop shows round a robot that stands. */
const RIM_PIXELS = 2;

function drawIntentions(brush: Brush, { intentions, robots, step }: LiveFrame): void {
  intentions.forEach(({ ahead, stop }, index) => {
    const [robot, state] = [robots[index], step.states[index]];
    if (!robot?.placed) return;
    const color = robotColor(index);
    const alarm = state === "uncovered" ? brush.colors.danger : token.value("--warn");
    const fill = state === "planned" ? fade(color, 0.3) : fade(alarm, 0.45);
    const proved = state === "uncovered" ? stop.slice(0, 1) : stop;
    drawAhead(brush, ahead, color);
    drawStop(brush, proved, robot.radius + RIM_PIXELS / brush.scale, fill);
  });
}

function drawLive(brush: Brush, shown: LiveFrame, passed: number): void {
  const { scene, robots, movers, intentions } = shown;
  const stopping = Math.min(
    Math.max(REACH_SECONDS[0], ...intentions.map((it) => it.stop_time)),
    REACH_SECONDS[1],
  );
  const people = movers.map(([now, next]) => ({
    mover: {
      ...now,
      position: mixPoints(now.position, next.position, passed),
      velocity: mixPoints(now.velocity, next.velocity, passed),
    },
    color: now.name === POINTER ? brush.colors.danger : brush.colors.muted,
  }));
  drawOnFloor(brush, scene, (floor) => {
    for (const { mover, color } of people) drawReach(floor, mover, stopping, color);
    drawIntentions(floor, shown);
  });
  const pushed = shown.poses.map((ends) => [poseAt(ends, passed) ?? []].flat());
  drawMoment(
    brush,
    { scene: { ...scene, movers: [] }, robots, standing: "final", pushed },
    shown.time + passed * scene.dt,
  );
  for (const { mover, color } of people) {
    const { name, position, radius } = mover;
    drawMover(brush, position, radius, color);
    const [x, y] = brush.project(position);
    if (name === POINTER) write(brush, name, [x, y - radius * brush.scale - 9], color);
  }
}

addLayer({
  order: 30,
  draw(context, view) {
    if (!isLive.value) return;
    const brush = makeBrush(context, view);
    if (frame.value) drawLive(brush, frame.value, share.value);
    else drawMoment(brush, picture.value, 0);
    drawCornerScale(brush);
  },
});
