//! The Riccati recursion that solves a stage-wise quadratic program in time linear in the horizon.

use super::cost_to_go::{CostToGo, Pivot, Stage};
use super::line::{Line, Lines, dot, entry, with_lines};
use super::objective::Objective;
use super::quadratic::{Quadratic, stage_slopes};
use crate::dynamics::System;
use crate::geometry::shifted;
use crate::simd::{Shape, Simd};

/// The result of a backward sweep: each input's change is its offset, less its gains times the
/// changes of the state and of the inputs before it.
#[derive(Debug, Clone, Default)]
pub(super) struct Factors {
    shape: Shape,
    steps: usize,
    pivots: Vec<Pivot>,
    /// A line for each pivot, which means nothing from its own component on.
    gains: Lines,
}

/// The rows that are pressed, and so count as penalties.
#[derive(Debug, Clone, Default)]
pub(super) struct ActiveRows {
    /// The gradient with their forces, and a line of padding.
    gradient: Vec<f64>,
    /// The Hessian's diagonal part, with those on a single value.
    bends: Vec<f64>,
    /// Step, index and stiffness of each of the other rows, in order.
    coupling: Vec<(usize, usize, f64)>,
}

impl ActiveRows {
    /// From the index, the force at no change and the stiffness of each row that is one.
    #[inline(always)]
    pub fn load(
        &mut self,
        objective: Objective,
        quadratic: &Quadratic,
        active: impl Iterator<Item = (usize, f64, f64)>,
    ) {
        quadratic.expansion.pad_slopes(&mut self.gradient);
        self.bends.clone_from(&quadratic.diagonal);
        self.coupling.clear();
        for (index, force, stiffness) in active {
            let row = &objective.rows.list[index];
            let entries = objective.rows.entries(row);
            for entry in entries {
                self.gradient[entry.index] -= force * entry.slope;
            }
            match entries {
                [only] => self.bends[only.index] += stiffness * only.slope * only.slope,
                _ => self.coupling.push((row.key.step(), index, stiffness)),
            }
        }
        self.coupling.sort_by_key(|penalty| penalty.0);
    }
}

/// A quadratic program with equality constraints only.
#[derive(Clone, Copy)]
pub(super) struct Program<'a> {
    pub objective: Objective<'a>,
    pub quadratic: &'a Quadratic,
    pub active: &'a ActiveRows,
}

impl Factors {
    pub fn new(system: &System, steps: usize) -> Self {
        Self {
            shape: system.shape(),
            steps,
            pivots: vec![Pivot::default(); steps * system.m],
            gains: Lines::zeros(steps * system.m, system.width()),
        }
    }

    /// What the next input of step `t` does in answer to the `change` of the components before it.
    #[inline(always)]
    pub fn reaction(&self, t: usize, change: &[f64]) -> f64 {
        let (n, m) = self.shape;
        -dot(self.gains.line(t * m + change.len() - n), change)
    }

    /// Sets `solution` to the program's minimiser. Returns the program's curvature along the way to
    /// it from `origin`, which must obey the same dynamics, or `None` if it is not strictly convex.
    pub fn solve(&mut self, program: Program, origin: &[f64], solution: &mut [f64]) -> Option<f64> {
        let curvature = with_lines!(self.shape, |simd, shape, V, W| {
            match self.backward::<_, V, W>(simd, shape, program) {
                true => self.forward::<V>(shape, &program.quadratic.dynamics, origin, solution),
                false => f64::NAN,
            }
        });
        curvature.is_finite().then_some(curvature)
    }

    #[inline(always)]
    fn backward<S: Simd, const V: usize, const W: usize>(
        &mut self,
        simd: S,
        (n, m): Shape,
        program: Program,
    ) -> bool {
        let Program {
            objective,
            quadratic,
            active,
        } = program;
        let (width, mut smooth) = (n + m, [0.0; W]);
        let mut ahead = CostToGo::<S, V, W>::zero(simd);
        let mut coupling = active.coupling.as_slice();
        for t in (0..=self.steps).rev() {
            let dynamics = quadratic.dynamics.step(t.min(self.steps - 1), n);
            let stage = Stage {
                dynamics,
                smooth: &smooth,
                hessian: quadratic.hessians.step(t, width),
                bends: &active.bends[t * width..][..width],
                gradient: &active.gradient[t * width..],
            };
            ahead.step_back(simd, (n, m), stage);
            while let Some((&(_, index, stiffness), earlier)) =
                coupling.split_last().filter(|(last, _)| last.0 == t)
            {
                coupling = earlier;
                let entries = objective.rows.entries(&objective.rows.list[index]);
                let slopes = stage_slopes(simd, entries, t * width..(t + 1) * width, dynamics);
                ahead.add_penalty(width, stiffness, slopes);
            }
            if t == self.steps {
                // The last stage has no inputs, and no step after it to keep smooth.
                (0..n).for_each(|k| smooth[k] = 2.0 * objective.cost.smooth[k]);
                continue;
            }
            let (pivots, gains) = (&mut self.pivots[t * m..][..m], self.gains.step_mut(t, m));
            for k in (0..m).rev() {
                let Some((pivot, line)) = ahead.eliminate(n + k) else {
                    return false;
                };
                pivots[k] = pivot;
                line.store(&mut gains[k]);
            }
        }
        true
    }

    #[inline(always)]
    fn forward<const V: usize>(
        &self,
        (n, m): Shape,
        dynamics: &Lines,
        origin: &[f64],
        solution: &mut [f64],
    ) -> f64 {
        let (width, mut curvature) = (n + m, 0.0);
        for t in 0..self.steps {
            let (stage, next) = solution[t * width..][..width + n].split_at_mut(width);
            let (from, pivots) = (&origin[t * width..][..width], &self.pivots[t * m..][..m]);
            for (k, gains) in self.gains.step::<V>(t, m).iter().enumerate() {
                let (p, pivot) = (n + k, pivots[k]);
                stage[p] = pivot.offset - dot(gains, &stage[..p]);
                let surprise = from[p] - pivot.offset + dot(gains, &from[..p]);
                curvature += pivot.curvature * surprise * surprise;
            }
            for (r, row) in dynamics.step::<V>(t, n).iter().enumerate() {
                next[r] = dot(row, stage);
            }
        }
        curvature
    }

    /// Sets the first n of every n + 1 `weights` to the costates after that step, for a `gradient`
    /// with a line of padding, and with the inputs under feedback.
    pub fn costates(&self, dynamics: &Lines, gradient: &[f64], weights: &mut [f64]) {
        with_lines!(self.shape, |simd, shape, V, W| {
            let (n, m) = shape;
            let mut next = Line::<_, V>::read(simd, &gradient[self.steps * (n + m)..]);
            for t in (0..self.steps).rev() {
                let mut now = Line::read(simd, &gradient[t * (n + m)..]);
                let costates = &mut weights[t * (n + 1)..][..n];
                for (r, row) in dynamics.step(t, n).iter().enumerate() {
                    costates[r] = next.at(r);
                    now = now.plus(next.at(r), Line::load(simd, row));
                }
                for (k, gains) in self.gains.step(t, m).iter().enumerate().rev() {
                    now = now.plus(-now.at(n + k), Line::load(simd, gains));
                }
                next = now;
            }
        });
    }

    /// How far each component of a stage gives way to a unit force on it, on average over the
    /// horizon: the diagonal of the program's inverse Hessian.
    pub fn compliance(&self, dynamics: &Lines) -> Vec<f64> {
        let mut mean = vec![0.0; self.shape.0 + self.shape.1];
        with_lines!(self.shape, |_simd, shape, V, W| {
            let ((n, m), share) = (shape, 1.0 / self.steps as f64);
            let (mut spread, mut half) = ([[0.0; W]; W], [[0.0; W]; W]);
            for t in 0..self.steps {
                for (k, gains) in self.gains.step::<V>(t, m).iter().enumerate() {
                    let p = n + k;
                    let (above, below) = spread.split_at_mut(p);
                    let line = &mut below[0];
                    for (i, row) in above.iter_mut().enumerate() {
                        row[p] = -dot(gains, &row[..p]);
                        line[i] = row[p];
                    }
                    line[p] = 1.0 / self.pivots[t * m + k].curvature - dot(gains, &line[..p]);
                    mean[p] += share * line[p];
                }
                let rows = dynamics.step::<V>(t, n);
                for (r, row) in rows.iter().enumerate() {
                    half[r] = [0.0; W];
                    for (c, source) in spread[..n + m].iter().enumerate() {
                        half[r] = shifted(half[r], entry(row, c), *source);
                    }
                }
                for i in 0..n {
                    for (j, row) in rows[..=i].iter().enumerate() {
                        spread[i][j] = dot(row, &half[i][..n + m]);
                        spread[j][i] = spread[i][j];
                    }
                    mean[i] += share * spread[i][i];
                }
            }
        });
        mean
    }
}
