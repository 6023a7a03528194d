import { signal } from "@preact/signals";
import type { Drag, Pointer } from "../canvas/layers";
import { lookDrag } from "../canvas/navigation";
import type { Scenario } from "../core/types";
import { time } from "../playback/clock";
import { view } from "../state/camera";
import { beginGesture, cancelGesture, edit, endGesture } from "../state/document";
import { sameItem, select, selection, type Item } from "../state/selection";
import { castAt } from "../view/picture";
import { picture, pushed } from "../view/shown";
import { add, boxAround, inBox, subtract, type Box } from "./geometry";
import type { Handle } from "./grips";
import { handleAt } from "./handles";
import { pixelsTo, shapeAt } from "./picking";
import { bodyShape, extentOf, selectedShapes, shapes, type Shape } from "./shapes";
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

/** A drag moves the view. A click or a tap selects `item`, or nothing. */
function lookOrSelect(press: Pointer, item?: Item): Drag {
  const look = lookDrag(press);
  let moved = false;
  return {
    move(pointer) {
      moved = true;
      look.move?.(pointer);
    },
    end: () => moved || select(...(press.shift ? selection.peek() : []), ...(item ? [item] : [])),
  };
}

/** The robot whose body is under the pointer at the time shown, unless a start or a goal is too. */
export function movingRobotAt(pointer: Pointer): Item | undefined {
  if (shapeAt(pointer, ["robot", "goal"])) return undefined;
  const index = castAt({ ...picture.peek(), pushed: pushed.peek() }, time.peek()).findLastIndex(
    ({ robot, pose }, index) =>
      robot.placed && pixelsTo(bodyShape(index, robot, pose), pointer) <= pointer.reach,
  );
  return index < 0 ? undefined : { kind: "robot", index };
}

export const itemUnder = (pointer: Pointer) => movingRobotAt(pointer) ?? shapeAt(pointer)?.item;

/** A handle above the floor takes the pointer as a place at its own height. */
function handleDrag({ at, height, drag }: Handle): Drag {
  const { toScreen, toShift } = view.peek();
  const grip = toScreen(at, height);
  return editingDrag((draft, pointer) =>
    drag(draft, { ...pointer, world: add(at, toShift(subtract(pointer.screen, grip))) }),
  );
}

export function pressToSelect(press: Pointer): Drag {
  const handle = handleAt(press);
  if (handle) return handleDrag(handle);
  const [moving, shape] = [movingRobotAt(press), shapeAt(press)];
  // In 3D walls can fill the view, so a drag orbits unless it takes what is selected already.
  if (view.peek().orbit && (moving || !shape || !isSelected(shape.item)))
    return lookOrSelect(press, moving ?? shape?.item);
  if (moving) {
    select(
      ...(press.shift ? selection.peek().filter((other) => !sameItem(moving, other)) : []),
      moving,
    );
    return {};
  }
  if (shape) return moveDrag(shape, press);
  return press.touch ? lookOrSelect(press) : marqueeDrag(press);
}
