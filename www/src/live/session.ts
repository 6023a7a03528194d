// One run of the live mode: people walk here, the loop steps in a worker, and schedules are found in another.
import type { Mover, Point, Scenario } from "../core/types";
import { halfWidth } from "../state/body";
import { isFixed } from "../state/keyframes";
import { shadowOf, type Flat } from "../state/obstacle";
import { robotsOf, type Pose, type Robot } from "../state/scene";
import { boundsOfFloor } from "../view/bounds";
import { posesOf } from "../view/motion";
import { expectedAt } from "../view/movers";
import { CoreWorker } from "../worker/client";
import type { Tick } from "./calls";
import { Orders } from "./orders";
import { People } from "./people";
import { replayed, type Recording } from "./recording";
import { counted, NOTHING_YET, type Tally } from "./tally";

/** A person's radius, in those of the scene's smallest robot. */
const PERSON_SIZE = 0.8;

/** One step, from its start to its end. */
export interface LiveFrame extends Tick {
  scene: Scenario;
  robots: Robot[];
  poses: Pose[][];
  movers: [Mover, Mover][];
  /** On the clock of the scene's moving obstacles. */
  time: number;
  tally: Tally;
}

export class Session {
  #driver = new CoreWorker();
  #scheduler = new CoreWorker();
  #orders: Orders;
  #people: People;
  #begun: Promise<void>;
  #last?: LiveFrame;
  #answer?: string;
  #isScheduling = false;

  /** Of a resolved scenario. */
  constructor(
    scene: Scenario,
    readonly recording?: Recording,
  ) {
    const sizes = robotsOf(scene)
      .map(halfWidth)
      .filter((it) => it > 0);
    this.#people = new People(sizes.length > 0 ? PERSON_SIZE * Math.min(...sizes) : 0.1);
    this.#orders = new Orders(scene);
    this.#begun = this.#driver.call("beginLoop", this.#orders.scenario);
    // The first step reports it.
    this.#begun.catch(() => {});
  }

  end(): void {
    this.#driver.stop();
    this.#scheduler.stop();
  }

  #movers(scene: Scenario, robots: Robot[], pointer?: Point): [Mover, Mover][] {
    const { dt } = scene;
    const elapsed = (this.#last?.tally.steps ?? 0) * dt;
    const discs = robots.flatMap(({ start, radius, placed }, index): Flat[] =>
      placed
        ? [{ shape: "circle", center: (this.#last?.poses[index]?.[1] ?? start).position, radius }]
        : [],
    );
    const about = {
      floor: boundsOfFloor(scene),
      obstacles: scene.obstacles?.filter(isFixed).map(shadowOf) ?? [],
      robots: discs,
    };
    const written = (scene.movers ?? []).map((mover, index): [Mover, Mover] => {
      const at = (time: number) => ({
        name: `mover ${index + 1}`,
        ...mover,
        position: expectedAt(mover, time),
      });
      return [at(elapsed), at(elapsed + dt)];
    });
    const recorded = this.recording ? replayed(this.recording, elapsed, dt) : [];
    const simulated = this.#people.step(
      this.recording ? 0 : (scene.live?.people ?? 0),
      about,
      pointer,
      dt,
    );
    return [...written, ...recorded, ...simulated];
  }

  #schedule(query: string): void {
    // Only the newest query's answer is of use.
    if (this.#isScheduling) this.#scheduler.stop();
    this.#isScheduling = true;
    const keep = (answer: string) => {
      [this.#answer, this.#isScheduling] = [answer, false];
    };
    this.#scheduler.call("schedule", query).then(keep, () => {});
  }

  async step(scene: Scenario, pointer?: Point): Promise<LiveFrame> {
    await this.#begun;
    const [last, robots, answer] = [this.#last, robotsOf(scene), this.#answer];
    this.#answer = undefined;
    const arrived = new Set(
      last?.robots.filter((_, index) => last.step.arrived[index]).map(({ name }) => name),
    );
    const [changes, movers] = [
      this.#orders.next(scene, arrived),
      this.#movers(scene, robots, pointer),
    ];
    const tick = await this.#driver.call(
      "stepLoop",
      { ...changes, movers: movers.map(([now]) => now) },
      answer,
    );
    if (tick.query) this.#schedule(tick.query);
    const poses = robots.map((robot, index) =>
      posesOf(
        robot,
        tick.states.map((all) => all[index] ?? []),
      ),
    );
    const ends = robots.map((robot, index): [Robot, Pose] => [
      robot,
      poses[index]?.[1] ?? robot.start,
    ]);
    const tally = counted(
      last?.tally ?? NOTHING_YET,
      tick,
      ends,
      movers.map(([, next]) => next),
    );
    const time = last && !changes.scenario ? last.time + scene.dt : 0;
    return (this.#last = { ...tick, scene, robots, poses, movers, time, tally });
  }
}
