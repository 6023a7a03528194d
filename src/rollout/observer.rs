//! An estimator and its feedback, on a batch of rollouts, and the same run backward.

use super::typed::add_scaled;
use crate::dynamics::{Jacobians, System};
use crate::expression::{Batch, Scalar};
use crate::problem::Sensor;

/// All signals are deviations from the plan.
#[derive(Clone, Copy)]
pub(super) struct Observer<'a> {
    pub system: &'a System,
    pub jacobians: &'a Jacobians,
    pub sensor: &'a Sensor,
    /// K and L, for each step.
    pub gains: &'a [Vec<f64>],
    pub observer: &'a [Vec<f64>],
}

/// How a signal at each step changes some value, as the estimator's run is followed backward.
pub(super) struct Adjoint {
    /// For the estimate that awaits the next measurement.
    estimate: Vec<f64>,
    pub inputs: Vec<f64>,
    pub readings: Vec<f64>,
}

impl Adjoint {
    pub fn new(system: &System, sensor: &Sensor, steps: usize) -> Self {
        Self {
            estimate: vec![0.0; system.n],
            inputs: vec![0.0; steps * system.m],
            readings: vec![0.0; steps * sensor.measured.len()],
        }
    }
}

impl Observer<'_> {
    /// Appends step `t`'s corrections to `inputs`, given the `readings` so far.
    pub fn steer(
        self,
        t: usize,
        readings: &[Batch],
        estimate: &mut Vec<Batch>,
        inputs: &mut Vec<Batch>,
    ) {
        let (n, m, p) = (self.system.n, self.system.m, self.sensor.measured.len());
        inputs.resize((t + 1) * m, Batch::constant(0.0));
        let Some(seen) = t.checked_sub(self.sensor.delay) else {
            return;
        };
        let predict = |state: &[Batch], inputs: &[Batch], k: usize| {
            let mut next = vec![Batch::constant(0.0); n];
            for (row, column, value) in self.jacobians.at(&self.system.pattern, k).entries() {
                add_scaled(
                    &mut next[row],
                    value,
                    state
                        .get(column)
                        .unwrap_or_else(|| &inputs[k * m + column - n]),
                );
            }
            next
        };
        let surprises = readings[seen * p..].iter().zip(&self.sensor.measured);
        let surprises: Vec<_> = surprises
            .map(|(reading, &k)| reading.minus(estimate[k]))
            .collect();
        for (index, &gain) in self.observer[seen].iter().enumerate() {
            add_scaled(&mut estimate[index / p], gain, &surprises[index % p]);
        }
        let now = (seen..t).fold(estimate.clone(), |state, k| predict(&state, inputs, k));
        for (index, &gain) in self.gains[t].iter().enumerate() {
            add_scaled(&mut inputs[t * m + index / n], gain, &now[index % n]);
        }
        *estimate = predict(estimate, inputs, seen);
    }

    /// [`Self::steer`] transposed. The adjoint's input at `t` must hold all that the plant gives it.
    pub fn pull_back(self, t: usize, adjoint: &mut Adjoint) {
        let (n, m, p) = (self.system.n, self.system.m, self.sensor.measured.len());
        let Some(seen) = t.checked_sub(self.sensor.delay) else {
            return;
        };
        let back = |next: &[f64], inputs: &mut [f64], k: usize| {
            let mut stage = vec![0.0; n + m];
            self.jacobians
                .at(&self.system.pattern, k)
                .pull_back(next, &mut stage);
            inputs[k * m..]
                .iter_mut()
                .zip(stage.split_off(n))
                .for_each(|(sum, pull)| *sum += pull);
            stage
        };
        let mut estimate = back(&adjoint.estimate, &mut adjoint.inputs, seen);
        let mut now = vec![0.0; n];
        for (index, gain) in self.gains[t].iter().enumerate() {
            now[index % n] += gain * adjoint.inputs[t * m + index / n];
        }
        let now = (seen..t)
            .rev()
            .fold(now, |next, k| back(&next, &mut adjoint.inputs, k));
        estimate
            .iter_mut()
            .zip(now)
            .for_each(|(sum, pull)| *sum += pull);
        let readings = &mut adjoint.readings[seen * p..][..p];
        for (index, gain) in self.observer[seen].iter().enumerate() {
            readings[index % p] += gain * estimate[index / p];
        }
        readings
            .iter()
            .zip(&self.sensor.measured)
            .for_each(|(pull, &k)| estimate[k] -= pull);
        adjoint.estimate = estimate;
    }
}
