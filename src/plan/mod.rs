//! The plan file: paths, controllers and tubes.

mod arrays;
mod arrival;
mod controller;
mod estimator;
mod findings;
mod law;
mod read;
mod triangle;

pub(crate) use arrival::judge_arrival;
pub use controller::Controller;
pub(crate) use controller::{Feedback, Memory};
pub use findings::{ConstraintKind, Failure, GoalMiss, Margin, MissCause, StateMiss};
pub(crate) use law::{Law, OutputFeedback, Policy};
pub(crate) use triangle::{Band, Triangle};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Options, Scenario, Warning};

/// The version of the plan format.
pub(crate) const VERSION: u32 = 1;

/// The result of a solve.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Plan {
    /// The format's version: 1.
    pub version: u32,
    /// The scenario solved, with types and defaults written out on each agent.
    pub scenario: Scenario,
    /// The options it was solved with.
    #[serde(default)]
    pub options: Options,
    /// What the plan promises.
    pub status: Status,
    /// Whether its tubes bound old disturbances by ellipsoids, as those of a long plan do. Otherwise
    /// they are exact, and take time and memory that grow with the square of the steps.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub windowed: bool,
    /// Whether its proof also bounds remainders by affine arithmetic, which is tighter and dearer.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub correlated: bool,
    /// Whether the Nash gap fell to the tolerance.
    #[serde(default)]
    pub converged: bool,
    /// Why the solve ended. Plans from before this field have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub termination: Option<Termination>,
    /// How many times the game was played, diagnosis included.
    #[serde(default)]
    pub plays: usize,
    /// Rounds of the game that were played.
    #[serde(default)]
    pub rounds: usize,
    /// The most that one robot's best response still gains, over max(1, |its cost|); `null` if
    /// the solve ended before it was measured.
    #[serde(default)]
    pub nash_gap: Option<f64>,
    /// All own costs plus each pair cost once, without the tube cost. Where two robots pay
    /// differently for each other, it has the mean.
    #[serde(default)]
    pub potential: f64,
    /// The constraints with the least room, tightest first.
    #[serde(default)]
    pub tightest: Vec<Margin>,
    /// Whether the plan is safe, and every robot meets its waypoints and ends at its goal.
    #[serde(default)]
    pub arrived: bool,
    /// How each robot with a goal or waypoints meets them.
    #[serde(default)]
    pub goal_misses: Vec<GoalMiss>,
    /// What is legal, but probably not meant.
    #[serde(default)]
    pub warnings: Vec<Warning>,
    /// Why the plan is `unsafe`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    /// One entry for each robot, in the scenario's order.
    pub agents: Vec<AgentPlan>,
}

/// What a plan promises.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// Proved to meet every constraint under any noise within the bounds.
    Certified,
    /// Meets every constraint if the dynamics were linear about the path.
    Linearized,
    /// Meets every constraint without noise.
    Nominal,
    /// The constraints of the chosen mode were not met.
    Unsafe,
}

/// Why a solve ended. It says nothing of safety, which is the [`Status`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Termination {
    /// The Nash gap fell to the tolerance.
    Converged,
    /// Nothing that the solver can try makes further progress.
    Stalled,
    /// It used up its rounds or its work, which are the same on every machine.
    Budget,
    /// Its time limit passed, or it was asked to stop.
    TimeLimit,
}

/// One robot's part of a plan, with n states, m inputs and T steps.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct AgentPlan {
    /// The robot's name.
    pub name: String,
    /// The nominal states z, (T+1) by n.
    pub states: Vec<Vec<f64>>,
    /// The nominal inputs v, T by m.
    pub inputs: Vec<Vec<f64>>,
    /// Bounds on the deviation from them; none in a nominal plan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tube: Option<Tube>,
    /// `response[t][j]`, for j up to t, is the input at step t in answer to the disturbance at
    /// step j: m by n, row by row.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub response: Option<Vec<Vec<Vec<f64>>>>,
    /// In place of `response` where state feedback is the same law: m by n for each step. With an
    /// `observer` they act on its estimate.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gains: Option<Vec<Vec<f64>>>,
    /// For a robot with sensors, the estimator's gain on each step's p measurements: n by p.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub observer: Option<Vec<Vec<f64>>>,
}

/// Bounds on the size of each component's deviation from the nominal.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Tube {
    /// (T+1) by n.
    pub states: Vec<Vec<f64>>,
    /// T by m.
    pub inputs: Vec<Vec<f64>>,
}

impl Tube {
    /// A step at which it does not hold the one that was `proved`. Another machine or release
    /// allows differently for rounding, so a hair is pardoned; constraints are judged by the proved one.
    pub(crate) fn first_thinner(&self, proved: &Self) -> Option<usize> {
        const ROUNDING: f64 = 1e-9;
        let first = |written: &[Vec<f64>], proved: &[Vec<f64>]| {
            let holds = |t: usize, k: usize| {
                let bound = written.get(t).and_then(|row| row.get(k));
                bound.is_some_and(|&bound| bound + ROUNDING >= (1.0 - ROUNDING) * proved[t][k])
            };
            (0..proved.len()).find(|&t| !(0..proved[t].len()).all(|k| holds(t, k)))
        };
        first(&self.states, &proved.states).or_else(|| first(&self.inputs, &proved.inputs))
    }
}
