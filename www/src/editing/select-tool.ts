import { signal } from "@preact/signals";
import type { Drag, Pointer } from "../canvas/layers";
import { panDrag } from "../canvas/navigation";
import type { Scenario } from "../core/types";
import { time } from "../playback/clock";
import { outlinesAt } from "../state/body";
import { camera } from "../state/camera";
import { beginGesture, cancelGesture, edit, endGesture } from "../state/document";
import { sameItem, select, selection, type Item } from "../state/selection";
import { castAt } from "../view/picture";
import { picture, pushed } from "../view/shown";
import { add, boxAround, inBox, subtract, type Box } from "./geometry";
import { handleAt } from "./handles";
import { extentOf, gapTo, selectedShapes, shapeAt, shapes, type Shape } from "./shapes";
import { snapPoint } from "./snap";
import { deliberately } from "./weakening";

export const marquee = signal<Box>();

export const isSelected = (item: Item) => selection.peek().some((other) => sameItem(item, other));

/** A drag whose edits are one undo step. */
export function editingDrag(change: (draft: Scenario, pointer: Pointer) => void): Required<Drag> {
  return {
    move(pointer) {
      beginGesture();
      deliberately(() => edit((draft) => change(draft, pointer)));
    },
    end: endGesture,
    cancel: cancelGesture,
  };
}

function moveDrag({ item, points }: Shape, press: Pointer): Drag {
  const wasSelected = isSelected(item);
  if (!wasSelected) select(...(press.shift ? selection.peek() : []), item);
  const moving = selectedShapes.peek();
  const anchor = points[0] ?? press.world;
  let moved = false;
  const drag = editingDrag((draft, pointer) => {
    moved = true;
    const pull = subtract(pointer.world, press.world);
    if (pointer.shift) pull[Math.abs(pull[0]) < Math.abs(pull[1]) ? 0 : 1] = 0;
    const shift = subtract(snapPoint(pointer, add(anchor, pull)), anchor);
    for (const shape of moving) shape.move?.(draft, shift);
  });
  const end = () => {
    endGesture();
    if (moved || !wasSelected) return;
    select(...(press.shift ? selection.peek().filter((other) => !sameItem(item, other)) : [item]));
  };
  return { ...drag, end };
}

function marqueeDrag(press: Pointer): Drag {
  const kept = press.shift ? selection.peek() : [];
  select(...kept);
  const end = () => (marquee.value = undefined);
  const move = ({ world }: Pointer) => {
    const box = (marquee.value = boxAround([press.world, world]));
    const inside = shapes
      .peek()
      .filter((shape) => extentOf(shape).every((point) => inBox(point, box)));
    const added = inside
      .map(({ item }) => item)
      .filter((item) => !kept.some((other) => sameItem(item, other)));
    select(...kept, ...added);
  };
  return { move, end, cancel: end };
}

/** A finger on the floor pans; a tap there clears the selection. */
function fingerDrag(press: Pointer): Drag {
  const pan = panDrag(press);
  let moved = false;
  return {
    move(pointer) {
      moved = true;
      pan.move?.(pointer);
    },
    end: () => moved || select(),
  };
}

/** The robot whose body is under the pointer at the time shown, unless a start or a goal is too. */
export function movingRobotAt(pointer: Pointer): Item | undefined {
  if (shapeAt(pointer, ["robot", "goal"])) return undefined;
  const within = pointer.reach / camera.peek().scale;
  const index = castAt({ ...picture.peek(), pushed: pushed.peek() }, time.peek()).findLastIndex(
    ({ robot, pose }) => {
      const shape = {
        item: { kind: "robot", index: 0 } as const,
        points: [pose.position],
        radius: robot.radius,
      };
      return (
        robot.placed &&
        gapTo({ ...shape, outlines: outlinesAt(robot, pose) }, pointer.world) <= within
      );
    },
  );
  return index < 0 ? undefined : { kind: "robot", index };
}

export const itemUnder = (pointer: Pointer) => movingRobotAt(pointer) ?? shapeAt(pointer)?.item;

export function pressToSelect(press: Pointer): Drag {
  const handle = handleAt(press);
  if (handle) return editingDrag(handle.drag);
  const moving = movingRobotAt(press);
  if (moving) {
    select(
      ...(press.shift ? selection.peek().filter((other) => !sameItem(moving, other)) : []),
      moving,
    );
    return {};
  }
  const shape = shapeAt(press);
  if (shape) return moveDrag(shape, press);
  return press.touch ? fingerDrag(press) : marqueeDrag(press);
}
