//! Running an output-feedback law, on deviations from the plan.

use super::OutputFeedback;
use crate::dynamics::{Jacobians, System};
use crate::problem::Sensor;

/// What an estimator is made of.
#[derive(Clone, Copy)]
pub(super) struct Design<'a> {
    pub system: &'a System,
    pub jacobians: &'a Jacobians,
    pub sensor: &'a Sensor,
    pub law: &'a OutputFeedback,
}

#[derive(Debug, Clone)]
pub(super) struct Estimator {
    /// The error at the step of the next measurement, as expected before it.
    estimate: Vec<f64>,
    /// Each correction so far, m numbers a step.
    corrections: Vec<f64>,
}

impl Estimator {
    /// One that has seen no deviation before step `t`.
    pub fn calm_until(system: &System, t: usize) -> Self {
        Self {
            estimate: vec![0.0; system.n],
            corrections: vec![0.0; t * system.m],
        }
    }

    /// The correction for step `t`, given the deviation that was measured at step t − delay.
    pub fn step(&mut self, design: Design, t: usize, measured: &[f64]) -> Vec<f64> {
        let Design {
            system,
            jacobians,
            sensor,
            law,
        } = design;
        let Some(seen) = t.checked_sub(sensor.delay) else {
            self.corrections.extend(vec![0.0; system.m]);
            return vec![0.0; system.m];
        };
        let advance = |state: &mut Vec<f64>, corrections: &[f64], k: usize| {
            let stage = [state, &corrections[k * system.m..][..system.m]].concat();
            jacobians.at(&system.pattern, k).apply(&stage, state);
        };
        sensor.correct(
            law.observer_at(system, sensor, seen),
            measured,
            &mut self.estimate,
        );
        let mut now = self.estimate.clone();
        (seen..t).for_each(|k| advance(&mut now, &self.corrections, k));
        let rows = law.gains_at(system, t).chunks_exact(system.n);
        let correction: Vec<f64> = rows
            .map(|row| row.iter().zip(&now).map(|(k, x)| k * x).sum())
            .collect();
        self.corrections.extend(&correction);
        advance(&mut self.estimate, &self.corrections, seen);
        correction
    }
}
