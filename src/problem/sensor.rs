//! What a robot's controller gets to see.

use super::robot::components;
use crate::dynamics::System;
use crate::scenario::Agent;

/// y = C x + diag(`error`) v, which reaches the controller `delay` steps later.
#[derive(Debug, Clone)]
pub(crate) struct Sensor {
    /// The state that each row of C picks.
    pub measured: Vec<usize>,
    pub error: Vec<f64>,
    pub delay: usize,
}

impl Sensor {
    /// `None` for a robot that reads its true state at once.
    pub fn of(agent: &Agent, system: &System) -> Option<Self> {
        let states = &system.names[..system.n];
        let names = agent.measured_of(states);
        let index = |name| states.iter().position(|state| state == name);
        agent.has_sensors(states).then(|| Self {
            measured: names.iter().filter_map(index).collect(),
            error: components(&agent.measurement_error, names),
            delay: agent.delay.unwrap_or(0),
        })
    }

    /// The most that the measurement of a state is off.
    pub fn error_of(&self, state: usize) -> f64 {
        let row = self.measured.iter().position(|&k| k == state);
        row.map_or(0.0, |row| self.error[row])
    }

    /// Adds L (y − C x̂) to the `estimate` x̂. L is n by p, row by row.
    pub fn correct(&self, observer: &[f64], measurement: &[f64], estimate: &mut [f64]) {
        let mut innovation = [0.0; crate::limits::STATES];
        for ((slot, y), &k) in innovation.iter_mut().zip(measurement).zip(&self.measured) {
            *slot = y - estimate[k];
        }
        for (state, row) in estimate
            .iter_mut()
            .zip(observer.chunks_exact(self.measured.len()))
        {
            *state += row
                .iter()
                .zip(&innovation)
                .map(|(l, nu)| l * nu)
                .sum::<f64>();
        }
    }
}
