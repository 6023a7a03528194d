//! What rollouts show.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Status;
use crate::plan::{GoalMiss, Margin};

/// The outcome of [`verify`](super::verify()).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Report {
    /// Whether nothing was found wrong.
    pub passed: bool,
    /// What was proved now: the status that the plan claims if that holds, else `unsafe`.
    pub status: Status,
    /// The status that the plan claims. Only a report that was stored without it has none.
    #[serde(default)]
    pub claimed: Option<Status>,
    /// The claims of an older plan that its proof never covered and that do not count, a sentence
    /// each. All else is about the rest.
    #[serde(default)]
    pub lapsed: Vec<String>,
    /// Whether the time limit came before every rollout was run. The surveys count those that were.
    #[serde(default)]
    pub cut_short: bool,
    /// Whether the plan is not `unsafe`, and every nominal path meets its waypoints and goal. A
    /// plan that does not claim so passes without.
    #[serde(default)]
    pub arrived: bool,
    /// How each robot's nominal path meets them, judged afresh. Causes are not looked for.
    #[serde(default)]
    pub goal_misses: Vec<GoalMiss>,
    /// What was found wrong, a sentence each.
    pub problems: Vec<String>,
    /// The rollouts under random noise.
    pub random: Survey,
    /// The rollouts under noise aimed at the tightest constraints and at the tubes' edges.
    pub adversary: Survey,
}

/// What happened in a number of rollouts.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Survey {
    /// How many were run.
    pub rollouts: usize,
    /// How many broke a constraint.
    pub failures: usize,
    /// The chance of that under random noise; `null` for the adversary, or with no rollouts.
    pub failure_rate: Option<Rate>,
    /// In how many a state or input left its tube.
    pub tube_escapes: usize,
    /// The least room that each kind of constraint had in any of them.
    pub least_margins: Vec<Margin>,
    /// The constraint that broke first, in the first rollout that failed.
    pub first_failure: Option<Margin>,
    /// How far from its goal each robot with one ended.
    pub goal_misses: Vec<GoalMisses>,
}

/// A chance estimated from a count, with its 95% Wilson interval.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Rate {
    /// The share that was counted, from 0 to 1.
    pub estimate: f64,
    /// The low end of the interval.
    pub low: f64,
    /// The high end of the interval.
    pub high: f64,
}

impl Rate {
    pub(super) fn of(count: usize, trials: usize) -> Option<Self> {
        const QUANTILE: f64 = 1.959_963_984_540_054;
        let (n, squared) = (trials as f64, QUANTILE * QUANTILE);
        let estimate = count as f64 / n;
        let middle = (count as f64 + squared / 2.0) / (n + squared);
        let half =
            QUANTILE * (n * estimate * (1.0 - estimate) + squared / 4.0).sqrt() / (n + squared);
        (trials > 0).then_some(Self {
            estimate,
            low: if count == 0 { 0.0 } else { middle - half },
            high: if count == trials { 1.0 } else { middle + half },
        })
    }
}

/// One robot's distance from its goal at the last step, over many rollouts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct GoalMisses {
    /// The robot's name.
    pub agent: String,
    /// The mean, in metres.
    pub mean: f64,
    /// The largest, in metres.
    pub worst: f64,
}

/// One rollout of all robots.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Trace {
    /// One entry for each robot, in the scenario's order.
    pub agents: Vec<AgentTrace>,
    /// The constraint that broke first, at its first broken step.
    pub failure: Option<Margin>,
    /// Whether a state or input left its tube.
    pub escaped: bool,
    /// In a worst case: the constraint that the noise was aimed at, and the room it had left.
    pub target: Option<Margin>,
}

/// What one robot did in a rollout, with n states, m inputs and T steps.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct AgentTrace {
    /// (T+1) by n.
    pub states: Vec<Vec<f64>>,
    /// T by m.
    pub inputs: Vec<Vec<f64>>,
}

#[cfg(test)]
mod tests {
    use super::Rate;

    #[test]
    fn each_end_of_the_interval_is_two_standard_errors_from_the_estimate() {
        for (count, trials) in [(0, 10_000), (1, 10), (459, 500), (100, 100)] {
            let rate = Rate::of(count, trials).unwrap();
            assert!(rate.low < rate.high && (rate.low..=rate.high).contains(&rate.estimate));
            for end in [rate.low, rate.high] {
                let error = (end * (1.0 - end) / trials as f64).sqrt();
                assert!(((rate.estimate - end).abs() - 1.959_964 * error).abs() < 1e-7);
            }
        }
        assert_eq!(Rate::of(0, 0), None);
    }
}
