//! One robot's path and linear feedback law, in the forms that the numerical code reads.

use super::{AgentPlan, Plan, Triangle};
use crate::Error;
use crate::dynamics::{Path, System};
use crate::problem::Sensor;

/// Every matrix is m by n, row by row.
#[derive(Debug, Clone)]
pub(crate) enum Law {
    /// State feedback, step after step: Φᵘ(t, j) = K(t) Φˣ(t, j).
    Gains(Vec<f64>),
    /// A gain for each column: Φᵘ(t, j) = K(t, j) Φˣ(t, j).
    ColumnGains(Triangle),
    /// Φᵘ(t, j) itself.
    Response(Triangle),
    /// The only law for a robot with sensors.
    Output(OutputFeedback),
}

/// An observer, and feedback on the state that it predicts across the delay.
#[derive(Debug, Clone)]
pub(crate) struct OutputFeedback {
    /// K(t), step after step.
    pub gains: Vec<f64>,
    /// L(t), n by p, step after step.
    pub observer: Vec<f64>,
}

impl OutputFeedback {
    pub fn gains_at(&self, system: &System, t: usize) -> &[f64] {
        &self.gains[t * system.m * system.n..][..system.m * system.n]
    }

    pub fn observer_at(&self, system: &System, sensor: &Sensor, t: usize) -> &[f64] {
        let size = system.n * sensor.measured.len();
        &self.observer[t * size..][..size]
    }
}

impl Default for Law {
    fn default() -> Self {
        Self::Gains(Vec::new())
    }
}

impl Law {
    pub fn open_loop(system: &System, sensor: Option<&Sensor>, steps: usize) -> Self {
        let gains = vec![0.0; steps * system.m * system.n];
        match sensor {
            Some(sensor) => Self::Output(OutputFeedback {
                gains,
                observer: vec![0.0; steps * system.n * sensor.measured.len()],
            }),
            None => Self::Gains(gains),
        }
    }

    /// A plan's controller; one without runs open loop. `None` if it has the wrong shape, is not
    /// finite, is given twice over, or does not suit the sensors.
    fn of_plan(
        plan: &AgentPlan,
        system: &System,
        sensor: Option<&Sensor>,
        steps: usize,
    ) -> Option<Self> {
        let flat = |matrices: &Vec<Vec<f64>>, size: usize| {
            let sound = |it: &Vec<f64>| it.len() == size && it.iter().all(|v| v.is_finite());
            (matrices.len() == steps && matrices.iter().all(sound)).then(|| matrices.concat())
        };
        let size = system.m * system.n;
        match (&plan.response, &plan.gains, &plan.observer, sensor) {
            (None, None, None, _) => Some(Self::open_loop(system, sensor, steps)),
            (Some(rows), None, None, None) => {
                Triangle::from_rows(rows, steps, size).map(Self::Response)
            }
            (None, Some(gains), None, None) => flat(gains, size).map(Self::Gains),
            (None, Some(gains), Some(observer), Some(sensor)) => {
                Some(Self::Output(OutputFeedback {
                    gains: flat(gains, size)?,
                    observer: flat(observer, system.n * sensor.measured.len())?,
                }))
            }
            _ => None,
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
    pub fn read(
        plan: &Plan,
        index: usize,
        system: &System,
        sensor: Option<&Sensor>,
    ) -> Result<Self, Error> {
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
        let law = Law::of_plan(agent, system, sensor, steps);
        let controller = match sensor {
            Some(_) => "for a robot with sensors, `gains` and `observer`",
            None => "one of `response` and `gains`, with no `observer`,",
        };
        Ok(Self {
            path: path.ok_or_else(|| misfit("`states` and `inputs`"))?,
            law: law.ok_or_else(|| misfit(controller))?,
        })
    }
}
