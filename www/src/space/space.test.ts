import { Color, Ray, Vector3 } from "three";
import { expect, test } from "vitest";
import type { Obstacle } from "../core/types";
import { makeView } from "../state/camera";
import { reshaped, spanOf } from "../state/obstacle";
import { firstHit, solidMaker } from "./obstacles";
import { axesOf } from "./stage";
import { thinned, TubeMesh, type Room } from "./tubes";

test("the meshes' camera and the flat marks put a place on the same pixel", () => {
  const orbit = { azimuth: 2.1, elevation: 0.7, floor: -1 };
  const view = makeView({ center: [3, -2], level: 1.5, scale: 40, width: 800, height: 600, orbit });
  const [right, up] = axesOf(view);
  const offset = new Vector3(1, 4, -0.5);
  expect(view.toScreen([4, 2], 1)).toEqual([
    expect.closeTo(400 + 40 * offset.dot(right)),
    expect.closeTo(300 - 40 * offset.dot(up)),
  ]);
  expect(view.toWorld(view.toScreen([4, 2]))).toEqual([expect.closeTo(4), expect.closeTo(2)]);
});

test("a line of sight meets the nearest obstacle of any shape, and passes over a low one", () => {
  const post = (x: number): Obstacle => ({
    shape: "circle",
    center: [x, 0],
    radius: 0.5,
    z: [1, 2],
  });
  const east = (z: number) => new Ray(new Vector3(0, 0.1, z), new Vector3(1, 0, 0));
  for (const shape of ["circle", "polygon", "sphere", "hull"] as const) {
    const near = reshaped(post(2), shape, [0, 9]);
    expect(spanOf(near)).toEqual([1, 2]);
    const solids = solidMaker()([{ ...post(5), z: undefined } as Obstacle, near], [0, 3]);
    expect([0.5, 1.4, 2.5, 3.5].map((z) => firstHit(solids, east(z)))).toEqual([0, 1, 0, -1]);
  }
});

test("a tube's skin lies a radius from its path, round a corner and at a halt too", () => {
  const corner = new Vector3(2, 0, 1);
  const places = Array.from({ length: 30 }, (_, step) =>
    step < 10 ? new Vector3(step / 5, 0, 1) : new Vector3(2, 0, 1 + Math.min(step - 10, 10) / 5),
  );
  const rooms = thinned(
    places.map((middle): Room => ({ middle, radius: 0.3 })),
    0.01,
  );
  expect(rooms.map(({ middle }) => middle)).toEqual([places[0], corner, places[29]]);
  const mesh = new TubeMesh(12);
  mesh.addTube(rooms, new Color());
  const geometry = mesh.finish();
  const skin = geometry.getAttribute("position");
  for (let at = 0; at < skin.count; at++) {
    const point = new Vector3().fromBufferAttribute(skin, at);
    expect(Math.min(...rooms.map(({ middle }) => middle.distanceTo(point)))).toBeCloseTo(0.3, 5);
  }
  geometry.computeBoundingBox();
  expect(geometry.boundingBox?.max.z).toBeCloseTo(3.3, 5);
});
