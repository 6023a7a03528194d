//! The Riccati recursion that solves a stage-wise quadratic program in time linear in the horizon.
//! It works on fixed-size matrices, padded up to the next of a few sizes.

use nalgebra::{SMatrix, SVector};

use super::objective::Objective;
use super::quadratic::{Quadratic, stage_slopes};
use crate::dynamics::{Jacobians, System};
use crate::simd::vectorized;

/// Evaluates `$call` with the first padded numbers of states `$N`, and of states and inputs `$W`,
/// that fit.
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

pub(super) fn padded_sizes(n: usize, width: usize) -> (usize, usize) {
    with_padding!(n, width, |N, W| (N, W))
}

/// One input's line of the factorisation.
#[derive(Debug, Clone, Copy, Default)]
struct Pivot {
    curvature: f64,
    /// The input's change when the components before it do not change.
    offset: f64,
}

/// The result of a backward sweep: each input's change is its offset, less its gains times the
/// changes of the state and of the inputs before it.
#[derive(Debug, Clone, Default)]
pub(super) struct Factors {
    n: usize,
    m: usize,
    stride: usize,
    pivots: Vec<Pivot>,
    /// `stride` numbers for each pivot, zero from its own component on.
    gains: Vec<f64>,
}

/// A quadratic program with equality constraints only: the rows in `active` count as springs.
#[derive(Clone, Copy)]
pub(super) struct Program<'a> {
    pub objective: Objective<'a>,
    pub quadratic: &'a Quadratic,
    /// The gradient, with the active rows' forces.
    pub gradient: &'a [f64],
    /// Step and index of each active row, in order.
    pub active: &'a [(usize, usize)],
}

impl Factors {
    pub fn new(system: &System, steps: usize) -> Self {
        let (_, stride) = padded_sizes(system.n, system.width());
        Self {
            n: system.n,
            m: system.m,
            stride,
            pivots: vec![Pivot::default(); steps * system.m],
            gains: vec![0.0; steps * system.m * stride],
        }
    }

    /// The gains of input `k` at step `t`.
    #[inline(always)]
    fn gains(&self, t: usize, k: usize) -> &[f64] {
        &self.gains[(t * self.m + k) * self.stride..][..self.n + k]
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
    #[inline(always)]
    pub fn close_loop(&self, t: usize, gradient: &mut [f64]) {
        for k in (0..self.m).rev() {
            let slope = gradient[self.n + k];
            gradient
                .iter_mut()
                .zip(self.gains(t, k))
                .for_each(|(g, gain)| *g -= gain * slope);
        }
    }

    /// Sets `solution` to the program's minimiser. Returns the program's curvature along the way to
    /// it from `origin`, which must obey the same dynamics, or `None` if it is not strictly convex.
    pub fn solve(&mut self, program: Program, origin: &[f64], solution: &mut [f64]) -> Option<f64> {
        let curvature = vectorized!(narrow _ => with_padding!(self.n, self.n + self.m, |N, W| {
            match self.backward::<N, W>(program) {
                true => self.forward::<N, W>(program.quadratic, origin, solution),
                false => f64::NAN,
            }
        }));
        curvature.is_finite().then_some(curvature)
    }

    #[inline(always)]
    fn backward<const N: usize, const W: usize>(&mut self, program: Program) -> bool {
        let Program {
            objective,
            quadratic,
            mut active,
            ..
        } = program;
        let (n, width, steps) = (self.n, self.n + self.m, self.pivots.len() / self.m);
        let smooth = padded::<N>(&objective.cost.smooth).map(|weight| 2.0 * weight);
        let mut value = SMatrix::<f64, N, N>::zeros();
        let mut costate = SVector::<f64, N>::zeros();
        for t in (0..=steps).rev() {
            let mut hessian = SMatrix::<f64, W, W>::zeros();
            hessian
                .as_mut_slice()
                .copy_from_slice(&quadratic.hessians[t * W * W..][..W * W]);
            let mut gradient = padded::<W>(&program.gradient[t * width..][..width]);
            let dynamics = quadratic.dynamics_at(t.min(steps - 1));
            if t < steps {
                let rows = &dynamics.as_chunks::<W>().0[..N];
                add_next_stage(&mut hessian, &value, rows, &smooth);
                (0..N).for_each(|r| add_scaled(&mut gradient, costate[r], &rows[r]));
            }
            while let Some((&(_, index), earlier)) =
                active.split_last().filter(|(last, _)| last.0 == t)
            {
                let (entries, stiffness) = (
                    objective.rows.entries(&objective.rows.list[index]),
                    objective.penalties[index].stiffness,
                );
                active = earlier;
                match entries {
                    [only] if only.index < (t + 1) * width => {
                        let k = only.index - t * width;
                        hessian.data.0[k][k] += stiffness * only.slope * only.slope;
                    }
                    _ => {
                        let mut slopes = [0.0; W];
                        stage_slopes(entries, t * width..(t + 1) * width, dynamics, &mut slopes);
                        (0..W).for_each(|k| {
                            add_scaled(&mut hessian.data.0[k], stiffness * slopes[k], &slopes)
                        });
                    }
                }
            }
            for p in (n..width).rev().filter(|_| t < steps) {
                let (column, slope) = (hessian.data.0[p], gradient[p]);
                if !(column[p] > 0.0 && column[p] < f64::INFINITY) {
                    return false;
                }
                let (slot, inverse) = (t * self.m + p - n, 1.0 / column[p]);
                let gains: [f64; W] =
                    std::array::from_fn(|k| if k < p { column[k] * inverse } else { 0.0 });
                (0..W).for_each(|k| add_scaled(&mut hessian.data.0[k], -column[k], &gains));
                add_scaled(&mut gradient, -slope, &gains);
                self.pivots[slot] = Pivot {
                    curvature: column[p],
                    offset: -slope * inverse,
                };
                self.gains[slot * W..][..W].copy_from_slice(&gains);
            }
            // Rounding would otherwise let an unstable system grow an antisymmetric part. Entries
            // past n are left over from the inputs, and meet only the padding of [A B].
            for j in 0..N {
                for i in 0..N {
                    value.data.0[j][i] = 0.5 * (hessian.data.0[j][i] + hessian.data.0[i][j]);
                }
            }
            costate.data.0[0].copy_from_slice(&gradient[..N]);
        }
        true
    }

    #[inline(always)]
    fn forward<const N: usize, const W: usize>(
        &self,
        quadratic: &Quadratic,
        origin: &[f64],
        solution: &mut [f64],
    ) -> f64 {
        let (n, width) = (self.n, self.n + self.m);
        let mut curvature = 0.0;
        let mut stage = [0.0; W];
        let lines = self
            .pivots
            .chunks_exact(self.m)
            .zip(self.gains.as_chunks::<W>().0.chunks_exact(self.m));
        for (t, (pivots, gains)) in lines.enumerate() {
            let from = padded::<W>(&origin[t * width..][..width]);
            for (p, (pivot, gains)) in (n..).zip(pivots.iter().zip(gains)) {
                let input = pivot.offset - dot(gains, &stage);
                stage = std::array::from_fn(|k| if k == p { input } else { stage[k] });
                solution[t * width + p] = input;
                let surprise = from[p] - pivot.offset + dot(gains, &from);
                curvature += pivot.curvature * surprise * surprise;
            }
            let rows = &quadratic.dynamics_at(t).as_chunks::<W>().0[..N];
            stage = std::array::from_fn(|r| if r < N { dot(&rows[r], &stage) } else { 0.0 });
            let next = &mut solution[(t + 1) * width..][..n];
            (0..N).filter(|&r| r < n).for_each(|r| next[r] = stage[r]);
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
                let line = half[row * width..][..width].iter_mut();
                line.zip(&spread[column * width..])
                    .for_each(|(slot, s)| *slot += a * s);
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
fn padded<const L: usize>(values: &[f64]) -> [f64; L] {
    match values.first_chunk() {
        Some(&all) => all,
        None => std::array::from_fn(|k| values.get(k).copied().unwrap_or(0.0)),
    }
}

#[inline(always)]
fn add_scaled<const L: usize>(target: &mut [f64; L], factor: f64, source: &[f64; L]) {
    for i in 0..L {
        target[i] += factor * source[i];
    }
}

/// In two interleaved sums, as vector units like it; `L` is even.
#[inline(always)]
fn dot<const L: usize>(a: &[f64; L], b: &[f64; L]) -> f64 {
    let mut sums = [a[0] * b[0], a[1] * b[1]];
    for i in 1..L / 2 {
        sums[0] += a[2 * i] * b[2 * i];
        sums[1] += a[2 * i + 1] * b[2 * i + 1];
    }
    sums[0] + sums[1]
}

/// With G = [A B] given by its `rows`, and I picking the state out of a stage, adds the next
/// stage's `value` and this step's smoothness to `hessian`: Gᵀ P G + (G − I)ᵀ S (G − I).
#[inline(always)]
fn add_next_stage<const N: usize, const W: usize>(
    hessian: &mut SMatrix<f64, W, W>,
    value: &SMatrix<f64, N, N>,
    rows: &[[f64; W]],
    smooth: &[f64; N],
) {
    // Row r of P G + S (G − I).
    let mut half = SMatrix::<f64, W, N>::zeros();
    for r in 0..N {
        let mut line: [f64; W] =
            std::array::from_fn(|k| smooth[r] * (rows[r][k] - f64::from(k == r)));
        add_scaled(&mut hessian.data.0[r], -1.0, &line);
        for (k, row) in rows.iter().enumerate() {
            add_scaled(&mut line, value.data.0[r][k], row);
        }
        half.data.0[r] = line;
    }
    for (c, column) in hessian.data.0.iter_mut().enumerate() {
        let mut sum = *column;
        for (row, line) in rows.iter().zip(&half.data.0) {
            add_scaled(&mut sum, row[c], line);
        }
        *column = sum;
    }
}
