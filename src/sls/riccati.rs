//! One LQR problem for each column of the response, eight columns at a time.

use std::ops::Range;

use super::weights::FeedbackWeights;
use crate::dynamics::{Jacobian, Jacobians};
use crate::plan::{Law, Triangle};
use crate::problem::Robot;
use crate::simd::{LANES, Lanes, Shape, Simd, SimdBase, combine, f64x8, vectorized, with_shape};

/// Extra weights η g gᵀ on some stages, with a different η in each column.
#[derive(Debug, Default)]
pub(super) struct Weights {
    /// In order of their steps.
    pub terms: Vec<Weight>,
    pub slopes: Vec<(usize, f64)>,
    pub etas: Vec<Lanes>,
    /// Whether columns differ in their η.
    pub by_column: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Weight {
    pub step: usize,
    /// Where g is in `slopes`.
    pub slopes: Range<usize>,
    /// Where its first block is in `etas`.
    pub etas: usize,
}

/// Sets `law` to the minimiser of the robot's tube cost plus `weights`.
pub(super) fn synthesize(
    (robot, feedback): (&Robot, &FeedbackWeights),
    jacobians: &Jacobians,
    steps: usize,
    weights: &Weights,
    law: &mut Law,
) {
    let mut recursion = Recursion::new(robot, feedback, jacobians, steps);
    let size = robot.system.m * robot.system.n;
    let last = weights
        .terms
        .last()
        .filter(|_| weights.by_column)
        .map(|weight| weight.step);

    // After the last weight all columns are one LQR.
    let shared_from = last.map_or(0, |step| step + 1);
    let mut shared = vec![0.0; steps * size];
    for t in (shared_from..=steps).rev() {
        recursion.step(t, 0, weights);
        let gains = shared.iter_mut().skip(t * size);
        gains
            .zip(&recursion.gains)
            .for_each(|(slot, gain)| *slot = gain.0[0]);
    }
    let Some(last) = last else {
        *law = Law::Gains(shared);
        return;
    };

    let mut gains = match std::mem::take(law) {
        Law::ColumnGains(memory) => memory,
        _ => Triangle::default(),
    };
    gains.reshape(steps, size, None);
    let shared_value = recursion.value.clone();
    for block in 0..=steps / LANES {
        for t in shared_from.max(block * LANES)..steps {
            let slots = gains.block_mut(t, block).iter_mut();
            slots
                .zip(&shared[t * size..])
                .for_each(|(slot, &gain)| *slot = Lanes([gain; LANES]));
        }
        recursion.value.copy_from_slice(&shared_value);
        for t in (block * LANES..=last).rev() {
            recursion.step(t, block, weights);
            if t < steps {
                gains.block_mut(t, block).copy_from_slice(&recursion.gains);
            }
        }
    }
    *law = Law::ColumnGains(gains);
}

struct Recursion<'a> {
    robot: &'a Robot,
    feedback: &'a FeedbackWeights,
    jacobians: &'a Jacobians,
    steps: usize,
    /// The least weight on an input, which keeps the problem convex.
    floor: f64,
    /// P, n by n.
    value: Vec<Lanes>,
    /// K, m by n.
    gains: Vec<Lanes>,
    /// The lower triangle of the stage's Hessian, width by width.
    hessian: Vec<Lanes>,
    /// [A B]ᵀ P, and its transpose.
    half: Vec<Lanes>,
    transposed: Vec<Lanes>,
}

impl<'a> Recursion<'a> {
    fn new(
        robot: &'a Robot,
        feedback: &'a FeedbackWeights,
        jacobians: &'a Jacobians,
        steps: usize,
    ) -> Self {
        let (n, width) = (robot.system.n, robot.system.width());
        let zeros = |count: usize| vec![Lanes::ZERO; count];
        Self {
            robot,
            feedback,
            jacobians,
            steps,
            floor: robot.feedback_floor(),
            value: zeros(n * n),
            gains: zeros((width - n) * n),
            hessian: zeros(width * width),
            half: zeros(n),
            transposed: zeros(n * width),
        }
    }

    /// From P at step `t + 1` to P and K at step `t`, for one block of columns.
    fn step(&mut self, t: usize, block: usize, weights: &Weights) {
        let [first, end] =
            [t, t + 1].map(|step| weights.terms.partition_point(|term| term.step < step));
        let terms = &weights.terms[first..end];
        let system = &*self.robot.system;
        vectorized!(simd => with_shape!(system.shape(), |(n, m)| {
            let width = n + m;
            let own = if t == self.steps {
                self.hessian.fill(Lanes::ZERO);
                &self.feedback.terminal
            } else {
                self.pull_back(simd, (n, m), self.jacobians.at(&system.pattern, t));
                &self.feedback.stage
            };
            for (k, &weight) in own.iter().enumerate() {
                let weight = if k < n { weight } else { weight.max(self.floor) };
                let slot = &mut self.hessian[k * width + k];
                slot.store(slot.load(simd) + weight);
            }
            for term in terms {
                let (eta, slopes) = (weights.etas[term.etas + block].load(simd), &weights.slopes[term.slopes.clone()]);
                for &(i, a) in slopes {
                    for &(j, b) in slopes.iter().filter(|slope| slope.0 <= i) {
                        let slot = &mut self.hessian[i * width + j];
                        slot.store(slot.load(simd) + eta * (a * b));
                    }
                }
            }
            if t < self.steps {
                self.eliminate_inputs(simd, (n, m));
            }
            for i in 0..n {
                for j in 0..=i {
                    self.value[i * n + j] = self.hessian[i * width + j];
                    self.value[j * n + i] = self.hessian[i * width + j];
                }
            }
        }));
    }

    /// Sets the Hessian to [A B]ᵀ P [A B].
    #[inline(always)]
    fn pull_back<S: Simd>(&mut self, simd: S, (n, m): Shape, jacobian: Jacobian) {
        let width = n + m;
        for c in 0..width {
            let terms = jacobian.column(c).map(
                #[inline(always)]
                |(row, a)| (row * n, f64x8::splat(simd, a)),
            );
            combine(simd, &mut self.half[..n], &self.value, terms);
            for r in 0..n {
                self.transposed[r * width + c] = self.half[r];
            }
        }
        for c in 0..width {
            let terms = jacobian.column(c).map(
                #[inline(always)]
                |(row, a)| (row * width, f64x8::splat(simd, a)),
            );
            combine(
                simd,
                &mut self.hessian[c * width..][..=c],
                &self.transposed,
                terms,
            );
        }
    }

    /// Minimises over the inputs, last first. That leaves P in the Hessian's corner, and gives K.
    #[inline(always)]
    fn eliminate_inputs<S: Simd>(&mut self, simd: S, (n, m): Shape) {
        let width = n + m;
        for p in (n..width).rev() {
            let (above, line) = self.hessian.split_at_mut(p * width);
            let inverse = f64x8::splat(simd, -1.0) / line[p].load(simd);
            // Row i reads the line up to i, so its entry i can become a gain once the row is done.
            for (i, row) in above.chunks_exact_mut(width).enumerate().rev() {
                let gain = line[i].load(simd) * inverse;
                for (slot, entry) in row[..=i].iter_mut().zip(&*line) {
                    slot.store(slot.load(simd) + gain * entry.load(simd));
                }
                line[i].store(gain);
            }
        }
        for k in 0..m {
            let line = &self.hessian[(n + k) * width..][..n + k];
            for column in 0..n {
                let mut gain = line[column].load(simd);
                for earlier in 0..k {
                    gain +=
                        line[n + earlier].load(simd) * self.gains[earlier * n + column].load(simd);
                }
                self.gains[k * n + column].store(gain);
            }
        }
    }
}
