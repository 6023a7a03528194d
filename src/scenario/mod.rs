//! The scenario file: what to plan.

mod agent;
mod body;
mod build;
mod builtin;
mod check;
mod coverage;
mod examples;
mod gaussian;
mod height;
mod lane;
mod lane_walls;
mod later;
mod louder;
mod model;
mod mover;
mod polygon;
mod read;
mod region;
mod remarks;
mod resolve;
mod respell;
pub(crate) mod share;
mod slip;
mod units;
mod warn;
mod world;

pub use agent::{Agent, Bounds, Cost, Feedback, Formula, Noise, TimedLimits, Vector, Waypoint};
pub use body::BodyPart;
pub(crate) use builtin::DEFAULT_TERMINAL;
pub use builtin::builtin_models;
pub(crate) use check::{movers as check_movers, obstacles as check_obstacles};
pub use examples::{Example, example, examples};
pub use lane::Lane;
pub(crate) use lane::{Cursor, Frenet, LANE_NAMES, Midline};
pub use model::{Model, Parameter};
pub use mover::Mover;
pub(crate) use mover::{Reach, STANDING};
use polygon::convex_parts;
pub(crate) use polygon::signed_distance;
pub use region::{BodyGoal, Region};
pub use slip::Slip;
pub use world::{
    Arena, Follow, Interaction, Keyframe, NoiseZone, Obstacle, PairConstraint, PairCosts, Payment,
};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;

/// Values by name, in the order written.
pub type Named<T> = indexmap::IndexMap<String, T>;

/// Robots, their goals and their surroundings. Units are metres, seconds and radians.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Scenario {
    /// The format's version: 1.
    pub version: u32,
    /// A title.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// What the scene shows.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub description: String,
    /// Length of a step in seconds. Default 0.1.
    pub dt: f64,
    /// The number of inputs T; states run from 0 to T. Default 80.
    pub steps: usize,
    /// `"auto"` lets the solver choose `steps`; the plan's scenario then holds its choice.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub horizon: Option<Horizon>,
    /// Runge-Kutta steps within one `dt`. If it is left out the solver chooses, and the plan's
    /// scenario holds its choice. A plan without it has 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub substeps: Option<usize>,
    /// The set that each step's noise w comes from. Default `ball`.
    pub noise_set: NoiseSet,
    /// Whether clearance also holds along the straight segment between steps. Default true.
    pub between_steps: bool,
    /// Whether each robot is taken to follow its equations exactly, with noise acting all through
    /// the step, and clearance, walls and state limits hold at every instant. Default false.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub continuous: bool,
    /// Whether every robot ends the plan near rest, and can brake and stay clear from anywhere in
    /// its tube. Default false.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub end_at_rest: bool,
    /// Multiplies all noise, slip, noise zones, start errors and measurement errors. Default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise_factor: Option<f64>,
    /// Whether flyers with no `downwash` may pass above one another. Default false.
    pub stacked_flight: bool,
    /// Whether robots of one type may exchange goals. The plan's scenario holds the result.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub assign_goals: bool,
    /// A rectangle that every robot's body stays inside.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arena: Option<Arena>,
    /// The scenario's own models.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub models: Named<Model>,
    /// Named sets of agent fields.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub types: Named<Agent>,
    /// The robots.
    pub agents: Vec<Agent>,
    /// What the robots keep clear of.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub obstacles: Vec<Obstacle>,
    /// People and vehicles that nobody controls.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub movers: Vec<Mover>,
    /// Areas of extra noise.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub noise_zones: Vec<NoiseZone>,
    /// Who follows whom.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub follow: Vec<Follow>,
    /// Own constraints on pairs of robots.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pair_constraints: Vec<PairConstraint>,
    /// Costs on the distances between robots.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pair_costs: Option<PairCosts>,
    /// Own costs on pairs of robots.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub interactions: Vec<Interaction>,
    /// Has the playground drive the robots in a real-time loop, in place of showing a plan. Nothing else reads it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub live: Option<Live>,
    /// What an export needs to know of the file that this was imported from.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub source: Named<String>,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            version: VERSION,
            name: String::new(),
            description: String::new(),
            dt: 0.1,
            steps: 80,
            horizon: None,
            substeps: None,
            noise_set: NoiseSet::Ball,
            between_steps: true,
            continuous: false,
            end_at_rest: false,
            noise_factor: None,
            stacked_flight: false,
            arena: None,
            models: Named::new(),
            types: Named::new(),
            agents: Vec::new(),
            obstacles: Vec::new(),
            movers: Vec::new(),
            noise_zones: Vec::new(),
            follow: Vec::new(),
            pair_constraints: Vec::new(),
            pair_costs: None,
            interactions: Vec::new(),
            assign_goals: false,
            live: None,
            source: Named::new(),
        }
    }
}

/// The playground's live mode.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Live {
    /// How many simulated people stroll about.
    pub people: u8,
    /// Whether robots that have arrived go back, and so on for ever.
    pub shuttle: bool,
}

/// The set that each step's noise comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NoiseSet {
    /// The 2-norm of w is at most 1.
    Ball,
    /// Every component of w is at most 1 in size.
    Box,
}

/// How the number of steps is chosen, where it is not given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Horizon {
    /// As many as the robots need to arrive.
    Auto,
}

impl Scenario {
    /// The first and the last step, other than the start, within a span of seconds.
    pub(crate) fn steps_within(&self, [from, until]: [f64; 2]) -> [usize; 2] {
        let slack = check::STEP_ROUNDING;
        [
            ((from / self.dt - slack).ceil() as usize).max(1),
            (until / self.dt + slack) as usize,
        ]
    }

    /// The fewest and the most steps that the `goal_time` of these resolved robots allows.
    pub(crate) fn allowed_steps(&self) -> [usize; 2] {
        let spans = self
            .agents
            .iter()
            .filter_map(|it| Some(self.steps_within(it.goal_time?)));
        spans.fold([1, usize::MAX], |[first, last], [early, late]| {
            [first.max(early), last.min(late)]
        })
    }

    /// The latest step that a plan of it may have.
    fn last_step(&self) -> usize {
        self.horizon.map_or(self.steps, |_| crate::limits::STEPS)
    }
}
