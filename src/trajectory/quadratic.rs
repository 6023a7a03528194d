//! The quadratic model of the cost about a path, stage by stage.

use std::ops::Range;

use super::objective::{Objective, Surrogate};
use super::riccati::{Factors, padded_sizes};
use crate::constraint::Entry;
use crate::dynamics::{Jacobians, Path};

/// How much of the dynamics' second derivatives the model takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Curvature {
    /// All: Newton's method, which may meet an indefinite model.
    Full,
    /// The positive diagonal, which keeps the model convex.
    Convex,
}

/// Matrices are stored row by row, padded with zeros to `sizes`.
#[derive(Debug, Clone, Default)]
pub(super) struct Quadratic {
    /// The padded numbers of states, and of states and inputs.
    pub sizes: (usize, usize),
    /// The gradient, and the diagonal part of the Hessian.
    pub expansion: Surrogate,
    /// Each step's [A B].
    pub dynamics: Vec<f64>,
    /// Each stage's Hessian, without smoothness, which couples two stages.
    pub hessians: Vec<f64>,
    /// The weights of the system's Hessian tape: costates, then the weight on exposure.
    weights: Vec<f64>,
    second_derivatives: Vec<f64>,
    scratch: Vec<f64>,
}

impl Quadratic {
    /// The padded [A B] of step `t`.
    #[inline(always)]
    pub fn dynamics_at(&self, t: usize) -> &[f64] {
        let size = self.sizes.0 * self.sizes.1;
        &self.dynamics[t * size..][..size]
    }

    /// Expands the cost about `path`. The costates are taken under the feedback of the last
    /// `factors`: at an optimum they are the usual ones, and away from it they stay tame.
    pub fn expand(
        &mut self,
        objective: Objective,
        path: &Path,
        jacobians: &Jacobians,
        factors: &Factors,
    ) {
        let system = objective.system;
        let (n, width, steps) = (path.n, path.width, path.steps());
        self.sizes = padded_sizes(n, width);
        let (stride, size) = (self.sizes.1, self.sizes.0 * self.sizes.1);
        self.dynamics.resize(steps * size, 0.0);
        for (t, dense) in self.dynamics.chunks_exact_mut(size).enumerate() {
            for (row, column, value) in jacobians.at(&system.pattern, t).entries() {
                dense[row * stride + column] = value;
            }
        }

        objective.expand(path, &mut self.expansion, &mut self.scratch);
        let adjoint = &mut self.scratch;
        adjoint.clone_from(&self.expansion.slopes);
        for (row, penalty) in objective.rows.list.iter().zip(objective.penalties) {
            if penalty.multiplier > 0.0 {
                for entry in objective.rows.entries(row) {
                    adjoint[entry.index] -= penalty.multiplier * entry.slope;
                }
            }
        }
        self.weights.resize((steps + 1) * (n + 1), 0.0);
        for t in (0..steps).rev() {
            let (now, next) = adjoint[t * width..].split_at_mut(width);
            let costates = self.weights[t * (n + 1)..].iter_mut().zip(&next[..n]);
            for ((slot, &costate), row) in
                costates.zip(self.dynamics[t * size..].chunks_exact(stride))
            {
                *slot = costate;
                now.iter_mut()
                    .zip(row)
                    .for_each(|(slope, a)| *slope += costate * a);
            }
            factors.close_loop(t, now);
        }
        for (t, weights) in self.weights.chunks_exact_mut(n + 1).enumerate() {
            weights[n] = objective.exposure.get(t).copied().unwrap_or(0.0);
        }
        let count = steps.max(objective.exposure.len());
        system.along(
            &system.hessian,
            path,
            count,
            &self.weights,
            &mut self.second_derivatives,
        );
    }

    /// Assembles the Hessians, with `damping` on the change of each state.
    pub fn assemble(&mut self, objective: Objective, curvature: Curvature, damping: f64) {
        let system = objective.system;
        let (n, width, stride) = (system.n, system.width(), self.sizes.1);
        self.hessians.clear();
        self.hessians
            .resize(self.expansion.bends.len() / width * stride * stride, 0.0);
        let input_damping = 0.01 * damping * system.dt * system.dt;
        let mut second = self
            .second_derivatives
            .chunks_exact(system.hessian_entries.len().max(1));
        let stages = self
            .hessians
            .chunks_exact_mut(stride * stride)
            .zip(self.expansion.bends.chunks_exact(width));
        for (hessian, bends) in stages {
            for (k, bend) in bends.iter().enumerate() {
                hessian[k * stride + k] = bend + if k < n { damping } else { input_damping };
            }
            for (&(i, j), &value) in system
                .hessian_entries
                .iter()
                .zip(second.next().unwrap_or(&[]))
            {
                match curvature {
                    _ if !value.is_finite() => {}
                    Curvature::Convex if i == j => hessian[i * stride + i] += value.max(0.0),
                    Curvature::Convex => {}
                    Curvature::Full if i == j => hessian[i * stride + i] += value,
                    Curvature::Full => {
                        hessian[i * stride + j] += value;
                        hessian[j * stride + i] += value;
                    }
                }
            }
        }
        let mut slopes = std::mem::take(&mut self.scratch);
        for &(index, force) in &objective.surrogate.twists {
            let row = &objective.rows.list[index];
            let t = row.key.step();
            slopes.clear();
            slopes.resize(stride, 0.0);
            stage_slopes(
                objective.rows.twist(row),
                t * width..(t + 1) * width,
                self.dynamics_at(t),
                &mut slopes,
            );
            for (line, a) in self.hessians[t * stride * stride..]
                .chunks_exact_mut(stride)
                .zip(&slopes)
            {
                line.iter_mut()
                    .zip(&slopes)
                    .for_each(|(slot, b)| *slot += force * a * b);
            }
        }
        self.scratch = slopes;
    }
}

/// Adds to the padded `slopes` those of `entries` by the values in `stage`, directly and through
/// the next state.
#[inline(always)]
pub(super) fn stage_slopes(
    entries: &[Entry],
    stage: Range<usize>,
    dynamics: &[f64],
    slopes: &mut [f64],
) {
    for entry in entries {
        match entry.index.checked_sub(stage.end) {
            None => slopes[entry.index - stage.start] += entry.slope,
            Some(state) => {
                let row = &dynamics[state * slopes.len()..][..slopes.len()];
                slopes
                    .iter_mut()
                    .zip(row)
                    .for_each(|(slope, a)| *slope += entry.slope * a);
            }
        }
    }
}
