//! Running one robot's feedback law.

use super::{Law, Policy};
use crate::dynamics::{Jacobians, Path, System, require_numbers, wrap_angle};
use crate::simd::LANES;
use crate::{Error, Plan};

/// One robot's controller: it takes the measured state at each step in turn, and gives the input
/// to hold until the next.
#[derive(Debug)]
pub struct Controller {
    system: System,
    path: Path,
    jacobians: Jacobians,
    law: Law,
    /// The disturbance δⱼ that was seen at each step so far, n numbers each.
    disturbances: Vec<f64>,
    /// The error that the linearised dynamics predict for the next step.
    expected: Vec<f64>,
}

impl Controller {
    /// The controller of the plan's robot number `agent`, from 0, at step 0. It does not check the
    /// plan's status; [`certify`](crate::certify) does.
    pub fn new(plan: &Plan, agent: usize) -> Result<Self, Error> {
        let system = System::of_agent(&plan.scenario, agent)?;
        let Policy { path, law } = Policy::read(plan, agent, &system)?;
        let mut jacobians = Jacobians::default();
        system.linearize(&path, &mut jacobians);
        Ok(Self {
            disturbances: Vec::new(),
            expected: vec![0.0; system.n],
            system,
            path,
            jacobians,
            law,
        })
    }

    /// The number of steps that have been taken.
    pub fn steps_taken(&self) -> usize {
        self.disturbances.len() / self.system.n
    }

    /// The input for this step. The measured heading may be off by any number of whole turns.
    ///
    /// # Errors
    ///
    /// If the state is not one finite number for each of the model's, or the plan has ended.
    pub fn step(&mut self, state: &[f64]) -> Result<Vec<f64>, Error> {
        let (n, t) = (self.system.n, self.steps_taken());
        require_numbers("state", state, &self.system.names[..n])?;
        if t == self.path.steps() {
            let message = format!("the plan ended after {t} steps");
            return Err(Error::new(
                "state",
                message,
                "Stop the robot, or plan again.",
            ));
        }
        let mut error: Vec<f64> = state
            .iter()
            .zip(self.path.state(t))
            .map(|(x, z)| x - z)
            .collect();
        if let Some(heading) = self.system.heading {
            error[heading] = wrap_angle(error[heading]);
        }
        self.disturbances.extend(
            error
                .iter()
                .zip(&self.expected)
                .map(|(e, expected)| e - expected),
        );

        let correction = |input: usize| -> f64 {
            match &self.law {
                Law::Gains(gains) => {
                    let row = &gains[(t * self.system.m + input) * n..][..n];
                    row.iter().zip(&error).map(|(gain, e)| gain * e).sum()
                }
                Law::Response(response) | Law::ColumnGains(response) => {
                    let column = |(j, seen): (usize, &[f64])| -> f64 {
                        let row = &response.block(t, j / LANES)[input * n..][..n];
                        row.iter()
                            .zip(seen)
                            .map(|(entry, d)| entry.0[j % LANES] * d)
                            .sum()
                    };
                    self.disturbances
                        .chunks_exact(n)
                        .enumerate()
                        .map(column)
                        .sum()
                }
            }
        };
        let corrections: Vec<f64> = (0..self.system.m).map(correction).collect();
        error.extend(&corrections);
        self.jacobians
            .at(&self.system.pattern, t)
            .apply(&error, &mut self.expected);
        Ok(self
            .path
            .input(t)
            .iter()
            .zip(corrections)
            .map(|(v, du)| v + du)
            .collect())
    }
}
