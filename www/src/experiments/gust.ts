// Dragging a gust onto a robot.
import { signal } from "@preact/signals";
import { addLayer, type Pointer } from "../canvas/layers";
import type { Point } from "../core/types";
import { bearing, distance, polar, subtract } from "../editing/geometry";
import { pixelsTo } from "../editing/picking";
import { bodyShape } from "../editing/shapes";
import { exactStep, held, playFrom, step, steps, stepSeconds } from "../playback/clock";
import { view } from "../state/camera";
import { finished } from "../state/result";
import { disc, line, makeBrush, paint, place, screenAngle, write, type Brush } from "../view/brush";
import { short } from "../view/format";
import { poseAt } from "../view/motion";
import { arrowhead, bodyPixels } from "../view/robots";
import { motion, pushed } from "../view/shown";
import { experiment, gust } from "./state";

/** A drag this long is the most noise that the plan allows for. */
const FULL_PIXELS = 110;
const STRONGEST = 6;
/** The share of the plan that a gust lasts. */
const SHARE = 1 / 6;

interface Aim {
  from: Point;
  to: Point;
  robot: number;
}

const aim = signal<Aim>();

const armed = () => experiment.value === "gust" && !!finished.value;

/** Blows on a robot from now on. `push` is east and north, 1 long for the most noise planned for. */
export function blow(agent: number, push: Point): void {
  const length = Math.ceil(SHARE * steps.value);
  const first = Math.min(step.value, steps.value - length);
  gust.value = { agent, step: first, steps: length, push };
  playFrom(first * stepSeconds.value);
}

/** Each robot that has a plan, and where it is now. */
function bodies() {
  return (motion.value?.travellers ?? []).flatMap(({ robot, poses }, index) => {
    const pose = poseAt(pushed.value?.[index] ?? poses, exactStep.value);
    return pose ? [{ robot, pose, index }] : [];
  });
}

function nearest(pointer: Pointer) {
  const gaps = bodies().map(({ robot, pose, index }) => ({
    index,
    pixels: pixelsTo(bodyShape(index, robot, pose), pointer),
  }));
  return gaps.sort((a, b) => a.pixels - b.pixels)[0];
}

/** Snaps to the bound, which is the strength that people most want to try. */
function strengthOf({ from, to }: Aim): number {
  const strength = Math.min(distance(from, to) / FULL_PIXELS, STRONGEST);
  return Math.abs(strength - 1) < 0.12 ? 1 : strength;
}

export function describeStrength(strength: number): string {
  const size = Number(short(strength));
  return size > 1 ? `${size}× the noise limit` : `${Math.round(100 * size)}% of the noise limit`;
}

function drawArrow(brush: Brush, from: Point, to: Point, color: string, width: number): void {
  const angle = bearing(from, to);
  paint(brush, line(from, polar(to, angle, -2 * width)), { stroke: color, width });
  paint(brush, arrowhead(to, angle, 0, 4.5 * width), { fill: color });
}

function drawAim(brush: Brush, shown: Aim): void {
  const body = bodies()[shown.robot];
  const strength = strengthOf(shown);
  const color = strength > 1 ? brush.colors.danger : brush.colors.accent;
  if (!body || strength === 0) return;
  const ring = disc(place(brush, body.pose), bodyPixels(brush, body.robot) + 7);
  paint(brush, ring, { stroke: color, width: 1.5, dash: [4, 4] });
  drawArrow(brush, shown.from, shown.to, color, 3);
  const side = shown.from[1] < shown.to[1] ? -16 : 16;
  write(brush, describeStrength(strength), [shown.from[0], shown.from[1] + side], color);
}

/** Three arrows upwind of the robot, for as long as the gust blows. */
function drawWind(brush: Brush): void {
  if (!gust.value) return;
  const { agent, step, steps, push } = gust.value;
  const body = bodies()[agent];
  if (!body || exactStep.value < step || exactStep.value > step + steps) return;
  const upwind = screenAngle(brush, bearing(push, [0, 0]));
  const near = polar(place(brush, body.pose), upwind, bodyPixels(brush, body.robot) + 8);
  for (const across of [-11, 0, 11]) {
    const tip = polar(near, upwind + Math.PI / 2, across);
    drawArrow(brush, polar(tip, upwind, across ? 22 : 32), tip, brush.colors.accent, 1.5);
  }
}

addLayer({
  order: 120,
  only: "screen",
  cursor: () => (armed() ? "crosshair" : undefined),
  draw(context, view) {
    if (!armed()) return;
    const brush = makeBrush(context, view);
    if (aim.value) drawAim(brush, aim.value);
    else drawWind(brush);
  },
  press(first) {
    if (!armed()) return undefined;
    held.value = true;
    // A drag that starts on a robot pulls that one; any other blows on the one nearest its end.
    const under = nearest(first);
    const grabbed = under && under.pixels < first.reach ? under.index : undefined;
    const cancel = () => {
      aim.value = undefined;
      held.value = false;
    };
    return {
      cancel,
      move(pointer) {
        const robot = grabbed ?? nearest(pointer)?.index ?? 0;
        aim.value = { from: first.screen, to: pointer.screen, robot };
      },
      end() {
        const last = aim.value;
        cancel();
        if (!last || strengthOf(last) === 0) return;
        const angle = bearing([0, 0], view.peek().toShift(subtract(last.to, last.from)));
        blow(last.robot, polar([0, 0], angle, strengthOf(last)));
      },
    };
  },
});
