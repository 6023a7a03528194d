//! What a solve in progress shows of itself.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use web_time::Instant;

use crate::dynamics::Path;
use crate::problem::Robot;
use crate::tube::Tube;
use crate::verdict::outlines;

/// What the solver is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Phase {
    /// Finding each robot a first path.
    Guess,
    /// Making room for one another, under constraints that stiffen round by round.
    Negotiate,
    /// Taking best responses under hard constraints.
    Respond,
    /// Looking for the reason why no plan was found, or why a goal is missed.
    Diagnose,
    /// Nothing more to do.
    Done,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Guess => "first guess",
            Self::Negotiate => "negotiating",
            Self::Respond => "best responses",
            Self::Diagnose => "diagnosing",
            Self::Done => "done",
        })
    }
}

/// The state of a solve after its last step.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Progress {
    /// What comes next.
    pub phase: Phase,
    /// How many first guesses were given up before this one.
    pub attempt: usize,
    /// Rounds played from this first guess.
    pub round: usize,
    /// The potential of the current paths.
    pub potential: f64,
    /// How far the worst constraint is broken, relative to its scale; 0 if none is.
    pub violation: f64,
    /// The largest gain in the last round of best responses, if there was one.
    pub nash_gap: Option<f64>,
    /// Whether it holds a plan that keeps every constraint, to finish with if it is stopped.
    #[serde(default)]
    pub feasible: bool,
}

/// One robot's current plan, for drawing. It is not proved.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Preview {
    /// The nominal states, (T+1) by n.
    pub states: Vec<Vec<f64>>,
    /// For each step, a polygon round the places that its centre can reach in the ground plane.
    pub outlines: Vec<Vec<[f64; 2]>>,
}

impl Preview {
    pub(super) fn new(robot: &Robot, path: &Path, tube: &Tube) -> Self {
        Self {
            states: path.state_rows(),
            outlines: outlines(robot, path, tube),
        }
    }
}

/// Seconds spent in each part of a solve.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Timings {
    /// Compiling the scenario and finding first paths.
    pub guess: f64,
    /// Paths, while negotiating.
    pub trajectories: f64,
    /// Controllers and tubes, while negotiating.
    pub tubes: f64,
    /// Best responses, which also measure the Nash gap.
    pub responses: f64,
    /// The proof.
    pub certificate: f64,
}

pub(crate) struct Stopwatch(Instant);

impl Stopwatch {
    pub fn start() -> Self {
        Self(Instant::now())
    }

    pub fn elapsed(&self) -> f64 {
        self.0.elapsed().as_secs_f64()
    }

    /// The seconds since the last lap.
    pub fn lap(&mut self) -> f64 {
        std::mem::replace(self, Self::start()).elapsed()
    }
}
