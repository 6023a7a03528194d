// What the page asks for, from the core's answers to real files.
import { expect, test } from "vitest";
import { HALL_PGM, HALL_YAML, PARKING_YAML, YARD_MAP, YARD_SCEN } from "../../tests/maps";
import "../core/testing";
import { importFiles, type Given } from "./calls";

const answer = (files: Record<string, string>, given: Given = {}) =>
  importFiles(
    Object.entries(files).map(([name, text]) => ({ name, bytes: new TextEncoder().encode(text) })),
    given,
  );

const YARD = { "yard.scen": YARD_SCEN, "yard.map": YARD_MAP };

test("a file that names another asks for it, and opens with it", () => {
  expect(answer({ "hall.yaml": HALL_YAML })).toEqual({
    need: { file: "maps/hall.pgm", by: "hall.yaml" },
  });
  expect(answer({ "hall.pgm": HALL_PGM, "hall.yaml": HALL_YAML })).toMatchObject({
    scenario: { name: "hall", agents: [], arena: { x: [10, 14], y: [20, 22] } },
  });
});

test("an image asks for its scale until the core takes it", () => {
  const image = { "hall.pgm": HALL_PGM };
  for (const given of [{}, { scale: -1 }])
    expect(answer(image, given)).toMatchObject({ need: { option: "scale" } });
  expect(answer(image, { scale: 2 })).toMatchObject({ scenario: { arena: { x: [0, 16] } } });
});

test("a list of tasks asks how many, and a db-CBS problem does not", () => {
  expect(answer(YARD)).toEqual({ need: { option: "robots", listed: 3 } });
  expect(answer(YARD, { robots: 2 })).toHaveProperty("scenario.agents.length", 2);
  expect(answer(YARD, { robots: 4 })).toMatchObject({
    need: { option: "robots" },
    refusal: { message: "the file lists only 3 robots" },
  });
  expect(answer({ "parking.yaml": PARKING_YAML })).toHaveProperty("scenario.agents.length", 2);
});

test("a list with a bad task further down still gives its first ones", () => {
  const files = { ...YARD, "yard.scen": `${YARD_SCEN}0 yard.map 5 3 0 0 2 0 2\n` };
  expect(answer(files)).toMatchObject({
    need: { option: "robots" },
    refusal: { file: "yard.scen" },
  });
  expect(answer(files, { robots: 3 })).toHaveProperty("scenario.agents.length", 3);
});

test("what no answer can mend is refused, with the file at fault", () => {
  expect(answer({ "hall.yaml": HALL_YAML, "hall.pgm": "P2 8 4 255 0" })).toMatchObject({
    need: undefined,
    refusal: { file: "hall.pgm" },
  });
});
