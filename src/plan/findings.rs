//! What a plan says about itself: margins, misses and the cause of failure.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The kinds of constraint.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ConstraintKind {
    /// A bound on a state or input, or a wall of the arena.
    Limit,
    /// Clearance from an obstacle.
    Obstacle,
    /// One of a robot's own inequalities.
    Own,
    /// Clearance between two robots.
    Collision,
    /// The most distance between a follower and its leader.
    Proximity,
    /// The leader within the follower's view.
    Sight,
    /// One of the scenario's inequalities on two robots.
    Pair,
}

/// The room that one constraint has at its tightest step.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Margin {
    /// The kind of constraint.
    pub kind: ConstraintKind,
    /// The constraint in words, such as "clearance between east and west".
    pub label: String,
    /// Names of the robots that it binds.
    pub agents: Vec<String>,
    /// The step.
    pub step: usize,
    /// The time of that step in seconds.
    pub time: f64,
    /// Where the first robot is then, east and north.
    pub position: [f64; 2],
    /// Room to spare, in metres or the limit's unit; negative if the constraint is broken.
    pub margin: f64,
}

/// How far from its goal a robot's nominal path ends.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct GoalMiss {
    /// The robot's name.
    pub agent: String,
    /// The distance in metres.
    pub distance: f64,
    /// Whether it ends at the goal, for practical purposes. If not, the goal is out of reach in
    /// the time given, or not worth its cost.
    pub reached: bool,
}

/// Why no safe plan was found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Failure {
    /// The robots, constraint and time that failed, as a sentence.
    pub message: String,
    /// What to try, as a sentence.
    pub cure: String,
    /// The constraint that failed, if one did.
    pub at: Option<Margin>,
    /// The largest share of the noise and start error, of those tried, at which a plan was
    /// found; 0 if only without noise, `null` if none was.
    pub noise_fraction: Option<f64>,
}
