//! The most that Leeway reads. Input past a limit is refused before it costs time or memory.

/// Bytes in a scenario file, or in a link once inflated.
pub const SCENARIO_BYTES: usize = 16 << 20;
/// Bytes in a plan file.
pub const PLAN_BYTES: usize = (2 << 30) - 1;
/// Robots in a scenario.
pub const ROBOTS: usize = 2000;
/// Steps in a scenario.
pub const STEPS: usize = 100_000;

/// Levels of brackets in a file.
pub(crate) const NESTING: usize = 16;
/// Entries of one list or object, but for a plan's arrays.
pub(crate) const ENTRIES: usize = 100_000;
/// Values in a file, but for a plan's arrays.
pub(crate) const VALUES: usize = 1_000_000;

/// Steps × (states + inputs), summed over the robots: the numbers in their paths.
pub(crate) const PATH_SIZE: usize = 10_000_000;
/// Bytes of all robots as JSON, with their types written out.
pub(crate) const RESOLVED_BYTES: usize = 4 << 20;
/// The size of any number: its square must leave room for sums.
pub(crate) const MAGNITUDE: f64 = 1e12;
/// The least of a number that is divided by.
pub(crate) const SMALLEST: f64 = 1e-6;
pub(crate) const NAME_CHARACTERS: usize = 200;

pub(crate) const OBSTACLES: usize = 5000;
pub(crate) const POLYGON_CORNERS: usize = 256;
pub(crate) const ALL_CORNERS: usize = 20_000;
/// Convex pieces of one robot's body, and corners of one of its polygons.
pub(crate) const BODY_PIECES: usize = 16;
pub(crate) const BODY_CORNERS: usize = 32;
/// Entries of any other list, such as noise zones, keyframes or a robot's constraints.
pub(crate) const LIST: usize = 1000;
pub(crate) const LANE_POINTS: usize = 5000;
pub(crate) const REGION_SHAPES: usize = 64;
/// Follow links, and pair constraints.
pub(crate) const LINKS: usize = 10_000;

/// Runge-Kutta steps within one step, each of which is written out on its tape.
pub(crate) const SUBSTEPS: usize = 64;

/// Steps of delay, each of which the estimator predicts anew at every step.
pub(crate) const DELAY: usize = 50;

pub(crate) const MODELS: usize = 64;
pub(crate) const STATES: usize = 32;
pub(crate) const INPUTS: usize = 16;
pub(crate) const PARAMETERS: usize = 64;
pub(crate) const DEFINITIONS: usize = 1024;
/// Numbers, names and operations in all of a model's expressions.
pub(crate) const MODEL_TERMS: usize = 40_000;
/// Operations in one step of a model, times its states and inputs: about the size of its derivatives.
pub(crate) const DERIVATIVE_TERMS: usize = 50_000_000;
pub(crate) const EXPRESSION_CHARACTERS: usize = 4000;
/// Levels of an expression's tree, which is walked by recursion.
pub(crate) const EXPRESSION_DEPTH: usize = 128;
/// The steps that a real-time loop looks ahead.
pub const LOOK_AHEAD: usize = 1000;
