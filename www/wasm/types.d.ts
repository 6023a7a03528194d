// Generated from the Rust types by `npm run types`.

/**
 * How the number of steps is chosen, where it is not given.
 */
export type Horizon = "auto";
/**
 * The set that each step's noise comes from.
 */
export type NoiseSet = "ball" | "box";
/**
 * A parameter of a model.
 */
export type Parameter = number | [number, number];
/**
 * One part of a robot's body, in the robot's frame: x is ahead, and y to the left.
 */
export type BodyPart =
  | {
      shape: "circle";
      /**
       * Its centre.
       *
       * @minItems 2
       * @maxItems 2
       */
      center: [number, number];
      /**
       * Its radius in metres.
       */
      radius: number;
      /**
       * A state that turns it further, about the robot's position.
       */
      joint?: string | null;
    }
  | {
      shape: "polygon";
      /**
       * Its corners, in either order.
       */
      points: [number, number][];
      /**
       * A state that turns it further, about the robot's position.
       */
      joint?: string | null;
    };
/**
 * A part of the floor, written as obstacles that stand still.
 */
export type Region = Obstacle | Obstacle[];
/**
 * Something solid. A circle or a polygon with no `z` is a pillar of any height.
 */
export type Obstacle =
  | {
      shape: "circle";
      /**
       * Its centre.
       *
       * @minItems 2
       * @maxItems 2
       */
      center: [number, number];
      /**
       * Its radius in metres.
       */
      radius: number;
      /**
       * Its bottom and top; default none.
       *
       * @minItems 2
       * @maxItems 2
       */
      z?: [number, number] | null;
      /**
       * Its known motion.
       */
      path?: Keyframe[];
      /**
       * The second at which it appears; default always there.
       */
      from?: number | null;
      /**
       * The second after which it is gone; default never.
       */
      until?: number | null;
    }
  | {
      shape: "polygon";
      /**
       * Its corners, in either order.
       */
      points: [number, number][];
      /**
       * Its bottom and top; default none.
       *
       * @minItems 2
       * @maxItems 2
       */
      z?: [number, number] | null;
      /**
       * Its known motion.
       */
      path?: Keyframe[];
      /**
       * The second at which it appears; default always there.
       */
      from?: number | null;
      /**
       * The second after which it is gone; default never.
       */
      until?: number | null;
    }
  | {
      shape: "sphere";
      /**
       * Its centre.
       *
       * @minItems 3
       * @maxItems 3
       */
      center: [number, number, number];
      /**
       * Its radius in metres.
       */
      radius: number;
      /**
       * Its known motion.
       */
      path?: Keyframe[];
      /**
       * The second at which it appears; default always there.
       */
      from?: number | null;
      /**
       * The second after which it is gone; default never.
       */
      until?: number | null;
    }
  | {
      shape: "hull";
      /**
       * At least four, in any order and not all in one plane.
       */
      points: [number, number, number][];
      /**
       * Its known motion.
       */
      path?: Keyframe[];
      /**
       * The second at which it appears; default always there.
       */
      from?: number | null;
      /**
       * The second after which it is gone; default never.
       */
      until?: number | null;
    };
/**
 * The diagonal of the noise matrix E.
 */
export type Noise =
  | Formula
  | {
      [k: string]: Formula;
    };
/**
 * A number, or an expression over states, inputs, parameters and the time `t`.
 */
export type Formula = number | string;
/**
 * A value for each component of a state or input.
 */
export type Vector =
  | number
  | {
      [k: string]: number;
    };
/**
 * How much of the noise a plan answers for.
 */
export type Mode = "certified" | "linearized" | "nominal";
/**
 * What a plan promises.
 */
export type Status = "certified" | "linearized" | "nominal" | "unsafe";
/**
 * Why a solve ended. It says nothing of safety, which is the [`Status`].
 */
export type Termination = "converged" | "stalled" | "budget" | "time_limit";
/**
 * The kinds of constraint.
 */
export type ConstraintKind =
  | "limit"
  | "obstacle"
  | "own"
  | "collision"
  | "proximity"
  | "sight"
  | "pair"
  | "rest"
  | "goal"
  | "mover";
/**
 * Why a robot misses a waypoint or its goal.
 */
export type MissCause =
  "time" | "obstacle" | "robot" | "no_route" | "link" | "noise" | "cost" | "unknown";
/**
 * What the solver is doing.
 */
export type Phase = "guess" | "negotiate" | "respond" | "diagnose" | "done";
/**
 * What an input rests on, from best to worst.
 */
export type StepState = "planned" | "fallback" | "uncovered";

/**
 * The values that the solver takes and gives.
 */
export interface Types {
  error: InputError;
  plan: Plan;
  progress: Progress;
  preview: Preview;
  timings: Timings;
  certificate: Certificate;
  verify_options: VerifyOptions;
  report: Report;
  trace: Trace;
  gust: Gust;
  headroom: Headroom;
  step: Step;
  intention: Intention;
  import_options: ImportOptions;
}
/**
 * Input that Leeway cannot use.
 */
export interface InputError {
  /**
   * Path of the field, such as `agents[0].limits.speed`; empty for the whole file.
   */
  field: string;
  /**
   * What is wrong.
   */
  message: string;
  /**
   * What to do about it.
   */
  cure: string;
  /**
   * Line in the file, from 1, where known.
   */
  line: number | null;
  /**
   * Column in that line, in characters from 1.
   */
  column: number | null;
  /**
   * For a field that holds an expression: the characters at fault, from 0, end excluded.
   *
   * @minItems 2
   * @maxItems 2
   */
  span: [number, number] | null;
}
/**
 * The result of a solve.
 */
export interface Plan {
  /**
   * The format's version: 1.
   */
  version: number;
  /**
   * The scenario solved, with types and defaults written out on each agent.
   */
  scenario: Scenario;
  /**
   * The options it was solved with.
   */
  options: Options;
  /**
   * What the plan promises.
   */
  status: Status;
  /**
   * Whether its tubes bound old disturbances by ellipsoids, as those of a long plan do. Otherwise
   * they are exact, and take time and memory that grow with the square of the steps.
   */
  windowed?: boolean;
  /**
   * Whether its proof also bounds remainders by affine arithmetic, which is tighter and dearer.
   */
  correlated?: boolean;
  /**
   * Whether the Nash gap fell to the tolerance.
   */
  converged: boolean;
  /**
   * Why the solve ended. Plans from before this field have none.
   */
  termination?: Termination | null;
  /**
   * How many times the game was played, diagnosis included.
   */
  plays: number;
  /**
   * Rounds of the game that were played.
   */
  rounds: number;
  /**
   * The most that one robot's best response still gains, over max(1, |its cost|); `null` if
   * the solve ended before it was measured.
   */
  nash_gap: number | null;
  /**
   * All own costs plus each pair cost once, without the tube cost. Where two robots pay
   * differently for each other, it has the mean.
   */
  potential: number;
  /**
   * The constraints with the least room, tightest first.
   */
  tightest: Margin[];
  /**
   * Whether the plan is safe, and every robot meets its waypoints and ends at its goal.
   */
  arrived: boolean;
  /**
   * How each robot with a goal or waypoints meets them.
   */
  goal_misses: GoalMiss[];
  /**
   * What is legal, but probably not meant.
   */
  warnings: Warning[];
  /**
   * Why the plan is `unsafe`.
   */
  failure?: Failure | null;
  /**
   * One entry for each robot, in the scenario's order.
   */
  agents: AgentPlan[];
}
/**
 * Robots, their goals and their surroundings. Units are metres, seconds and radians.
 */
export interface Scenario {
  /**
   * The format's version: 1.
   */
  version: number;
  /**
   * A title.
   */
  name?: string;
  /**
   * What the scene shows.
   */
  description?: string;
  /**
   * Length of a step in seconds. Default 0.1.
   */
  dt: number;
  /**
   * The number of inputs T; states run from 0 to T. Default 80.
   */
  steps: number;
  /**
   * `"auto"` lets the solver choose `steps`; the plan's scenario then holds its choice.
   */
  horizon?: Horizon | null;
  /**
   * Runge-Kutta steps within one `dt`. If it is left out the solver chooses, and the plan's
   * scenario holds its choice. A plan without it has 1.
   */
  substeps?: number | null;
  /**
   * The set that each step's noise w comes from. Default `ball`.
   */
  noise_set: NoiseSet & string;
  /**
   * Whether clearance also holds along the straight segment between steps. Default true.
   */
  between_steps: boolean;
  /**
   * Whether each robot is taken to follow its equations exactly, with noise acting all through
   * the step, and clearance, walls and state limits hold at every instant. Default false.
   */
  continuous?: boolean;
  /**
   * Whether every robot ends the plan near rest, and can brake and stay clear from anywhere in
   * its tube. Default false.
   */
  end_at_rest?: boolean;
  /**
   * Multiplies all noise, slip, noise zones, start errors and measurement errors. Default 1.
   */
  noise_factor?: number | null;
  /**
   * Whether flyers with no `downwash` may pass above one another. Default false.
   */
  stacked_flight: boolean;
  /**
   * Whether robots of one type may exchange goals. The plan's scenario holds the result.
   */
  assign_goals?: boolean;
  /**
   * A rectangle that every robot's body stays inside.
   */
  arena?: Arena | null;
  /**
   * The scenario's own models.
   */
  models?: {
    [k: string]: Model;
  };
  /**
   * Named sets of agent fields.
   */
  types?: {
    [k: string]: Agent;
  };
  /**
   * The robots.
   */
  agents: Agent[];
  /**
   * What the robots keep clear of.
   */
  obstacles?: Obstacle[];
  /**
   * People and vehicles that nobody controls.
   */
  movers?: Mover[];
  /**
   * Areas of extra noise.
   */
  noise_zones?: NoiseZone[];
  /**
   * Who follows whom.
   */
  follow?: Follow[];
  /**
   * Own constraints on pairs of robots.
   */
  pair_constraints?: PairConstraint[];
  /**
   * Costs on the distances between robots.
   */
  pair_costs?: PairCosts | null;
  /**
   * Own costs on pairs of robots.
   */
  interactions?: Interaction[];
  /**
   * Has the playground drive the robots in a real-time loop, in place of showing a plan. Nothing else reads it.
   */
  live?: Live | null;
  /**
   * What an export needs to know of the file that this was imported from.
   */
  source?: {
    [k: string]: string;
  };
}
/**
 * A rectangle of floor, or a room.
 */
export interface Arena {
  /**
   * West and east edge.
   *
   * @minItems 2
   * @maxItems 2
   */
  x: [number, number];
  /**
   * South and north edge.
   *
   * @minItems 2
   * @maxItems 2
   */
  y: [number, number];
  /**
   * Floor and ceiling, for the bodies of flyers; default none.
   *
   * @minItems 2
   * @maxItems 2
   */
  z?: [number, number] | null;
}
/**
 * Dynamics. The built-in models are written this way too.
 */
export interface Model {
  /**
   * What the model stands for.
   */
  description?: string;
  /**
   * Names of the states, in order.
   */
  states: string[];
  /**
   * Names of the inputs, in order.
   */
  inputs: string[];
  /**
   * Parameters and their defaults.
   */
  params?: {
    [k: string]: Parameter;
  };
  /**
   * Named parts of the equations; each may use those before it.
   */
  definitions?: {
    [k: string]: string;
  };
  /**
   * The time derivative of each state, over states, inputs, parameters and the time `t`.
   */
  equations: {
    [k: string]: string;
  };
  /**
   * Whether the `equations` give the next state itself, in place of its derivative. Default false.
   */
  discrete?: boolean;
  /**
   * The states that are east and north, then up for a flyer. With none, the robot has no body.
   */
  position: string[];
  /**
   * The state that is the heading in the ground plane.
   */
  heading?: string | null;
  /**
   * Units by state, input or parameter name, for display.
   */
  units?: {
    [k: string]: string;
  };
}
/**
 * One robot, or a type of robot. A field that is given replaces its type's or its default whole.
 */
export interface Agent {
  /**
   * Unique among the robots.
   */
  name?: string | null;
  /**
   * The entry of `types` that fills the fields left out.
   */
  type?: string | null;
  /**
   * `unicycle`, `dubins`, `integrator`, `quadrotor`, `car`, `car_with_trailer`, `omni`,
   * `point_mass`, or an entry of `models`.
   */
  model?: string | null;
  /**
   * Values or ranges for the model's parameters.
   */
  params?: {
    [k: string]: Parameter;
  } | null;
  /**
   * Radius of the body in metres.
   */
  radius?: number | null;
  /**
   * In place of `radius`: the circles and polygons of a ground robot's body. A resolved robot
   * has a `radius` too, which holds them all.
   */
  body?: BodyPart[] | null;
  /**
   * Of a ground robot, which then passes under what is higher. Default unlimited.
   */
  height?: number | null;
  /**
   * Of a flyer, at least 1: another flyer keeps so many times as far away above or below it as
   * beside it. Of two, the larger counts.
   */
  downwash?: number | null;
  /**
   * The first state, with 0 for components left out.
   */
  start?: {
    [k: string]: number;
  } | null;
  /**
   * The state to end in. A heading left out is free, a height left out is the start's, the
   * rest are 0.
   */
  goal?: {
    [k: string]: number;
  } | null;
  /**
   * By state name. The goal becomes a constraint: under any noise, those states end within this
   * of it.
   */
  goal_tolerance?: {
    [k: string]: number;
  } | null;
  /**
   * Under any noise, its position ends in this. What `goal` leaves out is then free.
   */
  goal_region?: Region | null;
  /**
   * In place of `goal_region`: the same for another point of its body.
   */
  body_goal?: BodyGoal | null;
  /**
   * With an automatic horizon: the first and the last second at which the plan may end.
   *
   * @minItems 2
   * @maxItems 2
   */
  goal_time?: [number, number] | null;
  /**
   * Goals on the way, in order.
   */
  waypoints?: Waypoint[] | null;
  /**
   * A reference path to drive along, which may have walls.
   */
  lane?: Lane | null;
  /**
   * Bounds by state or input name.
   */
  limits?: {
    /**
     * @minItems 2
     * @maxItems 2
     */
    [k: string]: [number | null, number | null];
  } | null;
  /**
   * Further bounds that hold for a while.
   */
  timed_limits?: TimedLimits[] | null;
  /**
   * Own inequalities over states, inputs, parameters and the time `t`.
   */
  constraints?: string[] | null;
  /**
   * The diagonal of E, per step: the next state is f(x, u) + E(x, u) w.
   */
  noise?: Noise | null;
  /**
   * Rows by state name of a full matrix that is added to E; entries left out are 0.
   */
  noise_matrix?: {
    [k: string]: Formula[];
  } | null;
  /**
   * Says that the noise is in truth Gaussian with zero mean, and that E is so many standard deviations of it: its
   * covariance is E Eᵀ over the square of this. The summary then gives the probability of the promise.
   */
  noise_sigmas?: number | null;
  /**
   * Noise in proportion to the distance driven, in place of the default `noise`.
   */
  slip?: Slip | null;
  /**
   * The true start is `start` + diag(`start_error`) w.
   */
  start_error?: Vector | null;
  /**
   * The states that are measured. Default all.
   */
  measured?: string[] | null;
  /**
   * By measured state: a measurement is y = x + diag(`measurement_error`) v, with v anywhere in
   * the noise set, anew at each step.
   */
  measurement_error?: Vector | null;
  /**
   * Whole steps: the input at step t uses measurements up to step t − `delay`.
   */
  delay?: number | null;
  /**
   * With `end_at_rest`: the seconds that its last speeds may take to fall to zero, even where its
   * equations would stop it sooner. Default 0.
   */
  stop_time?: number | null;
  /**
   * What the robot minimises.
   */
  cost?: Cost | null;
  /**
   * Weights of the tube cost, which shape the controller.
   */
  feedback?: Feedback | null;
}
/**
 * Where a moving obstacle is at one time. Its offset and turn change steadily between keyframes, and
 * it rests before the first and after the last.
 */
export interface Keyframe {
  /**
   * When, in seconds.
   */
  time: number;
  /**
   * The shift from the place where the obstacle is drawn. Default none.
   *
   * @minItems 2
   * @maxItems 2
   */
  offset: [number, number];
  /**
   * Radians by which it is turned about the origin of its own points, before the shift. Default 0.
   */
  turn?: number;
}
/**
 * A region for another point of the body than the robot's position.
 */
export interface BodyGoal {
  /**
   * Metres ahead and to the left of the position.
   *
   * @minItems 2
   * @maxItems 2
   */
  point: [number, number];
  /**
   * Where that point ends, under any noise.
   */
  region: Region;
}
/**
 * A goal on the way.
 */
export interface Waypoint {
  /**
   * When, in seconds; rounded to the nearest step. If it is left out, which in Rust is infinity, the solver
   * chooses, and the plan's scenario holds its choice.
   */
  time?: number;
  /**
   * The components to reach; those left out are free.
   */
  state: {
    [k: string]: number;
  };
  /**
   * Under any noise, its position is then within so many metres of those that `state` names.
   */
  within?: number | null;
}
/**
 * A reference path for one robot. Unless it is closed, it goes straight on beyond both ends.
 */
export interface Lane {
  /**
   * The corners of its middle, in the order of driving.
   */
  points: [number, number][];
  /**
   * With this, a wall runs half of it to either side from the first point to the last, and the
   * robot's body touches neither. Other robots pass through them.
   */
  width?: number | null;
  /**
   * The speed that `cost.lane_speed` draws the robot to, in m/s.
   */
  speed?: number | null;
  /**
   * Whether the last point joins the first. Default false.
   */
  closed?: boolean;
  /**
   * Of a closed lane: the laps to drive, from the start's own place on it.
   */
  laps?: number | null;
}
/**
 * Bounds that hold at the steps within a span of time, on top of `limits`.
 */
export interface TimedLimits {
  /**
   * First second; default the start.
   */
  from?: number | null;
  /**
   * Last second; default the end.
   */
  until?: number | null;
  /**
   * Bounds by state or input name.
   */
  limits: {
    /**
     * @minItems 2
     * @maxItems 2
     */
    [k: string]: [number | null, number | null];
  };
}
/**
 * The most that a ground robot slips; those left out are 0. Each is a bound of its own, in the
 * robot's frame: all may be met at once, and at once with `noise`.
 */
export interface Slip {
  /**
   * Metres along its heading, for each metre driven.
   */
  along: number;
  /**
   * Metres across its heading, for each metre driven.
   */
  across: number;
  /**
   * Radians of its heading, for each metre driven.
   */
  heading: number;
  /**
   * Radians of its heading, for each radian turned.
   */
  turn?: number;
}
/**
 * A robot's own cost: diagonal weights, of which those left out are 0, and expressions.
 */
export interface Cost {
  /**
   * On the distance to the next waypoint or the goal, at every step but the last.
   */
  track?: Vector | null;
  /**
   * On the change of state in each step.
   */
  smooth?: Vector | null;
  /**
   * On the inputs.
   */
  effort?: Vector | null;
  /**
   * On the distance to the goal at the last step, and to each waypoint at its time.
   */
  terminal?: Vector | null;
  /**
   * On the squared Frobenius norm of E along the path.
   */
  noise_exposure?: number | null;
  /**
   * On each second until the robot arrives at its goal for good.
   */
  time?: number | null;
  /**
   * On the square of its offset from the middle of its `lane`, at every step but the last.
   */
  lane_keeping?: number | null;
  /**
   * On the square of its speed over the ground less its lane's `speed`, at those steps.
   */
  lane_speed?: number | null;
  /**
   * The reward for each metre along its lane at which it ends.
   */
  progress?: number | null;
  /**
   * An expression that is paid at every step but the last, over states, inputs, parameters, the
   * time `t`, and with a lane `lane_offset` and `lane_progress`.
   */
  running?: string | null;
  /**
   * One that is paid at the last step, where there is no input.
   */
  final?: string | null;
}
/**
 * Diagonal weights of the tube cost; those left out are 0.
 */
export interface Feedback {
  /**
   * On the state error. Higher gives a thinner tube for more input.
   */
  state?: Vector | null;
  /**
   * On the input spent on correction.
   */
  input?: Vector | null;
  /**
   * On the state error at the last step.
   */
  terminal?: Vector | null;
}
/**
 * A disc whose motion is known only within bounds. No robot is moving when it touches one.
 *
 * t seconds on, its centre is within `position_error` + `velocity_error` t + `max_accel` t² / 2 of
 * `position` + `velocity` t, and within `position_error` + `max_speed` t of `position`.
 */
export interface Mover {
  /**
   * It tells the reports of one mover from those of another.
   */
  name?: string | null;
  /**
   * In metres. Default 0.25.
   */
  radius: number;
  /**
   * Where its centre was seen.
   *
   * @minItems 2
   * @maxItems 2
   */
  position: [number, number];
  /**
   * In m/s. Default none.
   *
   * @minItems 2
   * @maxItems 2
   */
  velocity: [number, number];
  /**
   * The most that `position` is off, in metres. Default 0.
   */
  position_error: number;
  /**
   * The most that `velocity` is off, in m/s. Default 0.
   */
  velocity_error?: number | null;
  /**
   * In m/s². If it is left out and `max_speed` is given, only that bound is used.
   */
  max_accel?: number | null;
  /**
   * In m/s.
   */
  max_speed?: number | null;
}
/**
 * A bell of extra noise, added to every diagonal entry of E.
 */
export interface NoiseZone {
  /**
   * Its centre.
   *
   * @minItems 2
   * @maxItems 2
   */
  center: [number, number];
  /**
   * Its standard deviation in metres.
   */
  sigma: number;
  /**
   * The noise added at the centre, per step.
   */
  peak: number;
}
/**
 * A link in the ground plane that binds both robots.
 */
export interface Follow {
  /**
   * Name of the robot behind.
   */
  follower: string;
  /**
   * Name of the robot ahead.
   */
  leader: string;
  /**
   * The most distance between their centres, in metres.
   */
  max_distance?: number | null;
  /**
   * The leader stays within this angle of the follower's heading, either side.
   */
  half_angle?: number | null;
}
/**
 * An own inequality on two robots.
 */
export interface PairConstraint {
  /**
   * Name of the robot whose states and inputs are written `a.x`.
   */
  a: string;
  /**
   * Name of the robot whose states and inputs are written `b.x`.
   */
  b: string;
  /**
   * The inequality, such as `a.x - b.x <= 2`; it may use the time `t`.
   */
  constraint: string;
}
/**
 * Costs on the ground-plane distance between two robots, summed over the steps.
 */
export interface PairCosts {
  /**
   * Reward for distance from every other robot. Default 0.
   */
  spread: number;
  /**
   * Price of distance between a leader and its follower. Default 0.
   */
  cohesion: number;
  /**
   * The power of the distance: 1, or the default 2.
   */
  power: number;
}
/**
 * What two robots pay for each other's states and inputs. The two need not pay alike.
 */
export interface Interaction {
  /**
   * Name of the robot whose states and inputs are written `a.x`.
   */
  a: string;
  /**
   * Name of the robot whose states and inputs are written `b.x`.
   */
  b: string;
  /**
   * What the first pays.
   */
  a_pays?: Payment | null;
  /**
   * What the second pays.
   */
  b_pays?: Payment | null;
}
/**
 * Expressions over two robots, which may use the time `t`, and `a.lane_offset` and `a.lane_progress`
 * of a robot with a lane.
 */
export interface Payment {
  /**
   * Paid at every step but the last.
   */
  running?: string | null;
  /**
   * Paid at the last step, where there are no inputs.
   */
  final?: string | null;
}
/**
 * The playground's live mode.
 */
export interface Live {
  /**
   * How many simulated people stroll about.
   */
  people: number;
  /**
   * Whether robots that have arrived go back, and so on for ever.
   */
  shuttle: boolean;
}
/**
 * Options of a solve. Start from [`Options::default`] and set fields.
 */
export interface Options {
  /**
   * Default `certified`.
   */
  mode: Mode & string;
  /**
   * The paper's α, in (0, 1]: the share of its best response that a robot takes. Default 1;
   * less is gentler and slower.
   */
  alpha: number;
  /**
   * The paper's K: the most rounds of best response. Default 50.
   */
  max_rounds: number;
  /**
   * The paper's ε: the Nash gap at which the game has converged. Default 0.001.
   */
  tolerance: number;
  /**
   * Seconds after which the best plan so far is returned. Default none; with one, the result
   * depends on the machine.
   */
  time_limit: number | null;
  /**
   * Whether each controller is an LQR that the constraints do not shape. The plan then has `gains`, which
   * take far less memory than a `response`, and wider tubes. Default false.
   */
  fixed_gains?: boolean;
}
/**
 * The room that one constraint has at its tightest step.
 */
export interface Margin {
  /**
   * The kind of constraint.
   */
  kind: ConstraintKind;
  /**
   * The constraint in words, such as "clearance between east and west".
   */
  label: string;
  /**
   * Names of the robots that it binds.
   */
  agents: string[];
  /**
   * The step.
   */
  step: number;
  /**
   * The time of that step in seconds.
   */
  time: number;
  /**
   * Where the first robot is then, east and north.
   *
   * @minItems 2
   * @maxItems 2
   */
  position: [number, number];
  /**
   * Room to spare; negative if the constraint is broken.
   */
  margin: number;
  /**
   * The unit of `margin`, such as "m". A typed constraint has none.
   */
  unit?: string | null;
}
/**
 * How a robot's nominal path meets its waypoints and its goal.
 */
export interface GoalMiss {
  /**
   * The robot's name.
   */
  agent: string;
  /**
   * How far from its goal it ends, in metres; without a goal, how far it passes from its last
   * waypoint.
   */
  distance: number;
  /**
   * Whether it meets every waypoint and ends at its goal, in every state that they name.
   */
  reached: boolean;
  /**
   * The second from which it stays within the tolerances of its goal, if it ends there.
   */
  arrival_time?: number | null;
  /**
   * What it misses, in order of time.
   */
  missed?: StateMiss[];
  /**
   * Why it misses.
   */
  cause?: MissCause | null;
  /**
   * What it misses and why, in sentences.
   */
  message?: string | null;
  /**
   * What would help, if anything is known to.
   */
  cure?: string | null;
}
/**
 * One thing that a goal or waypoint asks for, and the plan does not meet.
 */
export interface StateMiss {
  /**
   * The index of the waypoint; `null` for the goal.
   */
  waypoint: number | null;
  /**
   * The state's name; `null` for the position.
   */
  state: string | null;
  /**
   * How far off it is, in the state's unit or in metres.
   */
  offset: number;
  /**
   * The largest offset that counts as met.
   */
  tolerance: number;
}
/**
 * Something legal that deserves a second look.
 */
export interface Warning {
  /**
   * Path of the field, such as `agents[0].start.heading`.
   */
  field: string;
  /**
   * What it means as written, and what to write if that was not meant.
   */
  message: string;
}
/**
 * Why no safe plan was found.
 */
export interface Failure {
  /**
   * The robots, constraint and time that failed, as a sentence.
   */
  message: string;
  /**
   * What to try, as a sentence.
   */
  cure: string;
  /**
   * The constraint that failed, if one did.
   */
  at: Margin | null;
  /**
   * The largest share of the noise and start error, of those tried, at which a plan was
   * found; 0 if only without noise, `null` if none was.
   */
  noise_fraction: number | null;
}
/**
 * One robot's part of a plan, with n states, m inputs and T steps.
 */
export interface AgentPlan {
  /**
   * The robot's name.
   */
  name: string;
  /**
   * The nominal states z, (T+1) by n.
   */
  states: number[][];
  /**
   * The nominal inputs v, T by m.
   */
  inputs: number[][];
  /**
   * Bounds on the deviation from them; none in a nominal plan.
   */
  tube?: Tube | null;
  /**
   * `response[t][j]`, for j up to t, is the input at step t in answer to the disturbance at
   * step j: m by n, row by row.
   */
  response?: number[][][] | null;
  /**
   * In place of `response` where state feedback is the same law: m by n for each step. With an
   * `observer` they act on its estimate.
   */
  gains?: number[][] | null;
  /**
   * For a robot with sensors, the estimator's gain on each step's p measurements: n by p.
   */
  observer?: number[][] | null;
}
/**
 * Bounds on the size of each component's deviation from the nominal.
 */
export interface Tube {
  /**
   * (T+1) by n.
   */
  states: number[][];
  /**
   * T by m.
   */
  inputs: number[][];
}
/**
 * The state of a solve after its last step.
 */
export interface Progress {
  /**
   * What comes next.
   */
  phase: Phase;
  /**
   * How many first guesses were given up before this one.
   */
  attempt: number;
  /**
   * Rounds played from this first guess.
   */
  round: number;
  /**
   * The potential of the current paths.
   */
  potential: number;
  /**
   * How far the worst constraint is broken, relative to its scale; 0 if none is.
   */
  violation: number;
  /**
   * The largest gain in the last round of best responses, if there was one.
   */
  nash_gap: number | null;
  /**
   * Whether it holds a plan that keeps every constraint, to finish with if it is stopped.
   */
  feasible: boolean;
}
/**
 * One robot's current plan, for drawing. It is not proved.
 */
export interface Preview {
  /**
   * The nominal states, (T+1) by n.
   */
  states: number[][];
  /**
   * For each step, a polygon round the places that its centre can reach in the ground plane.
   */
  outlines: [number, number][][];
}
/**
 * Seconds spent in each part of a solve.
 */
export interface Timings {
  /**
   * Compiling the scenario and finding first paths.
   */
  guess: number;
  /**
   * Paths, while negotiating.
   */
  trajectories: number;
  /**
   * Controllers and tubes, while negotiating.
   */
  tubes: number;
  /**
   * Best responses, which also measure the Nash gap.
   */
  responses: number;
  /**
   * The proof.
   */
  certificate: number;
}
/**
 * What can be proved of a plan.
 */
export interface Certificate {
  /**
   * The status that the plan claims if that holds, else `unsafe`. An `unsafe` plan is tried in
   * the mode that it was solved in.
   */
  status: Status;
  /**
   * Why it does not hold.
   */
  failure: Failure | null;
  /**
   * The constraints with the least room, tightest first.
   */
  tightest: Margin[];
  /**
   * The least margin over time of each kind of constraint in the scenario.
   */
  margins: MarginSeries[];
  /**
   * Each robot's tube; all zero for a nominal plan.
   */
  tubes: Tube[];
  /**
   * For each robot and step, a polygon that holds every place its centre can reach in the
   * ground plane.
   */
  outlines: [number, number][][][];
  /**
   * The claims of an older plan that its proof never covered and that do not count, a sentence
   * each. The status is for the rest.
   */
  lapsed?: string[];
}
/**
 * The least margin of one kind of constraint, step by step.
 */
export interface MarginSeries {
  /**
   * The kind.
   */
  kind: ConstraintKind;
  /**
   * One for each step from 0 to T; `null` where no constraint of the kind applies. In a large
   * scene, a clearance of more than four radii is given as that.
   */
  values: (number | null)[];
}
/**
 * Options of [`verify`]. Start from [`VerifyOptions::default`] and set fields.
 */
export interface VerifyOptions {
  /**
   * The number of rollouts under random noise. Default 1000.
   */
  rollouts: number;
  /**
   * Picks the noise. Default 0.
   */
  seed: number;
  /**
   * Seconds after which no more rollouts begin. The proof is always finished. Default none.
   */
  time_limit?: number | null;
}
/**
 * The outcome of [`verify`](super::verify()).
 */
export interface Report {
  /**
   * Whether nothing was found wrong.
   */
  passed: boolean;
  /**
   * What was proved now: the status that the plan claims if that holds, else `unsafe`.
   */
  status: Status;
  /**
   * The status that the plan claims. Only a report that was stored without it has none.
   */
  claimed: Status | null;
  /**
   * The claims of an older plan that its proof never covered and that do not count, a sentence
   * each. All else is about the rest.
   */
  lapsed: string[];
  /**
   * Whether the time limit came before every rollout was run. The surveys count those that were.
   */
  cut_short: boolean;
  /**
   * Whether the plan is not `unsafe`, and every nominal path meets its waypoints and goal. A
   * plan that does not claim so passes without.
   */
  arrived: boolean;
  /**
   * How each robot's nominal path meets them, judged afresh. Causes are not looked for.
   */
  goal_misses: GoalMiss[];
  /**
   * What was found wrong, a sentence each.
   */
  problems: string[];
  /**
   * The rollouts under random noise.
   */
  random: Survey;
  /**
   * The rollouts under noise aimed at the tightest constraints and at the tubes' edges.
   */
  adversary: Survey;
}
/**
 * What happened in a number of rollouts.
 */
export interface Survey {
  /**
   * How many were run.
   */
  rollouts: number;
  /**
   * How many broke a constraint.
   */
  failures: number;
  /**
   * The chance of that under random noise; `null` for the adversary, or with no rollouts.
   */
  failure_rate: Rate | null;
  /**
   * In how many a state or input left its tube.
   */
  tube_escapes: number;
  /**
   * The least room that each kind of constraint had in any of them.
   */
  least_margins: Margin[];
  /**
   * The constraint that broke first, in the first rollout that failed.
   */
  first_failure: Margin | null;
  /**
   * How far from its goal each robot with one ended.
   */
  goal_misses: GoalMisses[];
}
/**
 * A chance estimated from a count, with its 95% Wilson interval.
 */
export interface Rate {
  /**
   * The share that was counted, from 0 to 1.
   */
  estimate: number;
  /**
   * The low end of the interval.
   */
  low: number;
  /**
   * The high end of the interval.
   */
  high: number;
}
/**
 * One robot's distance from its goal at the last step, over many rollouts.
 */
export interface GoalMisses {
  /**
   * The robot's name.
   */
  agent: string;
  /**
   * The mean, in metres.
   */
  mean: number;
  /**
   * The largest, in metres.
   */
  worst: number;
}
/**
 * One rollout of all robots.
 */
export interface Trace {
  /**
   * One entry for each robot, in the scenario's order.
   */
  agents: AgentTrace[];
  /**
   * The constraint that broke first, at its first broken step.
   */
  failure: Margin | null;
  /**
   * Whether a state or input left its tube.
   */
  escaped: boolean;
  /**
   * In a worst case: the constraint that the noise was aimed at, and the room it had left.
   */
  target: Margin | null;
}
/**
 * What one robot did in a rollout, with n states, m inputs and T steps.
 */
export interface AgentTrace {
  /**
   * (T+1) by n.
   */
  states: number[][];
  /**
   * T by m.
   */
  inputs: number[][];
}
/**
 * A spell of noise that drives one robot in a direction.
 */
export interface Gust {
  /**
   * The robot's number in the scenario, from 0.
   */
  agent: number;
  /**
   * The step at which it begins.
   */
  step: number;
  /**
   * For how many steps it blows, if the plan lasts that long.
   */
  steps: number;
  /**
   * East and north. At length 1 it is the most noise that the scenario allows; longer is more.
   *
   * @minItems 2
   * @maxItems 2
   */
  push: [number, number];
}
/**
 * How much noise a scene bears, in factors as [`Scenario::with_noise_times`] takes them.
 */
export interface Headroom {
  /**
   * The largest factor at which a safe plan was found, other than one that stops short of all aims.
   * `null` if there was none.
   */
  factor: number | null;
  /**
   * The least one above that at which none was; `null` if the search ended before it met one.
   */
  fails_at: number | null;
  /**
   * What fails there.
   */
  failure: Failure | null;
  /**
   * The constraints with the least room at `factor`, tightest first.
   */
  tightest: Margin[];
  /**
   * Each factor at which a safe plan was found, rising.
   */
  levels: NoiseLevel[];
}
/**
 * A safe plan at one level of noise.
 */
export interface NoiseLevel {
  /**
   * Times the scenario's noise.
   */
  factor: number;
  /**
   * As a plan has it.
   */
  potential: number;
  /**
   * Whether every robot meets its waypoints and ends at its goal.
   */
  arrived: boolean;
  /**
   * The most that any robot's position can be off its path, in metres.
   */
  widest_tube: number;
  /**
   * Whether a controller had to be optimised for feasibility, in place of the scenario's weights.
   */
  optimised: boolean;
}
/**
 * The answer of one step. Each list has an entry for each robot.
 */
export interface Step {
  /**
   * To hold for the next `dt`. They are within the limits.
   */
  inputs: number[][];
  /**
   * The worst of `states`.
   */
  state: StepState;
  /**
   * Each robot's own.
   */
  states: StepState[];
  /**
   * Why the first robot in that state is not `planned`; or else a bound that was broken in this step.
   */
  reason: string | null;
  /**
   * Whether the robot has done its task, and is at its goal if it has one.
   */
  arrived: boolean[];
  /**
   * How far its measurement lay from what was expected, over all that noise and sensor error could explain.
   * It is 0 for a robot that is measured exactly.
   */
  noise_shares: number[];
  /**
   * The share of its last plan's tube that the measurement took. Above 1, either share is a broken bound.
   */
  tube_shares: number[];
}
/**
 * What a robot means to do, for a picture.
 */
export interface Intention {
  /**
   * Its name.
   */
  name: string;
  /**
   * Where it hopes to be at each step that it looks ahead. Nothing is proved of that.
   */
  ahead: [number, number][];
  /**
   * Discs that hold its centre at each step until it has stopped: east, north and radius.
   */
  stop: [number, number, number][];
  /**
   * The seconds until it stands, if it keeps to that.
   */
  stop_time: number;
}
/**
 * Options of an import. One that does not apply to the file is an error.
 */
export interface ImportOptions {
  /**
   * Take only the first so many robots. Default all. On a race track, the number of cars; default 1.
   */
  robots: number | null;
  /**
   * Metres to a pixel; a floor plan needs it.
   */
  scale: number | null;
  /**
   * The metres by which an image's walls may grow, to need fewer obstacles. Default 0.1, or
   * a hundredth of the map's longer side if that is less. For an OctoMap the default is one cell,
   * or none if a cell is over 0.1.
   */
  simplify: number | null;
  /**
   * Removes each speck of an image that stands free, and is no longer than so many metres.
   */
  despeckle: number | null;
  /**
   * The laps of a race track. Default 1.
   */
  laps: number | null;
}
