// How high a resolved scene reaches.
import type { Scenario } from "../core/types";
import { spanAround, spanOf, type Span } from "./obstacle";
import { robotsOf, type Robot } from "./scene";

/** Metres that pillars stand where nothing else has a height. */
const USUAL_PILLAR = 1;

const posesOf = ({ start, goal, waypoints }: Robot) => [start, goal ?? start, ...waypoints];

/** The height of the floor: that of robots on the ground, or the arena's, or 0 unless a flyer is lower. */
export function floorLevel(scene: Scenario): number {
  const team = robotsOf(scene).filter(({ placed }) => placed);
  if (team.some(({ flies }) => !flies)) return 0;
  const heights = team.flatMap(posesOf).map(({ height }) => height);
  return scene.arena?.z?.[0] ?? spanAround([0, ...heights])[0];
}

/** From the floor to the ceiling, or else to above all that has a height. Pillars are drawn so high. */
export function roomOf(scene: Scenario): Span {
  const floor = floorLevel(scene);
  const tops = [
    ...robotsOf(scene).flatMap((robot) =>
      robot.flies
        ? posesOf(robot).map(({ height }) => height + 3 * robot.radius)
        : (robot.agent.height ?? []),
    ),
    ...(scene.obstacles ?? []).flatMap((obstacle) => spanOf(obstacle)?.[1] ?? []),
  ];
  const top = scene.arena?.z?.[1] ?? spanAround(tops)[1];
  return [floor, top > floor ? top : floor + USUAL_PILLAR];
}

/** Whether the 3D view has anything to add to the top view. */
export const hasHeight = (scene: Scenario) =>
  !!scene.arena?.z ||
  !!scene.obstacles?.some(spanOf) ||
  robotsOf(scene).some(({ flies, agent }) => flies || agent.height != null);

/** Whether the top view would mislead: flyers pass over and under things, or stand above each other. */
export function needsHeight(scene: Scenario): boolean {
  const flyers = robotsOf(scene).filter(({ flies }) => flies);
  const isStacked = (which: "start" | "goal") => {
    const poses = flyers.flatMap((robot) => robot[which] ?? []);
    const heights = new Map(poses.map(({ position, height }) => [position.join(), height]));
    return poses.some(({ position, height }) => heights.get(position.join()) !== height);
  };
  return (
    flyers.length > 0 &&
    (!!scene.obstacles?.some(spanOf) || isStacked("start") || isStacked("goal"))
  );
}
