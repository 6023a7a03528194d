//! Every tuned number of the solver, with its unit and what it trades. None bears on the proof:
//! a poor value can cost time or lose a plan, but cannot certify a wrong one. They were tuned on
//! the seeded scenes of the tests and the benchmark.

/// How much one solve may do.
pub(crate) mod strategy {
    /// Plays in all, and those of them that may seek a plan to the goals. More finds rare plans.
    pub const MOST_PLAYS: usize = 20;
    pub const SEEKING_PLAYS: usize = 13;
    /// Plays after which a safe plan will do, though it leaves a robot stuck.
    pub const MOST_WHEN_SAFE: usize = 5;
    /// The budget: this work, and that of so many rounds. More finds rare plans, and fails slower.
    pub const LEAST_WORK: u64 = 30_000_000;
    pub const ROUNDS: u64 = 150;
    /// It is at least so many times the work of the first play.
    pub const FIRST_PLAYS: u64 = 5;
    /// The share of it that may go into seeking a plan. The rest is for improving it, and for diagnosis.
    pub const SEEKING_SHARE: f64 = 0.65;
    /// The most work that goes into improving a safe plan, for each round that the options allow. More
    /// lets a large scene converge.
    pub const IMPROVEMENT: u64 = 6_000_000;
    /// Seconds of a time limit that are kept for proving and writing the plan, for each entry of each
    /// robot's [A B] at each step. More overruns less on a slow machine, and searches less.
    pub const FINISHING: f64 = 3.5e-7;
}

/// What things count as, where a step of a Riccati sweep counts as the square of the stage's width.
/// They were fitted to times.
pub(crate) mod work {
    /// A row in a Newton step, and the factor on that for a shaped body.
    pub const ROW: u64 = 10;
    pub const SHAPED: u64 = 6;
    /// The sweeps of a Newton step under a price on time.
    pub const HURRY: u64 = 4;
    /// In a tube: the steps whose columns take as long as a sweep; the sweeps of its remainders if it
    /// is continuous; and the steps that its stop is worth.
    pub const COLUMNS: u64 = 80;
    pub const FLOW: u64 = 6;
    pub const CORRELATIONS: u64 = 2;
    pub const STOP: u64 = 400;
    /// A node of a roadmap, and an expansion in a search through traffic.
    pub const NODE: u64 = 10;
    pub const EXPANSION: u64 = 60;
}

/// The order in which the game is opened.
pub(crate) mod openings {
    /// More finds rare plans, and fails slower.
    pub const MOST_SCHEDULES: usize = 4;
    /// Steps beyond which a tour of waypoints among obstacles is scheduled first. Fewer is surer, and often dearer.
    pub const LONG_TOUR: usize = 300;
    /// Robots that each get to go first, in a search for more equilibria. More finds more, and is slower.
    pub const MOST_LEADERS: usize = 8;
    /// The first penalty on a schedule or an earlier plan, times the usual. Higher keeps their passing
    /// order, and converges slower.
    pub const ORDERED_PENALTY: f64 = 1000.0;
    /// Room kept from obstacles on a second try, times the usual. More avoids narrow ways.
    pub const WIDE_MARGIN: f64 = 3.0;
}

/// First guesses for one robot.
pub(crate) mod search {
    /// Share of a leg's time spent speeding up, and again slowing down. Less needs more acceleration.
    pub const RAMP: f64 = 0.15;
    /// Sideways bow of a straight leg, as a share of its length. It breaks symmetry; more costs steps.
    pub const BOW: f64 = 0.02;
    /// Radians by which a route turns at once round an obstacle. Less is shorter, and slower to find.
    pub const LARGEST_TURN: f64 = std::f64::consts::TAU / 12.0;
    /// Corners in the visibility graph, whose time goes with their square. Fewer miss long detours.
    pub const MOST_CORNERS: usize = 1500;
    /// Times the size of its start by which a robot that holds its input counts as running away. Less
    /// steadies more first paths by feedback, and keeps fewer coasting.
    pub const RUNAWAY: f64 = 1e3;
    /// Newton steps in tracking a course. More follows it better.
    pub const TRACKING_STEPS: usize = 8;
    /// Price of a radian off the heading, where 3% of the course's length off it costs 1. More keeps
    /// the gear, and cuts corners.
    pub const HEADING_WEIGHT: f64 = 10.0;
    /// In following a reference: the weight on a state other than the pose, where an input has 1;
    /// and the factor on all at the last step. More keeps to them, and strays further from the way.
    pub const STATE_WEIGHT: f64 = 0.3;
    pub const FINAL_WEIGHT: f64 = 20.0;
    /// The share of the weight on its place that a robot which must tilt is first steered with. More tips it over.
    pub const ROUGH_SHARE: f64 = 0.003;
    /// The share of its accelerations at which a flyer that tilts is scheduled. The same motors must turn it, so more tips it over.
    pub const TILTING_SHARE: f64 = 0.5;
    /// The share of its turn rates with which a robot comes upright. More falls less, and leaves feedback less.
    pub const RIGHTING_SHARE: f64 = 0.8;
    /// The same in space, where it is also the share of the thrust's range.
    pub const SPACE_RIGHTING_SHARE: f64 = 0.9;
    /// What a second in reverse counts as. More turns round for shorter trips.
    pub const REVERSE_PRICE: f64 = 1.5;
    /// Share of a car's sharpest curve that is planned with. More fits tighter spots, and leaves
    /// feedback less.
    pub const CURVATURE_SHARE: f64 = 0.85;
    /// The most ground over which a track is smoothed, in body radii or in turning radii. More
    /// allows higher speeds, and cuts corners.
    pub const SMOOTHED_RADII: f64 = 3.5;
    pub const SMOOTHED_TURNING_RADII: f64 = 1.2;
    /// In braking: the Newton steps, and the weight on the rate of a state other than the position,
    /// whose own is 1. More weight stops more gently.
    pub const BRAKING_STEPS: usize = 20;
    pub const CALM: f64 = 1e-4;
    /// Newton steps on each of a robot's candidate paths. More picks the best more surely.
    pub const LONE_STEPS: usize = 10;
    /// Times that a candidate which still improves is resumed, while the best falls short of the goal.
    pub const LONE_RESUMPTIONS: usize = 4;
}

/// The graph of a disc that turns on the spot.
pub(crate) mod roadmap {
    /// The side of a cell, in radii. Less finds more ways past others, in time that goes with its square.
    pub const CELL_RADII: f64 = 1.2;
    /// The same in space, where the time goes with its cube.
    pub const SPACE_CELL_RADII: f64 = 1.8;
    /// Beyond so many, or a third as many in space, far obstacles are left out and then cells grow. More takes memory.
    pub const MOST_NODES: f64 = 1e6;
    /// A robot whose cells would grow beyond so many radii is not scheduled. More takes memory.
    pub const COARSEST_CELL_RADII: f64 = 20.0;
    /// Room that a body likes to have beyond its tube, in radii. More is easier to track, and slower.
    pub const COMFORT: f64 = 0.1;
    /// Share of the needed room by which a move may clip a corner. More finds narrower doors.
    pub const CLIPPING: f64 = 0.25;
    /// The same in space, where larger cells lie further from the middle of a window.
    pub const SPACE_CLIPPING: f64 = 0.75;
    /// What a move that touches a wall would cost extra, times its length. More prefers wide ways.
    pub const TIGHT_PRICE: f64 = 3.0;
    /// What a second of turning costs extra. More gives straighter tracks.
    pub const TURN_PRICE: f64 = 0.1;
    /// Share of a move's time in which it can turn without stopping. More is quicker, and strays more.
    pub const TURN_IN_PASSING: f64 = 0.85;
    /// Factor on the cost to go. More searches less, and arrives later.
    pub const GREED: f64 = 1.08;
}

/// The graph of a car or a shaped body.
pub(crate) mod lattice {
    /// More rounds a move's end less, in time and memory that go with its square.
    pub const CELLS_IN_A_MOVE: f64 = 2.5;
    /// The shortest move, in radii. Less fits tighter spots, and is slower to search.
    pub const LEAST_MOVE_RADII: f64 = 2.0;
    /// Radians of slip that a move of twice the length is worth. More keeps curves sharp.
    pub const STRETCH_PRICE: f64 = 0.25;
    /// Notches that one move turns by at most. More is nimbler, and slower to search.
    pub const SHARPEST: f64 = 3.0;
    /// Share of a joint's range that is planned with. More leaves feedback less.
    pub const JOINT_SHARE: f64 = 0.85;
    /// What a move that touches a wall costs extra, times its seconds. More prefers wide ways.
    pub const TIGHT_PRICE: f64 = 1.0;
    /// Factors on the estimates, from the goal and through traffic. More searches less, and finds
    /// longer ways.
    pub const BACKWARD_GREED: f64 = 1.15;
    pub const GREED: f64 = 1.4;
    /// Of the search from the goal. More finds longer manoeuvres, and fails slower.
    pub const MOST_EXPANSIONS: usize = 1_000_000;
}

/// The search for a robot whose speed matters.
pub(crate) mod drive {
    /// A car with no lane is searched so if it needs more than so many radii to stop. Less shunts less often.
    pub const CRUISING_RADII: f64 = 2.0;
    /// Shares of its top speed and of its grip that are planned with, and of that for the bends of the road
    /// itself. More leaves feedback and steering less.
    pub const SPEED_SHARE: f64 = 0.96;
    pub const GRIP_SHARE: f64 = 0.92;
    pub const BEND_SHARE: f64 = 0.92;
    /// The factor on its sharpest curve in finding a route, since a lattice rounds its moves up.
    pub const ROUTE_CURVATURE: f64 = 1.15;
    /// Lines to either side of the middle, bands of speed, and states in the beam. More finds rare gaps, and is slower.
    pub const SIDESTEPS: i32 = 5;
    pub const SPEED_BANDS: f64 = 8.0;
    pub const BEAM: usize = 60;
    /// In seconds lost: a moment of overlap, one with no room to spare, and a second off the middle; and the
    /// factor on what is missed at the end.
    pub const MEETING: f64 = 30.0;
    pub const CROWDING: f64 = 1.0;
    pub const OFF_LINE: f64 = 0.01;
    pub const MISS: f64 = 30.0;
}

/// Tracks that keep clear of each other, and their timing.
pub(crate) mod schedule {
    /// A mover's reach is cut into so many discs over the horizon, and is left out once it is so many
    /// times as wide as the mover and a robot.
    pub const MOVER_LEGS: usize = 40;
    pub const WIDEST_REACH: f64 = 8.0;

    /// Factors on the speeds, and on the room that is kept for tubes.
    #[derive(Debug, Clone, Copy)]
    pub struct Caution {
        pub speed: f64,
        pub room: f64,
    }

    /// Of one attempt after another. Slower and roomier is easier to track, and arrives later.
    pub const CAUTIONS: [Caution; 3] = [
        Caution {
            speed: 1.0,
            room: 1.0,
        },
        Caution {
            speed: 0.75,
            room: 2.0,
        },
        Caution {
            speed: 0.6,
            room: 0.5,
        },
    ];
    /// Factor on that room for a robot that has no way with it. Less tries narrower gaps.
    pub const SQUEEZE: f64 = 0.1;
    /// The room that a way must leave beside a body, in tubes. Less tries narrower gaps.
    pub const NEEDED_TUBES: f64 = 1.5;
    /// Shares of the top speeds at which robots are scheduled. More is harder to track.
    pub const SPEED_SHARE: f64 = 0.96;
    pub const LATTICE_SPEED_SHARE: f64 = 0.85;
    /// A robot with sensors tries its controller for so many steps, at this share of its speed. More
    /// steps see more of a slow drift, in time that goes with their square.
    pub const TEST_DRIVE_STEPS: usize = 64;
    pub const TEST_DRIVE_SPEED: f64 = 0.8;
    /// If its feedback leaves less than this share of a limit, the trial is ignored.
    pub const LEAST_SPEED_SHARE: f64 = 0.4;
    /// The share up to which a schedule is hurried, to fit a given horizon.
    pub const FASTEST: f64 = 0.97;
    /// So many robots use the grid that their starts and goals lie on, if its cell is within this
    /// range of radii. It is far quicker to search than a finer one, and has fewer ways to pass.
    pub const LEAST_ON_A_GRID: usize = 8;
    pub const GRID_RADII: [f64; 2] = [2.9, 5.1];
    /// Of one search through traffic. More finds rare tracks, and fails slower.
    pub const MOST_EXPANSIONS: usize = 60_000;
    /// The most robots that plan again together. More unties harder knots, and is slower.
    pub const GROUP: usize = 6;
    /// Repairs in a row that gain nothing, and expansions in all, before the rest is left to the game.
    pub const REPAIRS: usize = 60;
    pub const REPAIRING_WORK: usize = 3_000_000;
    /// Those after which robots also try to wait elsewhere than at their starts. Fewer is slower in a crowd.
    pub const BACKING_OUT: usize = 12;
    /// Tries for each robot, and expansions in all, to arrive sooner.
    pub const REFINEMENTS: usize = 6;
    pub const REFINING_WORK: usize = 100_000;
    /// Expansions that it counts as to enter one knot of a track in the traffic.
    pub const TRACK_WORK: usize = 4;
    /// A robot that loses less than this share of its time to others is not refined.
    pub const SLIGHT_DELAY: f64 = 0.05;
    /// An automatic horizon is this factor and these steps longer than the schedule, and has at least
    /// so many. More lets robots settle, and takes longer.
    pub const RESERVE: f64 = 1.02;
    pub const RESERVE_STEPS: f64 = 3.0;
    pub const LEAST_STEPS: usize = 10;
    /// The factor on a horizon that an edit outgrows. More disturbs all robots less often.
    pub const REGROWTH: f64 = 1.15;
    /// An earlier path is over where it stays within so many radii of its goal, and moves by less than
    /// so many in a step. More of either shortens the next plan, and ends further from the goal.
    pub const HOME_RADII: f64 = 0.25;
    pub const STANDING_RADII: f64 = 0.01;
    /// Times its straight way at top speed that a robot with no track is given.
    pub const UNSCHEDULED_SLACK: f64 = 2.0;
    /// The trust radius, in radii. More takes longer steps, and needs more rows.
    pub const TRUST_RADII: f64 = 2.0;
}

/// Keeping the tube of a standing robot thin.
pub(crate) mod sway {
    /// Shares of its room: what a standing robot's tube may take before it sways more, and what it
    /// then aims for. Less of either sways more, and leaves the path more.
    pub const FULL: f64 = 0.9;
    pub const ROOM_SHARE: f64 = 0.75;
    /// The factor by which a tube must widen in a stand for standing to be blamed.
    pub const GROWTH: f64 = 1.3;
    /// Shares of its top speed below which a robot begins to sway, and above which it ceases.
    pub const STANDING: f64 = 0.15;
    pub const DRIVING: f64 = 0.4;
    /// The most radians to either side, where the heading is free.
    pub const WIDEST: f64 = 0.6;
    /// Steps from one peak to the next, at least. More sways more gently, and thins the tube later.
    pub const LEAST_STROKE: usize = 6;
    /// Share of its top rate at which it sways at most. More leaves feedback less.
    pub const RATE_SHARE: f64 = 0.6;
}

/// Which rows a path gets, and how far it moves at once.
pub(crate) mod trajectory {
    /// The trust radius among obstacles: this share of the journey, or this many body radii if more.
    /// More takes longer steps, and needs more rows.
    pub const TRUST_SHARE: f64 = 0.1;
    pub const TRUST_RADII: f64 = 3.0;
    /// Share of a limit's range within which a bound always has rows. Less saves rows, and repeats steps.
    pub const NEAR_LIMIT: f64 = 0.2;
    /// Share of the distance at which a shaped body gets rows, within which all its near corners do.
    /// Less saves rows, and repeats steps.
    pub const NEAR_BODY: f64 = 0.25;
    /// Share of a row's unit within which a shaped body's plane is turned to suit the tubes. More is
    /// steadier, and dearer.
    pub const TOUCHING: f64 = 0.003;
    /// Share of the curvature from sliding round a corner that the model keeps. More is steadier at
    /// corners, and slower to change a path's timing.
    pub const TWIST_SLIDING: f64 = 0.4;
    /// Robots × steps beyond which an optimiser frees its scratch memory after each turn. Less saves
    /// memory, and takes a little time.
    pub const TIDY_ABOVE: usize = 20_000;
}

/// One Newton step.
pub(crate) mod newton {
    /// Damping, as shares of the cost's scale: the least, after a poor step, and the most. More is
    /// steadier and slower.
    pub const LEAST_DAMPING: f64 = 1e-7;
    pub const RESTART_DAMPING: f64 = 1e-4;
    pub const MOST_DAMPING: f64 = 1e6;
    /// In a best response, the share of an earlier path's violation that counts as no progress. Less
    /// ends circling sooner, and takes shorter steps.
    pub const FILTER_MARGIN: f64 = 0.9;
    /// Trust radii by which a rollout may move. Less halves more steps, and breaks fewer rows unseen.
    pub const OVERSHOOT: f64 = 2.0;
    /// Halvings in the line search, each a rollout, before the step is damped instead.
    pub const MOST_HALVINGS: usize = 6;
    /// Riccati sweeps on one program: where any descent will do, and before the interior-point
    /// method takes over, without and with a price on time.
    pub const QUICK_SWEEPS: usize = 12;
    pub const THOROUGH_SWEEPS: usize = 60;
    pub const HURRIED_SWEEPS: usize = 4;
    /// That method's sweeps at most; the share of the tolerance that it may leave; and the slack that
    /// it starts a row with, in the row's unit. More of each is surer, coarser and steadier.
    pub const INTERIOR_SWEEPS: usize = 40;
    pub const INTERIOR_PRECISION: f64 = 0.2;
    pub const FIRST_SLACK: f64 = 0.03;
    /// Its first duality gap at least, times the tolerance; and the range of the share of the gap
    /// that a sweep aims for. More of either is steadier, and takes more sweeps.
    pub const FIRST_GAP: f64 = 1000.0;
    pub const CENTRING: [f64; 2] = [0.05, 0.5];
}

/// The method of multipliers on hard rows.
pub(crate) mod lagrangian {
    /// Room that a row aims to spare, as a share of its unit. More ends sooner, at a dearer plan.
    pub const BACK_OFF: f64 = 1e-4;
    /// First penalty, times the cost's curvature against the row. More needs fewer steps and more
    /// sweeps. A limit's is lower, since it is met over many steps, whose penalties add up.
    pub const FIRST_PENALTY: f64 = 100.0;
    pub const FIRST_LIMIT_PENALTY: f64 = 50.0;
    /// Factor on both under a price on time.
    pub const HURRIED_PENALTY: f64 = 100.0;
    /// The same for the way to a stop, whose rows must outweigh the wish for its first input at once.
    pub const FIRM_PENALTY: f64 = 1e4;
    /// Its curved rows aim for so many units of room, since it has few steps to close in on them.
    pub const FIRM_BACK_OFF: f64 = 3e-3;
    /// A hard row's least penalty, times that of shared rows, so that it does not give way to them.
    pub const HARD_OVER_SHARED: f64 = 0.3;
    /// Shares of its shortfall that a step leaves: above `SLOW` the penalty grows by `BOOST`, up to
    /// `MOST_BOOST` in all; in a negotiation, below `SWIFT` it falls by `EASING`, which saves sweeps.
    pub const SLOW: f64 = 0.25;
    pub const SWIFT: f64 = 0.03;
    pub const BOOST: f64 = 5.0;
    pub const EASING: f64 = 0.3;
    pub const MOST_BOOST: f64 = 1e6;
}

/// Controllers, and the approximate tubes.
pub(crate) mod sls {
    /// Columns that make up most of a tube. More makes a controller slower to heed a multiplier.
    pub const RECENT_COLUMNS: usize = 20;
    /// Share by which a row must thin its tube to shape the controller. Less is nearer the optimum,
    /// and more plans need a `response` in place of `gains`.
    pub const NEGLIGIBLE: f64 = 1e-3;
    /// The most numbers in all robots' responses. A larger scene keeps to state feedback, whose size
    /// is linear in the steps, and whose tubes are not thinned where a constraint presses.
    pub const LARGEST_RESPONSES: usize = 5_000_000;
    /// A column's least reach, as a share of its row's largest. It bounds η; more blunts the controller.
    pub const LEAST_REACH: f64 = 1e-4;
    /// The least noise that an estimator expects on a state and on a measurement, as shares of the
    /// robot's largest. More of the first follows remainders sooner, and passes on more sensor error.
    pub const LEAST_PROCESS_NOISE: f64 = 0.01;
    pub const LEAST_MEASUREMENT_NOISE: f64 = 1e-4;
    /// The most that rows scale the variance of one column for the estimator. More thins a tube
    /// further, and settles more slowly.
    pub const MOST_EMPHASIS: f64 = 30.0;
    /// The share of a limit's range over which the slopes of a tube are believed. More takes longer steps.
    pub const MODEL_REACH: f64 = 0.05;
    /// The share of a row's tube, or of a step's part of all their prices, whose slopes are left out. More is
    /// faster, and coarser.
    pub const SLIGHT_SLOPE: f64 = 0.03;
    /// An approximate tube's widest remainder, times the noise. Less keeps a tube that runs away tamer,
    /// and agrees with the proof less often.
    pub const REMAINDER_CAP: f64 = 1e4;
}

/// Before the game.
pub(crate) mod fit {
    /// Times its limit's range that a tube may take and be left to the negotiation.
    pub const NEARLY_FITS: f64 = 1.1;
    /// A robot gives up after `GRACE` rounds that leave more than `CLEARLY` of its tube. More finds rare
    /// fits, and fails slower.
    pub const GRACE: usize = 8;
    pub const CLEARLY: f64 = 0.95;
    /// Times that a sway is widened. More leaves less to the negotiation.
    pub const MOST_WIDENINGS: usize = 4;
}

/// The opening rounds, under soft shared constraints. Violations are in the rows' own units.
pub(crate) mod negotiation {
    /// Newton steps that a robot takes in a round. More favours whoever moves first.
    pub const NEWTON_STEPS: usize = 2;
    /// Shares of the Nash gap: what a robot may leave to gain, and what its back-off may cost it.
    /// More ends the negotiation sooner, and leaves more to best responses.
    pub const PRECISION: f64 = 0.02;
    pub const BACK_OFF_BUDGET: f64 = 0.3;
    /// As a share of a row's unit.
    pub const WIDEST_BACK_OFF: f64 = 1e-2;
    /// Smaller costs count as this. The Nash gap's own floor of 1 would leave cheap plans coarse.
    pub const LEAST_COST: f64 = 0.5;
    /// The first and the highest penalty, times the robots' own curvature. A low start lets robots
    /// find the better passing order, and takes more rounds.
    pub const FIRST_PENALTY: f64 = 0.5;
    pub const MOST_PENALTY: f64 = 1e5;
    /// Factors on the penalty in a round: usually, when `NEAR` a fit, and when it is weak and has
    /// stalled. More takes fewer rounds, and ends at dearer plans.
    pub const GROWTH: f64 = 1.7;
    pub const NEAR_GROWTH: f64 = 2.5;
    pub const WEAK_GROWTH: f64 = 6.0;
    /// The penalty is weak while its work is below this share of the robots' costs.
    pub const WEAK_PENALTY: f64 = 0.005;
    /// Above this violation, bodies cannot merely overlap: a tube must be far too wide.
    pub const FAR: f64 = 3.0;
    /// Below this violation the passing order is decided, and only the fit is left.
    pub const NEAR: f64 = 0.1;
    /// Below this violation a new controller would unsettle the rows more than it helps them.
    pub const CLOSING: f64 = 0.03;
    /// Rounds in which close calls lean to one side. More is tidier, and dearer.
    pub const BIASED_ROUNDS: f64 = 5.0;
    /// The round from which a proximal term holds back robots that keep improving, and so keep
    /// breaking rows a little; and that from which back-offs widen. Earlier is faster, and dearer.
    pub const PROXIMAL_FROM: usize = 16;
    pub const IMPATIENT_FROM: usize = 20;
    /// Its factor in a round, and the most that it is of the penalty. More holds them back sooner.
    pub const PROXIMAL_GROWTH: f64 = 2.5;
    pub const PROXIMAL_SHARE: f64 = 0.1;
    /// The round from which a robot that an edit left alone makes way, if a row with it is still
    /// broken. Later moves fewer robots, in more rounds.
    pub const WAKE_FROM: usize = 3;
    /// That from which a robot on a schedule sways, if its tube still breaks a row where it stands. Later
    /// sways more rarely, and lets controllers strain against what they cannot correct.
    pub const SWAY_FROM: usize = 5;
    /// The share of a limit's range beyond which a robot models how its path shapes its tube. Less fits
    /// more tubes, and is slower.
    pub const WIDE: f64 = 0.5;
    /// Rounds before giving up.
    pub const MOST_ROUNDS: usize = 100;
    /// Shared rows for each robot and step, summed over the rounds that end `FAR` from a fit, before
    /// giving up. Tubes that overlap many others make rounds dear, and seldom come apart.
    pub const MOST_JAM: f64 = 40.0;
}

/// Leaving a schedule.
pub(crate) mod departure {
    /// The share of the work that is left which the negotiation may take. More gives a cheaper plan,
    /// and converges less often.
    pub const NEGOTIATING_SHARE: f64 = 0.5;
    /// Rounds under the robots' own costs at most. More leaves less to best responses.
    pub const FREE_ROUNDS: usize = 24;
}

/// One robot's best response.
pub(crate) mod best_response {
    /// Shares of the Nash gap: the least gain that is taken, and a change that counts as none. Less
    /// measures the gap more finely, in more rounds.
    pub const WORTHWHILE: f64 = 0.9;
    pub const PRECISION: f64 = 0.1;
    /// Newton steps in one trajectory step. Fewer leave more gaps unmeasured.
    pub const MOST_NEWTON_STEPS: usize = 25;
    /// Those that a whole response is expected to take. More stops sooner, and overruns the budget less.
    pub const EXPECTED_STEPS: u64 = 20;
    /// Where that does not converge: the steps, twice over, in which the gain must not rise, among
    /// paths that break no row by more than so much of its unit. More of either is surer.
    pub const PLATEAU_STEPS: usize = 8;
    pub const NEARLY_HOLD: f64 = 0.02;
    /// Alternations in which path and tube must come to fit each other, or the response is dropped.
    pub const MOST_FITTINGS: usize = 10;
    /// It is dropped sooner if a path that is held back still breaks rows by this share of what it did.
    pub const WEDGED: f64 = 0.5;
    /// After this many the two are taken to swing, and each further one multiplies the proximal
    /// weight by the factor. Sooner and higher settles faster, and gains less.
    pub const FREE_FITTINGS: usize = 4;
    pub const FIT_PROXIMAL_WEIGHT: f64 = 30.0;
}

/// Games in which two robots pay differently, and best responses may go round in circles.
pub(crate) mod cycling {
    /// A round that leaves more than this share of the least gap so far multiplies the share of a
    /// response that is taken by `DAMPING`, down to `LEAST_ALPHA`. Less damping is quicker, and circles more.
    pub const PROGRESS: f64 = 0.9;
    pub const DAMPING: f64 = 0.6;
    pub const LEAST_ALPHA: f64 = 0.15;
}

/// The search for feedback weights.
pub(crate) mod weights {
    /// Factors on one weight, from the first to the last, and the sweeps over all weights with each.
    /// More finds thinner tubes, and is slower.
    pub const STRIDES: [f64; 3] = [10.0, 3.0, 1.6];
    pub const SWEEPS: usize = 4;
    /// The fall in a tube's burden that is worth a change of a weight. Ten are worth another sweep.
    pub const WORTHWHILE: f64 = 0.003;
    /// The share of a row's unit that a path is taken to give way by.
    pub const GIVE: f64 = 0.1;
}

/// Playing again under other weights.
pub(crate) mod retuning {
    /// The least rise from one share of the noise to the next. Less bears more noise, and fails slower.
    pub const LEAST_RISE: f64 = 0.2;
    /// The rise in a tube's burden that is put up with to save time: for remainders without their
    /// correlations, or for the weights of a robot's twin.
    pub const BEARABLE_LOSS: f64 = 0.3;
    /// The first weight on the room that a tube takes from clearances and own constraints, beside that
    /// from limits, and its factor after a failure at one of either kind.
    pub const EMPHASIS: f64 = 2.0;
}

/// Trials that explain a failure.
pub(crate) mod diagnosis {
    /// Shares of the noise, which are bisected. More gives a finer answer, for a play each doubling.
    pub const NOISE_SHARES: [f64; 11] =
        [0.001, 0.003, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9];
    /// The high weight on a robot's targets, times its largest. More tells cost from time more
    /// sharply, and is harder to optimise.
    pub const GOAL_WEIGHT: f64 = 100.0;
    /// Newton steps in which it must then arrive. More finds more misses that are due to cost.
    pub const GOAL_STEPS: usize = 12;
    /// Robots × steps in one trial. More explains more misses, and takes longer.
    pub const MOST_STAGES: usize = 2000;
    /// The share to which the steps that a robot needs are bisected.
    pub const STEPS_PRECISION: f64 = 0.1;
    /// Times those steps with which the scene itself is tried, in turn.
    pub const ALLOWANCES: [f64; 3] = [1.05, 1.3, 2.0];
}

/// The search among movers. Prices are in seconds of delay.
pub(crate) mod dodge {
    /// The ticks of a trial, each as long as so many radii take at full speed; and the share of the speeds that is used.
    pub const TICKS: usize = 18;
    pub const TICK_RADII: f64 = 0.8;
    pub const SPEED_SHARE: f64 = 0.997;
    /// What is tried: bearings to either side of the target's in radians, and ticks to hold them for.
    pub const BEARINGS: [f64; 8] = [0.12, 0.3, 0.55, 0.85, 1.2, 1.6, 2.1, 2.8];
    pub const HOLDS: [f64; 4] = [3.0, 6.0, 10.0, 16.0];
    /// The best so many of those are varied, so many times in all.
    pub const FINALISTS: usize = 4;
    pub const VARIATIONS: usize = 120;
    /// The share of a standing robot's highest speed at which it inches away.
    pub const CREEP: f64 = 0.6;
    /// The price of a second of standing where a mover surely is, and the share of it that is spared at full speed.
    pub const CONTACT: f64 = 22.0;
    pub const PASSING: f64 = 0.9;
    /// That price fades out over so many times the distance at which the two touch.
    pub const PERSONAL_SPACE: f64 = 2.0;
    /// A prediction may miss by so many of those distances in each second, and by this share of the way that it covers.
    pub const MISS_RATE: f64 = 0.3;
    pub const MISS_SHARE: f64 = 0.7;
    /// In a second trial, movers come so many radii nearer at once, and so many more with each second.
    pub const WARINESS: f64 = 0.4;
    pub const DOUBT: f64 = 0.25;
    /// How likely that is taken to be.
    pub const FEAR: f64 = 0.45;
    /// A contact, and a delay, count for so much less with each second, since the plan will have changed by then.
    pub const FADING: f64 = 1.0;
    pub const HASTE: f64 = 0.7;
    /// The price of a second of turning or speeding up at the limit.
    pub const EFFORT: f64 = 0.05;
    /// The ticks that another manoeuvre must save over the last, and over the direct way.
    pub const LOYALTY: f64 = 0.05;
}

/// The real-time loop.
pub(crate) mod mpc {
    /// Newton steps on the look-ahead: in each step of the loop, and on a robot's first.
    pub const FORESIGHT_STEPS: usize = 2;
    pub const FIRST_FORESIGHT_STEPS: usize = 30;
    /// The stiffness of its rows between robots, which the proof does not rest on.
    pub const COURTESY: f64 = 30.0;
    /// The room that it leaves, in widths of the last proved stop's tube and in girths.
    pub const ROOM_TUBES: f64 = 1.2;
    pub const ROOM_GIRTHS: f64 = 0.03;
    /// Newton steps on a way to a stop, and how much wider than the last its tube is taken to be.
    pub const STOPPING_STEPS: usize = 6;
    pub const TUBE_GROWTH: f64 = 1.1;
    /// The prices of a step at full speed, and of a step's whole input, beside 1 for missing the wished input by its range.
    pub const BRAKING: f64 = 0.03;
    pub const EFFORT: f64 = 1e-4;
    /// A smaller gain is not worth a Newton step.
    pub const NEAR_ENOUGH: f64 = 1e-4;
    /// The steps for a stop, over those that a trial took; the lengths that are tried; and the most steps.
    pub const STOP_RESERVE: f64 = 1.15;
    pub const LENGTHENINGS: usize = 6;
    pub const LONGEST_STOP: usize = 120;
    /// A robot keeps its own feedback weights if its tube takes no more than this share of any limit.
    pub const MODEST_FILL: f64 = 0.4;
    /// A robot is on its way within so many radii of it, and astray beyond so many.
    pub const ON_WAY_RADII: f64 = 0.5;
    pub const ASTRAY_RADII: f64 = 1.2;
    /// The seconds without progress after which it is scheduled anew. They double with each try, up to so many times.
    pub const PATIENCE: f64 = 2.0;
    pub const MOST_DOUBLINGS: usize = 3;
    /// The seconds over which a mover's reported velocity is smoothed.
    pub const SMOOTHING: f64 = 0.2;
    /// Factor on the price of inputs while it dodges, which must be done as it was tried.
    pub const DODGING_EFFORT: f64 = 0.02;
    /// The generators that a belief keeps, for each state.
    pub const GENERATORS: usize = 8;
}
