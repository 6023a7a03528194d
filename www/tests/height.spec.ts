// Scenes with height: the 3D view, its handles, and the fields behind them.
import type { Page } from "@playwright/test";
import type { Point } from "../src/core/types";
import { expect, test } from "./fixtures";
import { ACCENT, blueAt, patchesOf, pictureOf, ROBOT } from "./pixels";
import {
  button,
  certified,
  control,
  download,
  drag,
  enter,
  near,
  openScene,
  PAUSED,
  scene,
  swipe,
} from "./user";

test.use(PAUSED);

const slab = (y: Point, z: Point) => ({
  shape: "polygon",
  points: [
    [-0.1, y[0]],
    [0.1, y[0]],
    [0.1, y[1]],
    [-0.1, y[1]],
  ],
  z,
});

const DRONE = {
  name: "drone",
  model: "point_mass",
  radius: 0.15,
  downwash: 2,
  start: { x: -0.8, y: 0, z: 1 },
  goal: { x: 0.8, y: 0 },
};

/** It flies round the north end of a wall, from behind it. The eye starts in the south-east. */
const ROOM = {
  steps: 60,
  arena: { x: [-2, 2], y: [-3, 2], z: [0, 2.5] },
  obstacles: [slab([-2.8, 0.2], [0, 2.4])],
  agents: [DRONE],
};

async function openRoom(page: Page, scenario: object = ROOM): Promise<void> {
  await openScene(page, scenario);
  await expect(button(page, "3D view")).toHaveAttribute("aria-pressed", "true");
  await certified(page);
  await button(page, "Random noise").click();
}

const bodies = (page: Page) => patchesOf(page, ROBOT, [6, 6]);

/** The grips for heights, from the top of the screen down. */
async function grips(page: Page, count: number): Promise<Point[]> {
  // A grip that turns has the same colour, but no arrows in it.
  const find = async () => {
    const round = await patchesOf(page, ACCENT, [6, 6], 2);
    const isRound = ([x, y]: Point) => round.some((it) => Math.hypot(it[0] - x, it[1] - y) < 4);
    const found: Point[] = [];
    for (const [x, y] of await patchesOf(page, ACCENT, [10, 1], 2)) {
      // An outline can be as wide, but not as high.
      const sides = await Promise.all([-3, 3].map((up) => blueAt(page, [x + 4.5, y + up])));
      if (Math.min(...sides) > 100 && !isRound([x, y])) found.push([x, y]);
    }
    return found;
  };
  await expect.poll(async () => (await find()).length).toBe(count);
  return find();
}

const raised = ([x, y]: Point = [0, 0], pixels = 0): Point => [x, y - pixels];

test("a wall hides the drone behind it and not the one before it, in a picture too", async ({
  page,
}) => {
  await openRoom(page);
  await expect.poll(() => bodies(page)).toHaveLength(0);
  const hidden = await download(page, "Picture (PNG)");
  await control(page, "Time").fill("60");
  await expect.poll(() => bodies(page)).toHaveLength(1);
  expect((await download(page, "Picture (PNG)")).equals(hidden)).toBe(false);

  // From the other side it is the other way round.
  for (let press = 0; press < 8; press++) await page.locator("#scene").press("ArrowRight");
  await expect.poll(() => bodies(page)).toHaveLength(0);
  await control(page, "Time").fill("0");
  await expect.poll(() => bodies(page)).toHaveLength(1);
});

test("grips raise a start, a waypoint and a goal, each alone, and follow the pointer", async ({
  page,
}) => {
  const waypoints = [{ state: { x: 0, y: 0.8 } }];
  await openRoom(page, { ...ROOM, agents: [{ ...DRONE, waypoints }] });
  await page.locator("#scene").press("]");
  const heights = async () => {
    const [{ start, goal, waypoints } = {}] = (await scene(page)).agents;
    expect([start?.x, goal?.x, waypoints?.[0]?.state.y]).toEqual([-0.8, 0.8, 0.8]);
    return [start?.z, waypoints?.[0]?.state.z, goal?.z];
  };
  const westFirst = async () => (await grips(page, 3)).sort((a, b) => a[0] - b[0]);
  const [start, waypoint, goal] = await westFirst();
  await drag(page, raised(start), raised(start, 40));
  const [up = 0] = await heights();
  expect(up).toBeGreaterThan(1.2);
  expect(await heights()).toEqual([up, undefined, 1]);
  expect((await westFirst())[0]?.[1]).toBeCloseTo(raised(start, 40)[1], -0.6);
  await page.keyboard.press("Control+z");

  await drag(page, raised(waypoint), raised(waypoint, -40));
  await drag(page, raised(goal), raised(goal, 40));
  expect(await heights()).toEqual([1, near(2 - up), near(up)]);
  await certified(page);
});

test("a click picks the wall, whose top is dragged and which moves only once picked", async ({
  page,
}) => {
  await openRoom(page);
  await control(page, "Time").fill("60");
  await expect.poll(() => bodies(page)).toHaveLength(1);
  const [[x, y] = [0, 0]] = await bodies(page);
  const onWall: Point = [x - 110, y + 20];
  await page.mouse.click(...onWall);
  await expect(page.getByRole("heading", { name: "Obstacle 1" })).toBeVisible();
  const [top] = await grips(page, 2);
  await drag(page, raised(top), raised(top, -25));
  await drag(page, onWall, [onWall[0] - 15, onWall[1]]);
  const [wall] = (await scene(page)).obstacles ?? [];
  const { z: [low, high] = [], points = [] } = wall as ReturnType<typeof slab>;
  expect(low).toBe(0);
  expect(high).toBeLessThan(2.3);
  expect(high).toBeGreaterThan(1.5);
  // To the left on the screen is west and south, in the ratio of the eye's bearing.
  const [east = 0, north = 0] = points[0] ?? [];
  expect((north + 2.8) / (east + 0.1)).toBeCloseTo(Math.tan(0.6), 1);
  expect(east).toBeLessThan(-0.15);
});

test("every height survives moves, copies and the link, and is set in the inspector", async ({
  page,
}) => {
  const timed = { path: [{ time: 0, offset: [0, 0] }], from: 1, until: 5 };
  const corners = [
    [1, 1, 1],
    [1.5, 1, 1],
    [1, 1.5, 1],
    [1, 1, 2],
  ];
  const obstacles = [
    slab([-2.8, -2], [0.5, 1]),
    { shape: "sphere", center: [-1, -2, 1], radius: 0.3, ...timed },
    { shape: "hull", points: corners, ...timed },
  ];
  const rover = { model: "omni", height: 0.3, start: { x: -1, y: 1 } };
  await openRoom(page, { ...ROOM, obstacles, agents: [DRONE, rover] });
  const before = await scene(page);
  for (const key of ["Control+a", "ArrowRight", "PageUp", "ArrowLeft", "PageDown"])
    await page.keyboard.press(key);
  const goal = { ...DRONE.goal, z: 1 };
  expect(await scene(page)).toEqual({
    ...before,
    agents: [{ ...before.agents[0], goal }, before.agents[1]],
  });
  await page.keyboard.press("Control+d");
  const doubled = await scene(page);
  expect(doubled.agents.slice(2)).toMatchObject([{ downwash: 2 }, { height: 0.3 }]);
  const aloft = (z: number): unknown[] => [expect.any(Number), expect.any(Number), z];
  expect(doubled.obstacles?.slice(3)).toMatchObject([
    { z: [0.5, 1] },
    { center: aloft(1), ...timed },
    { points: [1, 1, 1, 2].map(aloft), ...timed },
  ]);
  await page.keyboard.press("Control+z");
  await page.keyboard.press("Escape");

  const inspect = async (name: string, fields: Record<string, string>) => {
    await control(page, "Edit").getByRole("button", { name, exact: true }).click();
    for (const [label, text] of Object.entries(fields)) await enter(page, label, text);
    await button(page, "Back").click();
  };
  await inspect("drone", { Downwash: "3" });
  await inspect("robot2", { Height: "0.4" });
  await inspect("Obstacle 1", { "Bottom, top high": "1.5" });
  await inspect("Obstacle 2", { "Centre z": "2" });
  await inspect("Obstacle 3", { "Point 4 z": "2.2" });
  await inspect("Arena", { "Floor, ceiling high": "3" });
  expect(await scene(page)).toMatchObject({
    arena: { z: [0, 3] },
    agents: [{ downwash: 3 }, { height: 0.4 }],
    obstacles: [{ z: [0.5, 1.5] }, { center: [-1, -2, 2] }, { points: [1, 1, 1, 2.2].map(aloft) }],
  });
  await certified(page);
});

test("a gust is dragged in 3D as from above", async ({ page }) => {
  await openRoom(page);
  await button(page, "Gust").click();
  await drag(page, [300, 300], [410, 300]);
  await expect(control(page, "Finding")).toContainText("At 100% of the noise limit on drone");
  await expect(button(page, "3D view")).toHaveAttribute("aria-pressed", "true");
});

test("with no WebGL the scene opens from above, and the button says why", async ({ page }) => {
  await page.addInitScript(() => {
    const { prototype } = HTMLCanvasElement;
    const given = Reflect.get(prototype, "getContext") as (...words: unknown[]) => unknown;
    Reflect.set(prototype, "getContext", function (this: unknown, kind: string, ...rest: []) {
      return kind === "2d" ? given.call(this, kind, ...rest) : null;
    });
  });
  await openScene(page, ROOM);
  await button(page, "3D view").click();
  await expect(page.getByRole("alert")).toContainText("no WebGL");
  await expect(button(page, "3D view")).toHaveAttribute("aria-pressed", "false");
  await certified(page);
  expect(await bodies(page)).toHaveLength(1);
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 390, height: 780 }, hasTouch: true, isMobile: true });

  test("a finger orbits, picks the drone and lifts its goal", async ({ page }) => {
    await openRoom(page);
    const [before, seen] = [await scene(page), await pictureOf(page)];
    await swipe(page, [[60, 200]], [[230, 200]]);
    await expect.poll(() => pictureOf(page)).not.toBe(seen);
    await expect.poll(() => patchesOf(page, ROBOT, [4, 4])).toHaveLength(1);
    expect(await scene(page)).toEqual(before);
    const [[x, y] = [0, 0]] = await patchesOf(page, ROBOT, [4, 4]);
    await page.touchscreen.tap(x, y);
    const [goal] = await grips(page, 2);
    await swipe(page, [raised(goal)], [raised(goal, 30)]);
    const [drone] = (await scene(page)).agents;
    expect(drone?.start?.z).toBe(1);
    expect(drone?.goal?.z).toBeGreaterThan(1.3);
  });
});
