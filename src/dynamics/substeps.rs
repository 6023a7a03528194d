//! Estimates of how far f is from the equations. They choose the substeps and warn; what the proof
//! needs is bounded in the tube.

use super::System;
use crate::expression::Runner;

/// Runge-Kutta steps of any length, on a model's rates.
pub(crate) struct Integrator<'a> {
    system: &'a System,
    rates: Runner<'a, f64>,
    noise: Runner<'a, f64>,
}

impl<'a> Integrator<'a> {
    pub fn new(system: &'a System) -> Self {
        Self {
            system,
            rates: system.rates.runner(),
            noise: system.noise.runner(),
        }
    }

    /// The state that follows a `stage` at step `t`, in so many `substeps`.
    pub fn step(&mut self, t: usize, stage: &[f64], substeps: usize) -> Vec<f64> {
        let (n, dt) = (self.system.n, self.system.dt);
        let span = dt / substeps as f64;
        let (mut at, mut next, mut start) = (stage.to_vec(), stage[..n].to_vec(), vec![0.0; n]);
        for substep in 0..substeps {
            start.copy_from_slice(&next);
            at[..n].copy_from_slice(&next);
            let mut share = 0.0;
            for (weight, onward) in [(1.0, 0.5), (2.0, 0.5), (2.0, 1.0), (1.0, 0.0)] {
                let time = t as f64 * dt + (substep as f64 + share) * span;
                self.system.run_at(&mut self.rates, time, &at);
                for k in 0..n {
                    next[k] += weight / 6.0 * span * self.rates.output(k);
                    at[k] = start[k] + onward * span * self.rates.output(k);
                }
                share = onward;
            }
        }
        next
    }

    /// The most that one entry of E moves each state from a `stage` at step `t`.
    pub fn noise(&mut self, t: usize, stage: &[f64]) -> Vec<f64> {
        self.system.run(&mut self.noise, t, stage);
        let mut sizes = vec![0.0; self.system.n];
        for (index, &(row, _)) in self.system.noise_entries.iter().enumerate() {
            sizes[row] = self.noise.output(index).abs().max(sizes[row]);
        }
        sizes
    }

    /// Whether the equations have a value at a `stage`.
    pub fn is_defined(&mut self, stage: &[f64]) -> bool {
        self.system.run(&mut self.rates, 0, stage);
        (0..self.system.n).all(|k| self.rates.output(k).is_finite())
    }

    /// Gives each uncertain parameter a value from its range, by its `share` from −1 to 1.
    pub fn set_parameters(&mut self, share: impl Fn(usize) -> f64) {
        for (index, it) in self.system.uncertain.iter().enumerate() {
            *self.rates.variable(it.slot) = it.centre + share(index) * it.radius;
        }
    }
}
