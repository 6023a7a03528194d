import { beforeEach, expect, test } from "vitest";
import {
  beginGesture,
  cancelGesture,
  canRedo,
  canUndo,
  edit,
  endGesture,
  redo,
  scenario,
  startDocument,
  undo,
  type SceneDocument,
} from "./document";

const setSteps = (steps: number, topic?: string) => edit((draft) => (draft.steps = steps), topic);

function history(): number[] {
  const steps = [scenario.value.steps];
  while (canUndo.value) {
    undo();
    steps.unshift(scenario.value.steps);
  }
  return steps;
}

beforeEach(() => startDocument({ scenario: { steps: 0 }, options: {} } as SceneDocument));

test("a gesture is one step, and one that changes nothing is none", () => {
  for (const moves of [[1, 2, 3], [], [3]]) {
    beginGesture();
    moves.forEach((steps) => setSteps(steps));
    endGesture();
  }
  expect(history()).toEqual([0, 3]);
});

test("a cancelled gesture leaves what could be redone", () => {
  setSteps(1);
  undo();
  beginGesture();
  setSteps(2);
  cancelGesture();
  redo();
  expect(history()).toEqual([0, 1]);
});

test("a run of edits on one topic is one step, until another edit comes between", () => {
  setSteps(1, "typing");
  setSteps(2, "typing");
  setSteps(3);
  setSteps(4, "typing");
  expect(history()).toEqual([0, 2, 3, 4]);
});

test("an edit after an undo is a step of its own, and ends the redoing", () => {
  setSteps(1);
  setSteps(2, "typing");
  undo();
  setSteps(3, "typing");
  expect(canRedo.value).toBe(false);
  expect(history()).toEqual([0, 1, 3]);
});
