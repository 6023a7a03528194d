//! The quadratic model of the cost about a path, stage by stage.

use std::ops::Range;

use super::line::{Line, Lines, with_lines};
use super::objective::{Objective, Surrogate};
use super::riccati::Factors;
use super::rows::Entry;
use crate::dynamics::{Jacobians, Path, System};
use crate::simd::{Lanes, Simd};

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
    /// The rows of each step's [A B].
    pub dynamics: Lines,
    /// The rows of each stage's Hessian, without the `diagonal`, and without smoothness, which
    /// couples two stages.
    pub hessians: Lines,
    /// The expansion's diagonal part, with damping.
    pub diagonal: Vec<f64>,
    /// The weights of the system's Hessian tape: costates, then the weight on exposure.
    weights: Vec<f64>,
    second_derivatives: Vec<f64>,
    scratch: Vec<f64>,
}

impl Quadratic {
    fn new(system: &System, steps: usize) -> Self {
        let (n, width) = (system.n, system.width());
        Self {
            expansion: Surrogate::default(),
            dynamics: Lines::zeros(steps * n, width),
            hessians: Lines::zeros((steps + 1) * width, width),
            diagonal: Vec::new(),
            weights: vec![0.0; (steps + 1) * (n + 1)],
            second_derivatives: Vec::new(),
            scratch: Vec::new(),
        }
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
        let (system, n) = (objective.system, path.n);
        if self.weights.is_empty() {
            *self = Self::new(system, path.steps());
        }
        let entries = &system.pattern.entries;
        self.dynamics
            .scatter(n, entries.iter().copied(), &jacobians.0, |_, value| value);

        objective.expand(path, &mut self.expansion, &mut self.scratch);
        let gradient = &mut self.scratch;
        self.expansion.pad_slopes(gradient);
        for (row, penalty) in objective.rows.list.iter().zip(objective.penalties) {
            if penalty.multiplier > 0.0 {
                for entry in objective.rows.entries(row) {
                    gradient[entry.index] -= penalty.multiplier * entry.slope;
                }
            }
        }
        factors.costates(&self.dynamics, gradient, &mut self.weights);
        for (t, weights) in self.weights.chunks_exact_mut(n + 1).enumerate() {
            weights[n] = objective.exposure.get(t).copied().unwrap_or(0.0);
        }
        let count = path.steps().max(objective.exposure.len());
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
        let (n, width) = (system.n, system.width());
        self.diagonal.clone_from(&self.expansion.bends);
        let input_damping = 0.01 * damping * system.dt * system.dt;
        for k in 0..width {
            let extra = if k < n { damping } else { input_damping };
            self.diagonal[k..]
                .iter_mut()
                .step_by(width)
                .for_each(|bend| *bend += extra);
        }

        self.hessians.clear();
        let taken = |(i, j), value: f64| match curvature {
            _ if !value.is_finite() => 0.0,
            Curvature::Full => value,
            Curvature::Convex if i == j => value.max(0.0),
            Curvature::Convex => 0.0,
        };
        let (places, values) = (
            system.hessian_entries.iter().copied(),
            &self.second_derivatives,
        );
        self.hessians.scatter(width, places.clone(), values, taken);
        self.hessians
            .scatter(width, places.map(|(i, j)| (j, i)), values, taken);

        for &(index, component, entry) in &self.expansion.couplings {
            self.hessians.add(index, component, entry);
        }

        with_lines!(system.shape(), |simd, shape, V, W| {
            let width = shape.0 + shape.1;
            for &(index, force) in &objective.surrogate.twists {
                let row = &objective.rows.list[index];
                let (t, twist) = (row.key.step(), objective.rows.twist(row));
                let dynamics = self.dynamics.step::<V>(t, n);
                let slopes = stage_slopes(simd, twist, t * width..(t + 1) * width, dynamics);
                for (k, line) in self.hessians.step_mut(t, width).iter_mut().enumerate() {
                    Line::load(simd, line)
                        .plus_outer(k, force, slopes)
                        .store(line);
                }
            }
        });
    }
}

/// The slopes of `entries` by the values in `stage`, directly and through the next state.
#[inline(always)]
pub(super) fn stage_slopes<S: Simd, const V: usize>(
    simd: S,
    entries: &[Entry],
    stage: Range<usize>,
    dynamics: &[[Lanes; V]],
) -> Line<S, V> {
    let mut slopes = Line::zero(simd);
    for entry in entries {
        let value = match entry.index.checked_sub(stage.end) {
            None => Line::unit(simd, entry.index - stage.start),
            Some(state) => Line::load(simd, &dynamics[state]),
        };
        slopes = slopes.plus(entry.slope, value);
    }
    slopes
}
