import { expect, test } from "vitest";
import { parseNumber, showNumber, shownUnit, stepped } from "./numbers";

test.each([
  ["0,5", 0.5],
  [" .5 ", 0.5],
  ["−2", -2],
  ["1,5e-3", 0.0015],
  ["+3.", 3],
])("%j is %d", (text, value) => {
  expect(parseNumber(text)).toBe(value);
});

test.each(["", "-", "1,000.5", "1,2,3", "1 2", "0x10", "Infinity", "1e999"])(
  "%j is no number",
  (text) => {
    expect(parseNumber(text)).toBeUndefined();
  },
);

test("angles and their rates are shown in degrees", () => {
  const { sign, factor } = shownUnit("rad/s");
  expect(showNumber(1.570796, factor) + sign).toBe("90°/s");
  expect(shownUnit("radius").factor).toBe(1);
});

test("an arrow key steps by a share of the value", () => {
  expect([stepped(0.002, 1, false), stepped(250, -1, false), stepped(60, 1, true)]).toEqual([
    0.0021, 240, 61,
  ]);
});
