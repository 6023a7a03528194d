// Many runs of one plan under random noise.
import type { Margin, Scenario, Survey } from "../core/types";
import { robotsOf, type Pose } from "../state/scene";
import { posesOf } from "../view/motion";
import type { CoreWorker } from "../worker/client";

/** What every robot did in one rollout. */
export interface Run {
  paths: Pose[][];
  failure?: Margin | null;
}

export interface Cloud {
  /** The first few of the rollouts that `survey` counts. */
  runs: Run[];
  survey: Survey;
}

/** Steps of one robot that are drawn and that are counted: large scenes get fewer runs. */
const BUDGET = { drawn: 24_000, counted: 500_000 };

const within = (least: number, value: number, most: number) =>
  Math.max(least, Math.min(Math.floor(value), most));

function rows(values: Float32Array, width: number): Float32Array[] {
  const row = (_: unknown, at: number) => values.subarray(at * width, (at + 1) * width);
  return Array.from({ length: values.length / width }, row);
}

/** Runs the plan of `scene` that `worker` holds. */
export async function loadCloud(worker: CoreWorker, scene: Scenario): Promise<Cloud> {
  const size = scene.agents.length * scene.steps;
  const counted = 50 * within(1, BUDGET.counted / size / 50, 10);
  const { traces, survey } = await worker.call(
    "cloud",
    within(2, BUDGET.drawn / size, 48),
    counted,
  );
  const robots = robotsOf(scene);
  const runs = traces.map(({ states, failure }) => ({
    paths: robots.map((robot, index) =>
      posesOf(robot, rows(states[index] ?? new Float32Array(), robot.model.states.length)),
    ),
    failure,
  }));
  return { runs, survey };
}
