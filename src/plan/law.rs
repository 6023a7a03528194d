//! One robot's path and linear feedback law, in the forms that the numerical code reads.

use super::{AgentPlan, Plan, Triangle};
use crate::Error;
use crate::dynamics::{Path, System};

/// Every matrix is m by n, row by row.
#[derive(Debug, Clone)]
pub(crate) enum Law {
    /// State feedback, step after step: Φᵘ(t, j) = K(t) Φˣ(t, j).
    Gains(Vec<f64>),
    /// A gain for each column: Φᵘ(t, j) = K(t, j) Φˣ(t, j).
    ColumnGains(Triangle),
    /// Φᵘ(t, j) itself.
    Response(Triangle),
}

impl Default for Law {
    fn default() -> Self {
        Self::Gains(Vec::new())
    }
}

impl Law {
    /// A plan's controller, with `size` = m × n. A plan without one runs open loop. `None` if it
    /// has the wrong shape, is not finite, or is given twice over.
    fn of_plan(plan: &AgentPlan, size: usize, steps: usize) -> Option<Self> {
        match (&plan.response, &plan.gains) {
            (Some(_), Some(_)) => None,
            (Some(response), None) => {
                Triangle::from_rows(response, steps, size).map(Self::Response)
            }
            (None, Some(gains)) => {
                let sound =
                    |gain: &Vec<f64>| gain.len() == size && gain.iter().all(|v| v.is_finite());
                (gains.len() == steps && gains.iter().all(sound))
                    .then(|| Self::Gains(gains.concat()))
            }
            (None, None) => Some(Self::Gains(vec![0.0; steps * size])),
        }
    }
}

/// A nominal path, and the law that holds the robot to it.
#[derive(Debug, Clone)]
pub(crate) struct Policy {
    pub path: Path,
    pub law: Law,
}

impl Policy {
    /// That of the plan's robot number `index`, checked against the shape of its model.
    pub fn read(plan: &Plan, index: usize, system: &System) -> Result<Self, Error> {
        let (n, m, steps) = (system.n, system.m, plan.scenario.steps);
        let misfit = |what: &str| {
            let message =
                format!("{what} must be finite and fit {steps} steps, {n} states and {m} inputs");
            Error::new(
                format!("agents[{index}]"),
                message,
                "Solve the scenario again.",
            )
        };
        let agent = (plan.agents.get(index)).ok_or_else(|| misfit("the robot's plan"))?;
        let path = Path::from_rows(&agent.states, &agent.inputs, (n, m), steps);
        let law = Law::of_plan(agent, m * n, steps);
        Ok(Self {
            path: path.ok_or_else(|| misfit("`states` and `inputs`"))?,
            law: law.ok_or_else(|| misfit("one of `response` and `gains`"))?,
        })
    }
}
