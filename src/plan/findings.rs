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
    /// A bound on a state or input, a goal's tolerance, or a wall of the arena.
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
    /// Being at rest when the plan ends.
    Rest,
    /// Being `within` reach of a waypoint, or ending in a goal region.
    Goal,
    /// Clearance from all that a mover can reach, while the robot is moving.
    Mover,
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
    /// Room to spare; negative if the constraint is broken.
    pub margin: f64,
    /// The unit of `margin`, such as "m". A typed constraint has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
}

/// How a robot's nominal path meets its waypoints and its goal.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct GoalMiss {
    /// The robot's name.
    pub agent: String,
    /// How far from its goal it ends, in metres; without a goal, how far it passes from its last
    /// waypoint.
    pub distance: f64,
    /// Whether it meets every waypoint and ends at its goal, in every state that they name.
    pub reached: bool,
    /// The second from which it stays within the tolerances of its goal, if it ends there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub arrival_time: Option<f64>,
    /// What it misses, in order of time.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub missed: Vec<StateMiss>,
    /// Why it misses.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<MissCause>,
    /// What it misses and why, in sentences.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// What would help, if anything is known to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cure: Option<String>,
}

/// One thing that a goal or waypoint asks for, and the plan does not meet.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct StateMiss {
    /// The index of the waypoint; `null` for the goal.
    pub waypoint: Option<usize>,
    /// The state's name; `null` for the position.
    pub state: Option<String>,
    /// How far off it is, in the state's unit or in metres.
    pub offset: f64,
    /// The largest offset that counts as met.
    pub tolerance: f64,
}

/// Why a robot misses a waypoint or its goal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MissCause {
    /// Its limits do not let it get there in time.
    Time,
    /// The place is in an obstacle or outside the arena, or movers bar the way.
    Obstacle,
    /// Another robot holds the place, or is in the way.
    Robot,
    /// No way there is wide enough for its body.
    NoRoute,
    /// A follow link or pair constraint holds it back.
    Link,
    /// It would get there with less noise.
    Noise,
    /// Stopping short is cheaper.
    Cost,
    /// None of those was found to be the cause.
    Unknown,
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

impl Failure {
    pub(crate) fn new(message: String, cure: &str, at: Option<Margin>) -> Self {
        Self {
            message,
            cure: cure.to_owned(),
            at,
            noise_fraction: None,
        }
    }
}
