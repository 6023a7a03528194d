// Generated from the Rust types by `npm run types`.

/**
 * A message between the page and the companion.
 */
export type PageMessage = FromPage | ToPage;
export type FromPage =
  | {
      type: "beat";
    }
  | {
      type: "arm";
      plan: number;
    }
  | {
      type: "run";
    }
  | {
      type: "stop";
    }
  | {
      type: "adopt";
      scenario: string;
    }
  | {
      type: "place";
      scenario: string;
      /**
       * With lagging motors and noisy poses, in place of the scenario's noise.
       */
      physical: boolean;
    }
  | {
      type: "identify";
    }
  | {
      type: "go";
      scenario: string;
      /**
       * To the scenario's starts, in place of its goals.
       */
      to_starts: boolean;
    }
  | {
      type: "redirect";
      scenario: string;
    }
  | {
      type: "calibrate";
      scenario: string;
      runs: string[];
    }
  | {
      type: "replay";
      run: string;
    }
  | {
      type: "work";
      request: Request;
    };
export type Request =
  | {
      type: "beat";
    }
  | {
      type: "start";
    }
  | {
      type: "stop";
    }
  | {
      type: "task";
      stops: Place[];
      /**
       * Default: whichever can do it soonest.
       */
      robot: string | null;
      /**
       * Whether it goes round its stops until it is cancelled.
       */
      patrol: boolean;
    }
  | {
      type: "goal";
      robot: string;
      goal: Place;
    }
  | {
      type: "cancel";
      task: number;
    }
  | {
      type: "hurry";
      task: number;
    }
  | {
      type: "join";
      robot: string;
    }
  | {
      type: "leave";
      robot: string;
      /**
       * Whether it has been taken off the floor, so that they need not once its poses cease.
       */
      gone: boolean;
    }
  | {
      type: "people";
      people: [number, number][];
    };
export type ToPage =
  | (LabStatus & {
      type: "status";
    })
  | {
      type: "armed";
      drawing: Drawing;
    }
  | {
      type: "handed_over";
      drawing: Drawing;
    }
  | {
      type: "redirected";
      /**
       * Why the old plan runs on, or the new one stops short.
       */
      problem: string | null;
    }
  | {
      type: "identified";
      /**
       * A paragraph for each robot.
       */
      findings: string[];
      note: string;
    }
  | {
      type: "runs";
      runs: string[];
    }
  | {
      type: "new_scene";
      scenario: string;
    }
  | {
      type: "scenario";
      scenario: string;
      note: string;
    }
  | (Replay & {
      type: "replay";
    })
  | {
      type: "floor";
      scenario: string;
    }
  | {
      type: "work";
      overview: Overview | null;
    }
  | (Notice & {
      type: "event";
    })
  | {
      type: "refused";
      message: string;
    };
export type Phase = "idle" | "armed" | "running" | "stopping";
export type Driver = "rosbridge" | "crazyswarm" | "json";
export type Health = "offline" | "no_pose" | "bad_pose" | "stale_pose" | "good";
export type Cause =
  | (
      | "finished"
      | "stop_pressed"
      | "stale_pose"
      | "bad_pose"
      | "link_lost"
      | "robot_fault"
      | "page_closed"
      | "page_frozen"
      | "left_tube"
      | "signal"
    )
  | "stale_scan"
  | "pose_jump"
  | "obstructed"
  | "not_ready"
  | "miswired"
  | "companion_fault";
export type Role = ("idle" | "working") | "off" | "waiting" | "halted";
/**
 * What an input rests on, from best to worst.
 */
export type StepState = "planned" | "fallback" | "uncovered";
export type Happening =
  | ("queued" | "assigned" | "done" | "failed" | "cancelled" | "joined" | "left")
  | "reached"
  | "skipped"
  | "halted"
  | "uncovered"
  | "gain"
  | "refused"
  | "stopped";

/**
 * Where a robot is to go, in the scene.
 */
export interface Place {
  x: number;
  y: number;
  /**
   * If it is left out, any will do.
   */
  heading?: number | null;
  /**
   * The seconds to stay there.
   */
  wait: number;
}
export interface LabStatus {
  lab: string;
  demo: boolean;
  /**
   * Whether the demo's robots have physical errors.
   */
  physical: boolean;
  station: StationStatus;
  /**
   * The number of this page's newest plan, once it has been examined.
   */
  plan: number | null;
  /**
   * Of that plan while idle, and of the armed one while armed.
   */
  checks: Check[];
  /**
   * What that plan leaves unproved.
   */
  warnings: string[];
  report: Report | null;
}
export interface StationStatus {
  phase: Phase;
  /**
   * Whether the one who asked is in control.
   */
  in_control: boolean;
  /**
   * Seconds into the run, while it runs.
   */
  time: number | null;
  /**
   * The robot that is being identified.
   */
  identifying: string | null;
  robots: RobotStatus[];
}
export interface RobotStatus {
  name: string;
  driver: Driver;
  flies: boolean;
  radius: number;
  /**
   * Whether the lab has a model of it.
   */
  identified: boolean;
  health: Health;
  trouble: string | null;
  /**
   * Whether it was to stop, and its poses have not shown that it did.
   */
  restless: boolean;
  /**
   * The newest pose, in the scene.
   */
  pose: Pose | null;
  /**
   * Its age in seconds.
   */
  age: number | null;
}
/**
 * A position in metres and a heading in radians, anticlockwise from the x axis.
 */
export interface Pose {
  x: number;
  y: number;
  z: number;
  heading: number;
}
export interface Check {
  /**
   * What should be true.
   */
  label: string;
  /**
   * Why it is not; none if the check passed.
   */
  problems: string[];
  /**
   * Whether it only waits for flyers to take off.
   */
  awaited: boolean;
}
export interface Report {
  /**
   * The run's log.
   */
  log: string;
  /**
   * Why that could not be written.
   */
  log_failure: string | null;
  /**
   * Why the run ended; none while it lasts, or if the companion crashed.
   */
  stop: Stop | null;
  /**
   * False once a start, a disturbance or a tube was seen beyond its bound. The certificate then
   * did not cover the run.
   */
  within_bounds: boolean;
  /**
   * New plans that were handed over under way.
   */
  hand_overs: number;
  /**
   * The times that one robot was halted in the loop. Its braking is not proved.
   */
  halts: number;
  robots: RobotReport[];
  /**
   * The robots whose poses had not shown them at rest when the companion ended.
   */
  restless: string[];
}
/**
 * Why a run ended.
 */
export interface Stop {
  cause: Cause;
  message: string;
}
export interface RobotReport {
  name: string;
  /**
   * Steps completed.
   */
  steps: number;
  /**
   * How far it was from its start, over the start error.
   */
  start_share: number;
  /**
   * The most of its tube's width that it used at a step; above 1, it was outside.
   */
  tube_share: number;
  /**
   * The largest disturbance, over the bound that the plan assumed.
   */
  noise_share: number;
  /**
   * Steps at which the disturbance exceeded that bound.
   */
  noisy_steps: number;
}
/**
 * The scene, paths and tubes that the companion certified.
 */
export interface Drawing {
  /**
   * The resolved scenario, as JSON.
   */
  scenario: string;
  tracks: Track[];
  /**
   * Seconds into the run at which it begins.
   */
  begins: number;
}
export interface Track {
  states: number[][];
  tube_states: number[][];
  outlines: [number, number][][];
}
export interface Replay {
  drawing: Drawing;
  /**
   * For each robot of the drawing: time into the plan, x, y, z and heading.
   */
  traces: [number, number, number, number, number][][];
  report: Report;
}
/**
 * A lab at work.
 */
export interface Overview {
  robots: Worker[];
  /**
   * Those that are being done, and then the queue in order.
   */
  tasks: Task[];
  seen: Seen;
}
export interface Worker {
  name: string;
  role: Role;
  /**
   * Why it is not driven.
   */
  reason: string | null;
  /**
   * What last halted it, while it is not driven.
   */
  fault: Cause | null;
  /**
   * What its last input rested on.
   */
  proof: StepState | null;
  /**
   * Its speed for a command, over what was identified.
   */
  gain: number;
  /**
   * Where it hopes to go.
   */
  ahead: [number, number][];
  /**
   * Discs that hold its centre until it has stopped: east, north and radius.
   */
  stop: [number, number, number][];
  /**
   * What its lidar met last, thinned out.
   */
  echoes: [number, number][];
}
export interface Task {
  id: number;
  stops: Place[];
  patrol: boolean;
  /**
   * The only robot that may do it.
   */
  only_for: string | null;
  /**
   * The robot that is doing it.
   */
  robot: string | null;
  /**
   * The number of the stop that comes next, from 0.
   */
  next: number;
}
/**
 * What is in the room and not on its map.
 */
export interface Seen {
  /**
   * Each as wide as it may be now.
   */
  people: Disc[];
  things: Block[];
  /**
   * Wherever the robots that are not driven may be.
   */
  parked: Disc[];
}
export interface Disc {
  x: number;
  y: number;
  radius: number;
}
/**
 * From west to east, and from south to north.
 */
export interface Block {
  /**
   * @minItems 2
   * @maxItems 2
   */
  x: [number, number];
  /**
   * @minItems 2
   * @maxItems 2
   */
  y: [number, number];
}
export interface Notice {
  event: Happening;
  robot?: string | null;
  task?: number | null;
  message: string;
}
