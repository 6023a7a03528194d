import { describe, expect, test } from "vitest";
import "../core/testing";
import type { Mover, Point } from "../core/types";
import { core } from "../core/wasm";
import { distance } from "../editing/geometry";
import { Orders } from "./orders";
import { People } from "./people";
import { looksLikeRecording, readRecording, replayed } from "./recording";

test("simulated people keep to the bounds that they report, wherever the pointer jumps", () => {
  const people = new People(0.25);
  const about = {
    floor: { low: [0, 0] as Point, high: [10, 6] as Point },
    obstacles: [{ shape: "circle" as const, center: [5, 3] as Point, radius: 1 }],
    robots: [],
  };
  const history: Mover[][] = [];
  for (let step = 0; step < 300; step++)
    history.push(people.step(4, about, [(step * 7) % 23, step % 50], 0.1).map(([now]) => now));
  history.forEach((reports, step) =>
    reports.forEach(({ position: [x, y], velocity: [vx, vy], max_accel, max_speed }, who) => {
      const later = history[step + 10]?.[who]?.position;
      if (!later) return;
      expect(distance(later, [x + vx, y + vy])).toBeLessThanOrEqual((max_accel ?? 0) / 2 + 1e-12);
      expect(distance(later, [x, y])).toBeLessThanOrEqual((max_speed ?? 0) + 1e-12);
      if (who < 4) expect(distance(later, [5, 3])).toBeGreaterThan(1);
    }),
  );
});

describe("a recording", () => {
  test("is replayed at 25 frames a second, whatever the order of its rows", () => {
    const recording = readRecording("frame,id,x,y\r\n150,1,2,0\r\n100,1,0,0\r\n200,2,5,5\r\n");
    const [[now, next] = []] = replayed(recording, 1, 0.1);
    expect([now?.position, now?.velocity[0], next?.position]).toEqual([
      [1, 0],
      expect.closeTo(1),
      [1.1, 0],
    ]);
    expect(replayed(recording, 3, 0.1)).toEqual([]);
  });

  test("is told from a race track and a scenario", async () => {
    const texts = ["0.0\t1.0\t8.4\t3.5\n10.0\t1.0\t8.9\t3.6\n", "0, 0, 1, 1\n5, 0, 1, 1\n", "{}"];
    const found = await Promise.all(texts.map((it) => looksLikeRecording(new Blob([it]))));
    expect(found).toEqual([true, false, false]);
  });
});

test("the loop is told only what has changed, and a robot that has arrived turns back", () => {
  const sceneWith = (x: number, radius = 0.1) =>
    core.resolveScenario({
      live: { people: 0, shuttle: true },
      agents: [{ name: "a", model: "dubins", radius, start: { x: 0, y: 1 }, goal: { x, y: 0 } }],
    });
  const [orders, none] = [new Orders(sceneWith(2)), new Set<string>()];
  expect(orders.next(sceneWith(2), none)).toEqual({ goals: {} });
  expect(orders.next(sceneWith(3), none)).toEqual({ goals: { a: { x: 3, y: 0 } } });
  const later = Array.from(
    { length: 12 },
    () => orders.next(sceneWith(3), new Set(["a"])).goals?.a,
  );
  expect(later.filter(Boolean)).toEqual([{ x: 0, y: 1 }]);
  expect(orders.next(sceneWith(3, 0.2), none).scenario?.agents[0]?.goal).toEqual({ x: 0, y: 1 });
});

test("laps begin again, also after the last waypoint was removed", () => {
  const lane = {
    points: [
      [0, 0],
      [4, 0],
      [4, 4],
    ] as Point[],
    closed: true,
    laps: 1,
  };
  const scene = core.resolveScenario({
    live: { people: 0, shuttle: true },
    agents: [{ name: "a", model: "dubins", start: { x: 1, y: 0 }, lane, waypoints: [] }],
  });
  const orders = new Orders(scene);
  const later = Array.from({ length: 12 }, () => orders.next(scene, new Set(["a"])).scenario);
  expect(later.filter(Boolean)).toHaveLength(1);
});
