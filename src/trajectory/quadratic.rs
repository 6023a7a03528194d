//! The quadratic model of the cost about a path, stage by stage.

use super::objective::{Objective, Surrogate};
use super::riccati::{Factors, padded_width};
use crate::dynamics::{Jacobians, Path};

/// How much of the dynamics' second derivatives the model takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Curvature {
    /// All: Newton's method, which may meet an indefinite model.
    Full,
    /// The positive diagonal, which keeps the model convex.
    Convex,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Quadratic {
    /// The gradient, and the diagonal part of the Hessian.
    pub expansion: Surrogate,
    /// Each stage's Hessian, `stride` by `stride`.
    pub hessians: Vec<f64>,
    pub stride: usize,
    /// The weights of the system's Hessian tape: costates, then the weight on exposure.
    weights: Vec<f64>,
    second_derivatives: Vec<f64>,
    scratch: Vec<f64>,
}

impl Quadratic {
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
        self.weights.clear();
        self.weights.resize((steps + 1) * (n + 1), 0.0);
        for t in (0..steps).rev() {
            let (now, next) = adjoint[t * width..].split_at_mut(width);
            self.weights[t * (n + 1)..][..n].copy_from_slice(&next[..n]);
            jacobians.at(&system.pattern, t).pull_back(next, now);
            factors.close_loop(t, now);
        }
        for (t, &weight) in objective.exposure.iter().enumerate() {
            self.weights[t * (n + 1) + n] = weight;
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
    pub fn assemble(
        &mut self,
        objective: Objective,
        jacobians: &Jacobians,
        curvature: Curvature,
        damping: f64,
    ) {
        let system = objective.system;
        let (n, width) = (system.n, system.width());
        let stride = padded_width(n, width);
        let stages = self.expansion.bends.len() / width;
        self.stride = stride;
        self.hessians.clear();
        self.hessians.resize(stages * stride * stride, 0.0);
        let input_damping = 0.01 * damping * system.dt * system.dt;
        let mut second = self
            .second_derivatives
            .chunks_exact(system.hessian_entries.len().max(1));
        let change = &mut self.scratch;
        for (t, hessian) in self.hessians.chunks_exact_mut(stride * stride).enumerate() {
            for (k, bend) in self.expansion.bends[t * width..][..width]
                .iter()
                .enumerate()
            {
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
            if t + 1 == stages {
                break;
            }
            let jacobian = jacobians.at(&system.pattern, t);
            for (k, &weight) in objective
                .cost
                .smooth
                .iter()
                .enumerate()
                .filter(|(_, w)| **w > 0.0)
            {
                // The change of state k in this step has the slopes of [A B] less the identity.
                change.clear();
                change.extend(jacobian.row(k).map(|(i, a)| a - f64::from(i == k)));
                let slopes = || {
                    system.pattern.rows[k]
                        .iter()
                        .map(|e| e.0)
                        .zip(change.iter())
                };
                for (i, a) in slopes().filter(|(_, a)| **a != 0.0) {
                    let (row, scaled) = (&mut hessian[i * stride..][..stride], 2.0 * weight * a);
                    slopes().for_each(|(j, b)| row[j] += scaled * b);
                }
            }
        }
    }
}
