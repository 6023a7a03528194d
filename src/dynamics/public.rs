//! One robot's dynamics, for simulators and estimators.

use std::sync::Arc;

use super::System;
use crate::expression::Tape;
use crate::{Error, Scenario};

/// The discrete dynamics x⁺ = f(x, u) + E(x, u) w of one robot, with each uncertain parameter at the
/// middle of its range.
#[derive(Debug, Clone)]
pub struct Dynamics(Arc<System>);

impl Dynamics {
    /// The dynamics of the scenario's robot number `agent`, from 0.
    pub fn new(scenario: &Scenario, agent: usize) -> Result<Self, Error> {
        Ok(Self(Arc::new(System::of_agent(scenario, agent)?)))
    }

    /// Names of the states, in order.
    pub fn states(&self) -> &[String] {
        &self.0.names[..self.0.n]
    }

    /// Names of the inputs, in order.
    pub fn inputs(&self) -> &[String] {
        &self.0.names[self.0.n..]
    }

    /// Indices of the states that are east, north and, for a flyer, up.
    pub fn position(&self) -> &[usize] {
        &self.0.position
    }

    /// Index of the state that is the heading.
    pub fn heading(&self) -> Option<usize> {
        self.0.heading
    }

    /// f: the state that follows step number `step`, without noise.
    pub fn step(&self, step: usize, state: &[f64], input: &[f64]) -> Result<Vec<f64>, Error> {
        require_numbers("input", input, self.inputs())?;
        self.evaluate(&self.0.step, step as f64 * self.0.dt, state, input)
    }

    /// The equations as written: each state's rate of change, `time` seconds into the plan. For a
    /// discrete model, its change in one step over `dt`.
    pub fn rates(&self, time: f64, state: &[f64], input: &[f64]) -> Result<Vec<f64>, Error> {
        require_numbers("input", input, self.inputs())?;
        self.evaluate(&self.0.rates, time, state, input)
    }

    /// [`Self::noise_under`] an input of zero.
    pub fn noise(&self, step: usize, state: &[f64]) -> Result<Vec<f64>, Error> {
        self.noise_under(step, state, &vec![0.0; self.0.m])
    }

    /// E at step number `step`: n by n, row by row. Slip is added in so that each part has its size
    /// along its own direction; the proof also lets them all act at once.
    pub fn noise_under(
        &self,
        step: usize,
        state: &[f64],
        input: &[f64],
    ) -> Result<Vec<f64>, Error> {
        require_numbers("input", input, self.inputs())?;
        let values = self.evaluate(&self.0.noise, step as f64 * self.0.dt, state, input)?;
        let (n, entries) = (self.0.n, self.0.noise_entries.iter().zip(values));
        let mut matrix = vec![0.0; n * n];
        for (&(row, column), value) in entries.clone() {
            if column < n {
                matrix[row * n + column] += value;
                continue;
            }
            let part = entries.clone().filter(|(entry, _)| entry.1 == column);
            let size = part.clone().map(|it| it.1).fold(0.0, libm::hypot);
            for (&(other, _), factor) in part.filter(|_| size > 0.0) {
                matrix[row * n + other] += value * factor / size;
            }
        }
        Ok(matrix)
    }

    fn evaluate(
        &self,
        tape: &Tape,
        time: f64,
        state: &[f64],
        input: &[f64],
    ) -> Result<Vec<f64>, Error> {
        require_numbers("state", state, self.states())?;
        let mut runner = tape.runner();
        self.0.run_at(&mut runner, time, &[state, input].concat());
        Ok((0..tape.output_count())
            .map(|k| *runner.output(k))
            .collect())
    }
}

impl System {
    /// Compiles one robot of a scenario that may not have been validated.
    pub(crate) fn of_agent(scenario: &Scenario, agent: usize) -> Result<Self, Error> {
        let scenario = scenario.resolved()?;
        let count = scenario.agents.len();
        if agent >= count {
            let message = format!("there is no robot number {agent}");
            return Err(Error::new(
                "agent",
                message,
                format!("Give a number below {count}."),
            ));
        }
        Self::compile(&scenario, agent)
    }
}

/// Checks that `values` holds one finite number for each of `names`.
pub(crate) fn require_numbers(field: &str, values: &[f64], names: &[String]) -> Result<(), Error> {
    if values.len() == names.len() && values.iter().all(|value| value.is_finite()) {
        return Ok(());
    }
    let cure = format!("Give one finite number for each of {}.", names.join(", "));
    Err(Error::new(
        field,
        format!("{values:?} does not fit the model"),
        cure,
    ))
}
