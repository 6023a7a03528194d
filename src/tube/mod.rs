//! The tube of one robot: its system response Φ, and how far the error can reach.
//!
//! The error at step t is Σⱼ Φ(t, j) δⱼ, so along c it is at most
//! sₜ(c) = Σⱼ ‖cᵀ Φ(t, j) Dⱼ‖ + |cᵀ Φ(t, j)| · r̄ⱼ. One forward pass finds it: the bounds bₜ along
//! the axes need r̄ only up to t, and they give r̄ at t + 1.

mod disturbance;
mod remainder;
mod response;

pub(crate) use disturbance::Disturbance;
pub(crate) use remainder::Remainders;

use std::f64::consts::PI;
use std::sync::Arc;

use remainder::STEP_ROUNDING;
use response::Step;

use crate::dynamics::{Jacobians, Path};
use crate::geometry::length;
use crate::plan::{self, Law, Triangle};
use crate::problem::{Problem, Robot};
use crate::simd::{LANES, Lanes, Simd, SimdBase, combine, f64x8, total, vectorized, with_shape};
use crate::{Mode, limits};

/// Stands for a reach that could not be bounded.
pub(crate) const UNBOUNDED: f64 = 1e9;

/// Every reach is widened by this factor, for the rounding in its sums.
const ALLOWANCE: f64 = 1.0 + 1e-10;

/// A robot under a feedback law, linearised about its nominal path.
#[derive(Clone, Copy)]
pub(crate) struct ClosedLoop<'a> {
    pub problem: &'a Problem,
    pub robot: &'a Robot,
    pub path: &'a Path,
    pub jacobians: &'a Jacobians,
    pub law: &'a Law,
}

/// Where a tube could no longer be bounded.
#[derive(Debug, Clone)]
pub(crate) struct Fault {
    /// The first step without a bound.
    pub step: usize,
    /// The singular expression that was the cause, if any.
    pub singularity: Option<Arc<str>>,
}

#[derive(Debug, Default)]
pub(crate) struct Tube {
    /// Φˣ above Φᵘ, row by row.
    pub response: Triangle,
    pub disturbance: Disturbance,
    /// Bounds on the rounding errors in each stage.
    drift: Path,
    /// Whether there is no noise to answer for.
    nominal: bool,
    /// The most that each state and input can deviate.
    pub bounds: Path,
    /// The radius of a ball that holds the position error at each step.
    pub radii: Vec<f64>,
    pub fault: Option<Fault>,
}

impl Tube {
    /// The tube of a robot that meets no noise.
    pub fn none(problem: &Problem, robot: &Robot) -> Self {
        let zeros = Path::zeros(robot.system.n, robot.system.m, problem.steps);
        Self {
            drift: zeros.clone(),
            nominal: true,
            bounds: zeros,
            radii: vec![0.0; problem.steps + 1],
            ..Self::default()
        }
    }

    /// Computes a rigorous tube, in the memory of the old one.
    pub fn enclose(&mut self, closed_loop: ClosedLoop) {
        let ClosedLoop {
            problem,
            robot,
            path,
            jacobians,
            law,
        } = closed_loop;
        if problem.mode == Mode::Nominal {
            return;
        }
        let system = &*robot.system;
        let (mut remainders, mut singularity) = (Remainders::new(problem, system), None);
        self.begin(closed_loop);
        for t in 0..=problem.steps {
            self.advance(closed_loop, t);
            if problem.mode == Mode::Certified {
                self.allow_for_cancellation(t, (t < problem.steps).then_some(law));
            }
            // A controller cannot tell a heading error of half a turn from its opposite.
            let ambiguous = system
                .heading
                .is_some_and(|k| self.bounds.stage(t)[k] >= PI);
            if ambiguous || !self.measure(robot, t) {
                return self.lose(t, singularity);
            }
            if t < problem.steps {
                remainders.bound(path, t, Some(self.bounds.stage(t)));
                if !remainders.values.iter().all(|r| r.is_finite()) {
                    singularity = remainders.singularity();
                }
                remainders.carry_rounding(
                    jacobians.at(&system.pattern, t),
                    law,
                    &mut self.drift,
                    t,
                );
                self.disturbance.set_remainder(t + 1, &remainders.values);
            }
        }
        if let Some((t, pole)) = system
            .first_pole_crossed(path)
            .filter(|_| problem.mode == Mode::Certified)
        {
            self.lose(t + 1, Some(pole));
        }
    }

    /// Starts a forward pass, with every remainder at zero.
    pub fn begin(
        &mut self,
        ClosedLoop {
            problem,
            robot,
            path,
            ..
        }: ClosedLoop,
    ) {
        (self.nominal, self.fault) = (false, None);
        self.drift.values.fill(0.0);
        self.disturbance = Disturbance::new(problem, robot, path);
        self.response
            .reshape(problem.steps + 1, robot.system.width() * robot.system.n);
    }

    /// Finds Φ(t, j) for every column, and from it the bounds bₜ along the axes.
    pub fn advance(&mut self, closed_loop: ClosedLoop, t: usize) {
        let system = &*closed_loop.robot.system;
        let step = Step {
            t,
            before: t
                .checked_sub(1)
                .map(|t| closed_loop.jacobians.at(&system.pattern, t)),
            law: (t < closed_loop.problem.steps).then_some(closed_loop.law),
        };
        vectorized!(simd => with_shape!(system.shape(), |(n, m)| {
            step.propagate(simd, (n, m), &mut self.response);
            for k in 0..n + m {
                let mut sum = f64x8::splat(simd, 0.0);
                for block in 0..=t / LANES {
                    let row = &self.response.block(t, block)[k * n..][..n];
                    sum += self.disturbance.reach(simd, row, block);
                }
                self.bounds.stage_mut(t)[k] = ALLOWANCE * total(sum) + self.drift.stage(t)[k];
            }
        }));
    }

    /// Sets the radius at step `t`. False if a bound there is too large or NaN.
    pub fn measure(&mut self, robot: &Robot, t: usize) -> bool {
        let bounds = self.bounds.stage(t);
        self.radii[t] = length(robot.system.place(bounds));
        bounds.iter().all(|&bound| bound < UNBOUNDED)
    }

    /// Gives up every bound from `step` on.
    pub fn lose(&mut self, step: usize, singularity: Option<Arc<str>>) {
        self.bounds.values[step * self.bounds.width..].fill(UNBOUNDED);
        self.radii[step..].fill(UNBOUNDED);
        self.fault = Some(Fault { step, singularity });
    }

    /// Widens step `t` by the rounding in its sums. That goes by the size of their terms, which in
    /// a hand-made controller can cancel and so be far larger than the bounds.
    fn allow_for_cancellation(&mut self, t: usize, law: Option<&Law>) {
        let (n, width) = (self.bounds.n, self.bounds.width);
        let mut sizes = [0.0; limits::STATES + limits::INPUTS];
        for (k, size) in sizes[..width].iter_mut().enumerate() {
            let rows = (0..=t / LANES).map(|block| &self.response.block(t, block)[k * n..][..n]);
            *size = self.disturbance.term_sizes(rows, self.bounds.stage(t)[k]);
        }
        let (states, inputs) = sizes[..width].split_at_mut(n);
        for (i, size) in inputs.iter_mut().enumerate() {
            match law {
                Some(Law::Gains(gains)) => {
                    let row = &gains[(t * (width - n) + i) * n..][..n];
                    *size = row.iter().zip(&*states).map(|(k, x)| k.abs() * x).sum();
                }
                // A controller sums over every disturbance so far.
                Some(_) => *size *= 1.0 + (n * (t + 1)) as f64 * f64::EPSILON / STEP_ROUNDING,
                None => *size += self.drift.input(t - 1)[i] / STEP_ROUNDING,
            }
        }
        for (k, size) in sizes[..width].iter().enumerate() {
            self.drift.stage_mut(t)[k] += STEP_ROUNDING * size;
            self.bounds.stage_mut(t)[k] += STEP_ROUNDING * size;
        }
    }

    /// Whether Φ is known at step `t`.
    pub fn has_response(&self, t: usize) -> bool {
        !self.nominal && self.bounded_at(t)
    }

    fn bounded_at(&self, t: usize) -> bool {
        self.fault.as_ref().is_none_or(|fault| t < fault.step)
    }

    /// Calls `visit` with each block's share of sₜ(c), where c has these components of a stage.
    #[inline(always)]
    pub fn reaches<S: Simd>(
        &self,
        simd: S,
        t: usize,
        c: &[(usize, f64)],
        mut visit: impl FnMut(f64x8<S>),
    ) {
        let mut row = [Lanes::ZERO; limits::STATES];
        with_shape!(
            (self.bounds.n, self.bounds.width - self.bounds.n),
            |(n, _)| for block in 0..=t / LANES {
                let terms = c.iter().map(
                    #[inline(always)]
                    |&(k, factor)| (k * n, f64x8::splat(simd, factor)),
                );
                combine(simd, &mut row[..n], self.response.block(t, block), terms);
                visit(self.disturbance.reach(simd, &row[..n], block));
            }
        );
    }

    /// sₜ(c): the most that the error can reach along c, given as components of a stage.
    pub fn support(&self, t: usize, c: &[(usize, f64)]) -> f64 {
        if self.nominal {
            return 0.0;
        }
        if !self.bounded_at(t) {
            return UNBOUNDED;
        }
        let reach = vectorized!(simd => {
            let mut sum = f64x8::splat(simd, 0.0);
            self.reaches(simd, t, c, #[inline(always)] |reach| sum += reach);
            total(sum)
        });
        ALLOWANCE * reach + along_axes(self.drift.stage(t), c)
    }

    /// An upper bound on [`Self::support`] that takes no time.
    #[inline(always)]
    pub fn rough_support(&self, t: usize, c: &[(usize, f64)]) -> f64 {
        along_axes(self.bounds.stage(t), c)
    }

    /// Φᵘ(t, j), m by n and row by row; zero where the tube was lost.
    pub fn input_response(&self, t: usize, j: usize) -> Vec<f64> {
        let n = self.bounds.n;
        let inputs = self.response.block(t, j / LANES)[n * n..].iter();
        let known = self.bounded_at(t);
        inputs
            .map(|lanes| if known { lanes.0[j % LANES] } else { 0.0 })
            .collect()
    }

    pub fn to_plan(&self) -> plan::Tube {
        plan::Tube {
            states: self.bounds.state_rows(),
            inputs: self.bounds.input_rows(),
        }
    }
}

#[inline(always)]
fn along_axes(bounds: &[f64], c: &[(usize, f64)]) -> f64 {
    c.iter().map(|&(k, factor)| factor.abs() * bounds[k]).sum()
}
