// All that stands above the floor in the 3D view. This folder alone uses three.js, and is loaded on demand.
import { Color, LineSegments, Mesh, Ray, Vector3, type BufferGeometry, type Object3D } from "three";
import type { Point, Scenario } from "../core/types";
import { cornersOf, distance } from "../editing/geometry";
import type { Viewport } from "../state/camera";
import { roomOf } from "../state/heights";
import { isFixed, movingAt, obstacleAt } from "../state/keyframes";
import type { Span } from "../state/obstacle";
import type { Pose } from "../state/scene";
import { boundsOf, boundsOfArena } from "../view/bounds";
import { isolated, type Brush } from "../view/brush";
import { Cache } from "../view/cache";
import { robotColor } from "../view/palette";
import { crowdingOf, type Actor, type Picture } from "../view/picture";
import { BodyMeshes } from "./bodies";
import { Kept } from "./kept";
import { Lines } from "./lines";
import { floorCut, materials } from "./materials";
import { firstHit, Scenery, solidMaker } from "./obstacles";
import { PlanMeshes } from "./plan";
import { axesOf, Stage } from "./stage";
import { placeOf } from "./tubes";

/** A path may stray so many times the size of its scene, and still be drawn. */
const DEPTH = 10;
/** A line of less opacity changes no pixel enough to see. */
const FAINTEST = 0.01;

/** What a scene's pictures share. */
interface Setting {
  room: Span;
  corners: Point[];
  fixed: Scenery;
  dispose: () => void;
}

const hasMoving = ({ obstacles = [] }: Scenario) => !obstacles.every(isFixed);

/** Making one throws where the browser has no WebGL. */
export class Space {
  readonly #stage = new Stage();
  readonly #settings = new Kept<Setting>();
  readonly #plans = new Kept<PlanMeshes>();
  readonly #threads = new Kept<BufferGeometry>();
  readonly #makers = { fixed: solidMaker(), moving: solidMaker(), picked: solidMaker() };
  readonly #moment = new Cache();
  readonly #floor = { drawing: new Cache(), cover: new Cache() };

  #setting(scene: Scenario): Setting {
    return this.#settings.get([scene], () => {
      const room = roomOf(scene);
      const fixed = new Scenery(this.#makers.fixed(scene.obstacles?.filter(isFixed) ?? [], room));
      return { room, corners: cornersOf(boundsOf(scene)), fixed, dispose: () => fixed.dispose() };
    });
  }

  #depth({ center, level = 0 }: Viewport, scene: Scenario): number {
    const { corners, room } = this.#setting(scene);
    const gaps = corners.map((corner) => distance(corner, center));
    return DEPTH * Math.max(...gaps, ...room.map((height) => Math.abs(height - level)));
  }

  #draw(brush: Brush, scene: Scenario, objects: Object3D[]): void {
    materials.obstacle.color.set(brush.colors.solid);
    materials.edge.color.set(brush.colors.obstacleEdge);
    floorCut.constant = 0.5 / brush.scale - (brush.orbit?.floor ?? 0);
    this.#stage.draw(brush, this.#depth(brush, scene), objects);
  }

  #seen({ faces, edges }: Scenery): Object3D[] {
    return [new Mesh(faces, materials.obstacle), new LineSegments(edges, materials.edge)];
  }

  #screening(scene: Scenario): Object3D {
    return new Mesh(this.#setting(scene).fixed.faces, materials.obstacleDepth);
  }

  #plan(brush: Brush, picture: Picture): Object3D[] {
    const { motion, standing } = picture;
    if (!motion) return [];
    const grey = standing === "stale" && brush.colors.muted;
    const make = () => new PlanMeshes(motion.travellers, (index) => grey || robotColor(index));
    return this.#plans.get([motion, grey, brush.colors], make).objects(brush, picture);
  }

  /** The fixed obstacles, the arena's frame, and the plan unless an obstacle may move before it. */
  drawStill(brush: Brush, picture: Picture): void {
    const { scene, robots } = picture;
    const lines = new Lines();
    const { z } = scene.arena ?? {};
    if (scene.arena && z) {
      const [corners, color] = [cornersOf(boundsOfArena(scene.arena)), brush.colors.obstacleEdge];
      const [low = [], high = []] = z.map((up) => corners.map((it) => new Vector3(...it, up)));
      const posts = low.map((foot, index) => [foot, high[index] ?? foot]);
      for (const points of [...[low, high].map((ring) => [...ring, ...ring.slice(0, 1)]), ...posts])
        lines.add(points, new Color(color));
    }
    robots.forEach(({ flies, start, goal = start, waypoints }) => {
      if (!flies || crowdingOf(robots.length) > 1) return;
      for (const pose of [start, goal, ...waypoints]) {
        const foot = new Vector3(...pose.position, brush.orbit?.floor);
        lines.add([foot, placeOf(pose)], new Color(brush.colors.obstacleEdge));
      }
    });
    const geometry = lines.thin();
    this.#draw(brush, scene, [
      ...this.#seen(this.#setting(scene).fixed),
      new LineSegments(geometry, materials.line),
      ...(hasMoving(scene) ? [] : this.#plan(brush, picture)),
    ]);
    geometry.dispose();
  }

  /** The bodies and the other obstacles at one time, over the still picture. */
  drawMoment(brush: Brush, picture: Picture, cast: Actor[], seconds: number): void {
    // The canvas is also drawn again for a mere move of the pointer.
    const { scene, robots, motion, standing, pushed } = picture;
    this.#moment.draw(brush, [scene, robots, motion, standing, pushed, seconds], (layer) =>
      this.#renderMoment(layer, picture, cast, seconds),
    );
  }

  #renderMoment(brush: Brush, picture: Picture, cast: Actor[], seconds: number): void {
    const { scene } = picture;
    const placed = movingAt(scene, seconds);
    const moving = new Scenery(this.#makers.moving(placed, this.#setting(scene).room));
    const bodies = new BodyMeshes(brush, cast);
    this.#draw(brush, scene, [
      this.#screening(scene),
      ...this.#seen(moving),
      ...bodies.objects,
      ...(hasMoving(scene) ? this.#plan(brush, picture) : []),
    ]);
    moving.dispose();
    bodies.dispose();
  }

  drawThreads(brush: Brush, scene: Scenario, runs: { paths: Pose[][] }[], opacity: number): void {
    if (opacity < FAINTEST) return;
    const geometry = this.#threads.get([runs, brush.colors], () => {
      const lines = new Lines();
      for (const { paths } of runs)
        paths.forEach((poses, robot) =>
          lines.add(poses.map(placeOf), new Color(robotColor(robot))),
        );
      return lines.thin();
    });
    materials.thread.opacity = opacity;
    this.#draw(brush, scene, [
      this.#screening(scene),
      new LineSegments(geometry, materials.thread),
    ]);
  }

  /** Draws flat things over the still picture, but not over its obstacles. */
  drawOnFloor(brush: Brush, scene: Scenario, draw: (brush: Brush) => void): void {
    const { fixed } = this.#setting(scene);
    if (fixed.solids.length === 0) return draw(brush);
    this.#floor.drawing.draw(brush, [draw], (layer) => {
      isolated(layer, () => draw(layer));
      layer.context.globalCompositeOperation = "destination-out";
      this.#floor.cover.draw(layer, [scene], (it) => this.#draw(it, scene, this.#seen(fixed)));
    });
  }

  /** Whether a fixed obstacle stands between the eye and a place. */
  isHidden(view: Viewport, scene: Scenario, pose: Pose): boolean {
    const sight = new Ray(placeOf(pose), axesOf(view)[2]);
    return firstHit(this.#setting(scene).fixed.solids, sight) >= 0;
  }

  /** The index of the obstacle that is seen at a pixel, or -1. */
  obstacleUnder(view: Viewport, scene: Scenario, [x, y]: Point, seconds: number): number {
    const { center, level, scale, width, height } = view;
    const [right, up, toward] = axesOf(view);
    const origin = new Vector3(...center, level)
      .addScaledVector(right, (x - width / 2) / scale)
      .addScaledVector(up, (height / 2 - y) / scale)
      .addScaledVector(toward, this.#depth(view, scene));
    const placed = (scene.obstacles ?? []).map((obstacle) => obstacleAt(obstacle, seconds));
    const solids = this.#makers.picked(placed, this.#setting(scene).room);
    return firstHit(solids, new Ray(origin, toward.negate()));
  }
}
