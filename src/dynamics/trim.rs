//! Trimming: finding the states and inputs at which a model has given rates.

use super::System;
use crate::expression::Runner;
use crate::matrix::{Matrix, product};

const NUDGE: f64 = 1e-4;
/// Of Gauss-Newton, one component at a time.
const SWEEPS: usize = 4;
/// Of Gauss-Newton in all at once, its damping, and the rate at which it is done.
const NEWTON_STEPS: usize = 6;
const DAMPING: f64 = 1e-9;
const SETTLED: f64 = 1e-14;

/// A state's rate that is asked for, and the weight on missing it.
#[derive(Clone, Copy)]
pub(crate) struct Rate {
    pub state: usize,
    pub value: f64,
    pub weight: f64,
}

impl Rate {
    /// Asks each of these `states` to keep still.
    pub fn zeros(states: &[usize]) -> Vec<Self> {
        let zero = |&state: &usize| Self {
            state,
            value: 0.0,
            weight: 1.0,
        };
        states.iter().map(zero).collect()
    }
}

/// A model's equations at one step, ready to be tried.
pub(crate) struct Trim<'a> {
    system: &'a System,
    runner: Runner<'a, f64>,
    step: usize,
    /// For each component of a stage.
    pub bounds: Vec<[f64; 2]>,
}

impl<'a> Trim<'a> {
    pub fn new(system: &'a System, step: usize, bounds: Vec<[f64; 2]>) -> Self {
        Self {
            system,
            runner: system.rates.runner(),
            step,
            bounds,
        }
    }

    pub fn allowed(&self, k: usize, value: f64) -> f64 {
        value.max(self.bounds[k][0]).min(self.bounds[k][1])
    }

    /// Each state's rate at a stage.
    pub fn rates(&mut self, stage: &[f64]) -> impl Fn(usize) -> f64 {
        self.system.run(&mut self.runner, self.step, stage);
        |state| *self.runner.output(state)
    }

    /// How the rate of a state changes with component `k`.
    pub fn slope(&mut self, stage: &[f64], state: usize, k: usize) -> f64 {
        let (before, mut nudged) = (self.rates(stage)(state), stage.to_vec());
        nudged[k] += NUDGE;
        (self.rates(&nudged)(state) - before) / NUDGE
    }

    /// Moves the `free` components of a stage, within their bounds, to give the `wanted` rates.
    pub fn fit(&mut self, stage: &mut [f64], free: &[usize], wanted: &[Rate]) {
        let mut before = vec![0.0; wanted.len()];
        for &k in (0..SWEEPS).flat_map(|_| free) {
            let held = stage[k];
            self.system.run(&mut self.runner, self.step, stage);
            for (slot, rate) in before.iter_mut().zip(wanted) {
                *slot = *self.runner.output(rate.state);
            }
            stage[k] += NUDGE;
            self.system.run(&mut self.runner, self.step, stage);
            let (mut pull, mut curvature) = (0.0, 1e-9);
            for (before, rate) in before.iter().zip(wanted) {
                let slope = (self.runner.output(rate.state) - before) / NUDGE;
                pull += rate.weight * slope * (rate.value - before);
                curvature += rate.weight * slope * slope;
            }
            let better = held + pull / curvature;
            stage[k] = self.allowed(k, if better.is_finite() { better } else { held });
        }
    }

    /// Brings the rates of these `states` to zero, from near there. [`Self::fit`] only creeps towards
    /// that where components drive each other, as a command drives a force.
    pub fn settle(&mut self, stage: &mut [f64], free: &[usize], states: &[usize]) {
        self.meet(stage, free, &Rate::zeros(states));
    }

    /// The same for any `wanted` rates. Of many ways to meet them, it takes the least change.
    pub fn meet(&mut self, stage: &mut [f64], free: &[usize], wanted: &[Rate]) {
        let misses = |this: &mut Self, stage: &[f64]| {
            let rates = this.rates(stage);
            let misses = wanted
                .iter()
                .map(|it| it.weight.sqrt() * (rates(it.state) - it.value));
            Matrix::from_iterator(wanted.len(), 1, misses)
        };
        let mut left = misses(self, stage);
        for _ in 0..NEWTON_STEPS {
            if left.amax() <= SETTLED {
                return;
            }
            let mut slopes = Matrix::zeros(wanted.len(), free.len());
            for (column, &k) in free.iter().enumerate() {
                let mut nudged = stage.to_vec();
                nudged[k] += NUDGE;
                let slope = (misses(self, &nudged) - &left) / NUDGE;
                let downhill = -product(&slope.transpose(), &left)[0];
                // One that would go through its limit stays on it.
                if self.allowed(k, stage[k] + NUDGE.copysign(downhill)) != stage[k] {
                    slopes.set_column(column, &slope.column(0));
                }
            }
            let damping = Matrix::identity(free.len(), free.len()) * DAMPING;
            let normal = product(&slopes.transpose(), &slopes) + damping;
            let Some(change) = normal.lu().solve(&product(&slopes.transpose(), &left)) else {
                return;
            };
            let mut trial = stage.to_vec();
            (free.iter().zip(&change))
                .for_each(|(&k, change)| trial[k] = self.allowed(k, stage[k] - change));
            let found = misses(self, &trial);
            let size = |it: &Matrix| it.iter().map(|rate| rate * rate).sum::<f64>();
            if size(&found) >= size(&left) || size(&found).is_nan() {
                return;
            }
            stage.copy_from_slice(&trial);
            left = found;
        }
    }
}
