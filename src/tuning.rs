//! Every tuned number of the solver, with its unit and what it trades. None bears on the proof:
//! a poor value can cost time or lose a plan, but cannot certify a wrong one. They were tuned on
//! the seeded scenes of the tests and the benchmark.

/// The order in which the game is opened.
pub(crate) mod openings {
    /// Robots × steps, summed over the openings of a kind. More finds rare plans, and fails slower.
    pub const BUDGET: usize = 10_000;
    /// Openings after which a safe plan will do, though it is no equilibrium or leaves a robot stuck.
    pub const MOST_WHEN_SAFE: usize = 6;
    /// First penalties, times the usual. Higher keeps the guess's passing order, and converges slower.
    pub const SCHEDULED_PENALTY: f64 = 1000.0;
    pub const RECALLED_PENALTY: f64 = 300.0;
    /// Room kept from obstacles on a second try, times the usual. More avoids narrow ways.
    pub const WIDE_MARGIN: f64 = 3.0;
    /// Factor on the feedback's input weights, up and down, where the scenario's own fit no limit.
    pub const OTHER_INPUT_WEIGHT: f64 = 100.0;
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
    /// Newton steps in tracking a course. More follows it better.
    pub const TRACKING_STEPS: usize = 8;
    /// Price of a radian off the heading, where 3% of the course's length off it costs 1. More keeps
    /// the gear, and cuts corners.
    pub const HEADING_WEIGHT: f64 = 10.0;
    /// Newton steps on each of a robot's candidate paths. More picks the best more surely.
    pub const LONE_STEPS: usize = 10;
    /// Times that a candidate which still improves is resumed, while the best falls short of the goal.
    pub const LONE_RESUMPTIONS: usize = 4;
}

/// Taking turns, on a grid in space and time.
pub(crate) mod schedule {
    /// Cells along a side, and layers in time. More finds narrower gaps, in time that grows with each.
    pub const MOST_CELLS_ACROSS: f64 = 110.0;
    pub const MOST_LAYERS: f64 = 240.0;
    /// Share of its top speed at which a robot plans to go. More is harder to track.
    pub const SPEED_SHARE: f64 = 0.6;
    /// Prices for a layer, where moving one cell costs 1. Each trades a detour against its name.
    pub const DAWDLING: f32 = 0.5;
    pub const NEAR_WALL: f32 = 1.0;
    pub const ON_A_START: f32 = 2.0;
    pub const MEETING: f32 = 200.0;
}

/// Which rows a path gets, and how far it moves at once.
pub(crate) mod trajectory {
    /// The trust radius among obstacles: this share of the journey, or this many body radii if more.
    /// More takes longer steps, and needs more rows.
    pub const TRUST_SHARE: f64 = 0.1;
    pub const TRUST_RADII: f64 = 3.0;
    /// Share of a limit's range within which a bound always has rows. Less saves rows, and repeats steps.
    pub const NEAR_LIMIT: f64 = 0.2;
    /// The unit of a shaped body's rows, as a share of that of the disc which holds it. Less fits
    /// narrower gaps, in more rounds.
    pub const BODY_UNIT: f64 = 0.5;
    /// Share of the curvature from sliding round a corner that the model keeps. More is steadier at
    /// corners, and slower to change a path's timing.
    pub const TWIST_SLIDING: f64 = 0.4;
}

/// One Newton step.
pub(crate) mod newton {
    /// Damping, as shares of the cost's scale: the least, after a poor step, and the most. More is
    /// steadier and slower.
    pub const LEAST_DAMPING: f64 = 1e-7;
    pub const RESTART_DAMPING: f64 = 1e-4;
    pub const MOST_DAMPING: f64 = 1e6;
    /// Halvings in the line search, each a rollout, before the step is damped instead.
    pub const MOST_HALVINGS: usize = 6;
    /// Riccati sweeps on one program: where any descent will do, and before Clarabel takes over.
    pub const QUICK_SWEEPS: usize = 12;
    pub const THOROUGH_SWEEPS: usize = 60;
}

/// The method of multipliers on hard rows.
pub(crate) mod lagrangian {
    /// Room that a row aims to spare, as a share of its unit. More ends sooner, at a dearer plan.
    pub const BACK_OFF: f64 = 1e-4;
    /// First penalty, times the cost's curvature against the row. More needs fewer steps and more
    /// sweeps. A limit's is lower, since it is met over many steps, whose penalties add up.
    pub const FIRST_PENALTY: f64 = 100.0;
    pub const FIRST_LIMIT_PENALTY: f64 = 50.0;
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

/// Controllers, and the tubes that guide the optimiser.
pub(crate) mod sls {
    /// Columns that make up most of a tube. More makes a controller slower to heed a multiplier.
    pub const RECENT_COLUMNS: usize = 20;
    /// Share by which a row must thin its tube to shape the controller. Less is nearer the optimum,
    /// and more plans need a `response` in place of `gains`.
    pub const NEGLIGIBLE: f64 = 1e-3;
    /// A column's least reach, as a share of its row's largest. It bounds η; more blunts the controller.
    pub const LEAST_REACH: f64 = 1e-4;
    /// A guide's widest remainder, times the noise. A low cap keeps early guides tame; the high one
    /// is for when the proof has disagreed with them.
    pub const REMAINDER_CAP: f64 = 10.0;
    pub const HIGH_REMAINDER_CAP: f64 = 1e4;
}

/// Thinning a tube that is wider than a limit, before the game.
pub(crate) mod fit {
    /// Times its limit's range that a tube may take and be left to the negotiation.
    pub const NEARLY_FITS: f64 = 1.1;
    /// Share of a limit's range that a retuned tube aims for. Less leaves the path more, and strays more.
    pub const ROOMY: f64 = 0.6;
    /// Powers of ten that are tried on the feedback's input weights, mildest first.
    pub const INPUT_WEIGHT_POWERS: [i32; 12] = [1, -1, 2, -2, 3, -3, 4, -4, 5, 6, 7, 8];
    /// Robots that try at once, whatever the cores. More uses them better, and fails later.
    pub const AT_ONCE: usize = 4;
    /// A robot gives up after `GRACE` rounds that leave more than `CLEARLY` of its tube, or after
    /// `MOST_ROUNDS`. More finds rare fits, and fails slower.
    pub const GRACE: usize = 8;
    pub const CLEARLY: f64 = 0.95;
    pub const MOST_ROUNDS: usize = 60;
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
    /// Rounds before giving up.
    pub const MOST_ROUNDS: usize = 100;
    /// Shared rows for each robot and step, summed over the rounds that end `FAR` from a fit, before
    /// giving up. Tubes that overlap many others make rounds dear, and seldom come apart.
    pub const MOST_JAM: f64 = 40.0;
}

/// One robot's best response.
pub(crate) mod best_response {
    /// Shares of the Nash gap: the least gain that is taken, and a change that counts as none. Less
    /// measures the gap more finely, in more rounds.
    pub const WORTHWHILE: f64 = 0.9;
    pub const PRECISION: f64 = 0.1;
    /// Newton steps in one trajectory step. Fewer leave more gaps unmeasured.
    pub const MOST_NEWTON_STEPS: usize = 25;
    /// Alternations in which path and tube must come to fit each other, or the response is dropped.
    pub const MOST_FITTINGS: usize = 10;
    /// After this many the two are taken to swing, and each further one multiplies the proximal
    /// weight by the factor. Sooner and higher settles faster, and gains less.
    pub const FREE_FITTINGS: usize = 4;
    pub const FIT_PROXIMAL_WEIGHT: f64 = 30.0;
}

/// Trials that explain a failure.
pub(crate) mod diagnosis {
    /// Shares of the noise, which are bisected. More gives a finer answer, for a solve each doubling.
    pub const NOISE_SHARES: [f64; 12] = [
        0.0, 0.001, 0.003, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9,
    ];
}
