//! The Riccati recursion that solves a stage-wise quadratic program in time linear in the horizon.
//!
//! It works on fixed-size matrices, padded up to the next of a few sizes, and multiplies only by
//! the entries of [A B] that can be other than zero.

use nalgebra::{SMatrix, SVector};

use super::objective::Objective;
use super::quadratic::Quadratic;
use crate::dynamics::{Jacobian, Jacobians, System};
use crate::simd::vectorized;

/// Calls `$call` with the first padded numbers of states `$N`, and of states and inputs `$W`, that
/// fit.
macro_rules! with_padding {
    ($n:expr, $width:expr, |$N:ident, $W:ident| $call:expr) => {
        with_padding!(@sizes $n, $width, $N, $W, $call, (4, 6) (8, 12) (12, 16))
    };
    (@sizes $n:expr, $width:expr, $N:ident, $W:ident, $call:expr, $(($a:literal, $b:literal))*) => {
        match ($n, $width) {
            $((..=$a, ..=$b) => {
                const $N: usize = $a;
                const $W: usize = $b;
                $call
            })*
            _ => {
                const $N: usize = 16;
                const $W: usize = 24;
                $call
            }
        }
    };
}

pub(super) fn padded_width(n: usize, width: usize) -> usize {
    with_padding!(n, width, |N, W| N.max(W))
}

/// One input's line of the factorisation: it answers the components before it in its stage.
#[derive(Debug, Clone, Copy, Default)]
struct Pivot {
    curvature: f64,
    /// The input's change when those components do not change.
    offset: f64,
}

/// The result of a backward sweep: each input's change is its offset, less its gains times the
/// changes of the state and of the inputs before it.
#[derive(Debug, Clone, Default)]
pub(super) struct Factors {
    n: usize,
    m: usize,
    pivots: Vec<Pivot>,
    gains: Vec<f64>,
}

/// A quadratic program with equality constraints only: the rows in `active` count as springs.
#[derive(Clone, Copy)]
pub(super) struct Program<'a> {
    pub objective: Objective<'a>,
    pub quadratic: &'a Quadratic,
    pub jacobians: &'a Jacobians,
    /// The gradient, with the active rows' forces.
    pub gradient: &'a [f64],
    /// Step and index of each active row, in order.
    pub active: &'a [(usize, usize)],
}

impl Factors {
    pub fn new(system: &System, steps: usize) -> Self {
        Self {
            n: system.n,
            m: system.m,
            pivots: vec![Pivot::default(); steps * system.m],
            gains: vec![0.0; steps * system.m * system.width()],
        }
    }

    /// The gains of input `k` at step `t`.
    #[inline(always)]
    fn gains(&self, t: usize, k: usize) -> &[f64] {
        &self.gains[(t * self.m + k) * (self.n + self.m)..][..self.n + k]
    }

    /// What input `k` does in answer to the change of the components before it.
    #[inline(always)]
    pub fn reaction(&self, t: usize, k: usize, change: &[f64]) -> f64 {
        -self
            .gains(t, k)
            .iter()
            .zip(change)
            .map(|(g, d)| g * d)
            .sum::<f64>()
    }

    /// Turns a gradient by a whole stage into one by its state, with the inputs under feedback.
    pub fn close_loop(&self, t: usize, gradient: &mut [f64]) {
        for k in (0..self.m).rev() {
            let slope = gradient[self.n + k];
            gradient
                .iter_mut()
                .zip(self.gains(t, k))
                .for_each(|(g, gain)| *g -= gain * slope);
        }
    }

    /// The backward sweep. False if the program is not strictly convex.
    pub fn factor(&mut self, program: Program) -> bool {
        vectorized!(_ => with_padding!(self.n, self.n + self.m, |N, W| self.sweep::<N, W>(program)))
    }

    #[inline(always)]
    fn sweep<const N: usize, const W: usize>(&mut self, program: Program) -> bool {
        let system = program.objective.system;
        let (n, width, steps) = (self.n, self.n + self.m, self.pivots.len() / self.m);
        let mut active = program.active;
        let mut value = SMatrix::<f64, N, N>::zeros();
        let mut costate = SVector::<f64, N>::zeros();
        for t in (0..=steps).rev() {
            let stored = &program.quadratic.hessians[t * W * W..][..W * W];
            let mut hessian = SMatrix::<f64, W, W>::zeros();
            hessian.as_mut_slice().copy_from_slice(stored);
            let mut gradient = SVector::<f64, W>::zeros();
            gradient.as_mut_slice()[..width]
                .copy_from_slice(&program.gradient[t * width..][..width]);
            let jacobian = program.jacobians.at(&system.pattern, t.min(steps - 1));
            if t < steps {
                add_congruence(&mut hessian, &value, jacobian, width);
                jacobian.pull_back(costate.as_slice(), &mut gradient.as_mut_slice()[..width]);
            }
            while let Some((&(_, index), earlier)) =
                active.split_last().filter(|(last, _)| last.0 == t)
            {
                add_spring(
                    &mut hessian,
                    program.objective,
                    index,
                    t * width..(t + 1) * width,
                    jacobian,
                );
                active = earlier;
            }
            for p in (n..width).rev().filter(|_| t < steps) {
                let column = hessian.data.0[p];
                if !(column[p] > 0.0 && column[p] < f64::INFINITY) {
                    return false;
                }
                let inverse = 1.0 / column[p];
                let gains = column.map(|entry| entry * inverse);
                for (target, &entry) in hessian.data.0[..p].iter_mut().zip(&column) {
                    add_scaled(target, -entry, &gains);
                }
                let (slot, slope) = (t * self.m + p - n, gradient[p]);
                add_scaled(&mut gradient.data.0[0], -slope, &gains);
                self.pivots[slot] = Pivot {
                    curvature: column[p],
                    offset: -slope * inverse,
                };
                self.gains[slot * width..][..width].copy_from_slice(&gains[..width]);
            }
            // Rounding would otherwise let an unstable system grow an antisymmetric part.
            let corner = hessian.fixed_view::<N, N>(0, 0);
            value = SMatrix::from_fn(|i, j| 0.5 * (corner[(i, j)] + corner[(j, i)]));
            costate = gradient.fixed_rows::<N>(0).into_owned();
        }
        true
    }

    /// The forward sweep: sets `solution` to the program's minimiser. Returns the program's
    /// curvature along the way to it from `origin`, which must obey the same dynamics.
    pub fn solve(
        &self,
        system: &System,
        jacobians: &Jacobians,
        origin: &[f64],
        solution: &mut [f64],
    ) -> f64 {
        let (n, width) = (self.n, self.n + self.m);
        let mut curvature = 0.0;
        for (t, pivots) in self.pivots.chunks_exact(self.m).enumerate() {
            let (now, next) = solution[t * width..].split_at_mut(width);
            let origin = &origin[t * width..][..width];
            for (k, pivot) in pivots.iter().enumerate() {
                now[n + k] = pivot.offset + self.reaction(t, k, now);
                let surprise = origin[n + k] - pivot.offset - self.reaction(t, k, origin);
                curvature += pivot.curvature * surprise * surprise;
            }
            jacobians.at(&system.pattern, t).apply(now, &mut next[..n]);
        }
        curvature
    }

    /// How far each component of a stage gives way to a unit force on it, on average over the
    /// horizon: the diagonal of the program's inverse Hessian.
    pub fn compliance(&self, system: &System, jacobians: &Jacobians) -> Vec<f64> {
        let (n, width, steps) = (self.n, self.n + self.m, self.pivots.len() / self.m);
        let mut mean = vec![0.0; width];
        let mut spread = vec![0.0; width * width];
        let mut half = vec![0.0; n * width];
        for (t, pivots) in self.pivots.chunks_exact(self.m).enumerate() {
            for (k, pivot) in pivots.iter().enumerate() {
                let p = n + k;
                for i in 0..p {
                    spread[i * width + p] = self.reaction(t, k, &spread[i * width..]);
                    spread[p * width + i] = spread[i * width + p];
                }
                spread[p * width + p] =
                    self.reaction(t, k, &spread[p * width..]) + 1.0 / pivot.curvature;
                mean[p] += spread[p * width + p] / steps as f64;
            }
            let jacobian = jacobians.at(&system.pattern, t);
            half.fill(0.0);
            for (row, column, a) in jacobian.entries() {
                (0..width).for_each(|i| half[row * width + i] += a * spread[column * width + i]);
            }
            for i in 0..n {
                jacobian.apply(&half[i * width..], &mut spread[i * width..][..n]);
                mean[i] += spread[i * width + i] / steps as f64;
            }
        }
        mean
    }
}

#[inline(always)]
fn add_scaled<const L: usize>(target: &mut [f64; L], factor: f64, source: &[f64; L]) {
    for i in 0..L {
        target[i] += factor * source[i];
    }
}

/// Adds [A B]ᵀ `value` [A B] to `hessian`.
#[inline(always)]
fn add_congruence<const N: usize, const W: usize>(
    hessian: &mut SMatrix<f64, W, W>,
    value: &SMatrix<f64, N, N>,
    jacobian: Jacobian,
    width: usize,
) {
    let mut half = SMatrix::<f64, W, N>::zeros();
    for c in 0..width.min(W) {
        let mut column = [0.0; N];
        for (row, a) in jacobian.column(c) {
            add_scaled(&mut column, a, &value.data.0[row]);
        }
        for (target, entry) in half.data.0.iter_mut().zip(column) {
            target[c] = entry;
        }
    }
    for c in 0..width.min(W) {
        let mut column = hessian.data.0[c];
        for (row, a) in jacobian.column(c) {
            add_scaled(&mut column, a, &half.data.0[row]);
        }
        hessian.data.0[c] = column;
    }
}

/// Adds ρ g gᵀ for one row, where g is its slope by the values in `stage`, directly and through
/// the next state.
#[inline(always)]
fn add_spring<const W: usize>(
    hessian: &mut SMatrix<f64, W, W>,
    objective: Objective,
    index: usize,
    stage: std::ops::Range<usize>,
    jacobian: Jacobian,
) {
    let mut slopes = [0.0; W];
    for entry in objective.rows.entries(&objective.rows.list[index]) {
        match entry.index.checked_sub(stage.end) {
            None => slopes[entry.index - stage.start] += entry.slope,
            Some(state) => jacobian
                .row(state)
                .for_each(|(k, a)| slopes[k] += entry.slope * a),
        }
    }
    for (column, &slope) in hessian.data.0.iter_mut().zip(&slopes) {
        if slope != 0.0 {
            add_scaled(
                column,
                objective.penalties[index].stiffness * slope,
                &slopes,
            );
        }
    }
}
