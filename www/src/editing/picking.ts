// What is under the pointer.
import type { Pointer } from "../canvas/layers";
import { time } from "../playback/clock";
import { view } from "../state/camera";
import { resolved } from "../state/scene";
import { selectedRobot, type Item } from "../state/selection";
import { spaceOf } from "../view/space";
import { distance, middle } from "./geometry";
import { gapTo, shapes, type Shape } from "./shapes";

/** Small things before the large ones that they may lie on. */
const GRAB_ORDER: Item["kind"][] = ["robot", "goal", "follow", "obstacle", "arena", "zone"];

/** The pixels from the pointer to a shape, at the shape's height. */
export function pixelsTo(shape: Shape, { screen }: Pointer): number {
  const { toScreen, scale } = view.peek();
  const isMarker = shape.item.kind === "robot" || shape.item.kind === "goal";
  const seen = (points: Shape["points"]) =>
    points.map((point) => toScreen(point, isMarker ? shape.span?.[0] : undefined));
  const { points, radius, outlines } = shape;
  const onScreen = { points: seen(points), radius: radius * scale, outlines: outlines?.map(seen) };
  return gapTo({ ...shape, ...onScreen }, screen);
}

export function shapeAt(pointer: Pointer, kinds = GRAB_ORDER): Shape | undefined {
  const { screen, reach } = pointer;
  const shown = view.peek();
  const solid = kinds.includes("obstacle")
    ? spaceOf(shown)?.obstacleUnder(shown, resolved.peek(), screen, time.peek())
    : undefined;
  const rank = ({ item }: Shape) => kinds.indexOf(item.kind);
  const isHit = (shape: Shape) =>
    solid !== undefined && shape.item.kind === "obstacle"
      ? shape.item.index === solid
      : pixelsTo(shape, pointer) <= reach;
  const nearness = ({ points, span }: Shape) =>
    distance(shown.toScreen(middle(points), span?.[0]), screen);
  const own = shapes
    .peek()
    .find(({ item }) => item.kind === "robot" && item.index === selectedRobot.peek());
  const onOwnStart = own && pixelsTo(own, pointer) <= 0;
  // A goal often lies under another robot's start; selecting its own robot brings it to the top.
  const raised = ({ item }: Shape) =>
    Number(item.kind === "goal" && item.index === selectedRobot.peek() && !onOwnStart);
  const hits = shapes.peek().filter((shape) => rank(shape) >= 0 && isHit(shape));
  return hits.sort(
    (a, b) => raised(b) - raised(a) || rank(a) - rank(b) || nearness(a) - nearness(b),
  )[0];
}
