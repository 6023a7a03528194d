//! The tube of one robot: its system response Φ, and how far the error can reach.
//!
//! The error at step t is Σⱼ Φ(t, j) δⱼ, so along c it is at most
//! sₜ(c) = Σⱼ ‖cᵀ Φ(t, j) Dⱼ‖ + |cᵀ Φ(t, j)| · r̄ⱼ. One forward pass finds it: the bounds bₜ along
//! the axes need r̄ only up to t, and they give r̄ at t + 1.

use std::f64::consts::PI;
use std::sync::Arc;

use super::disturbance::Disturbance;
use super::planar_cache::PlanarCache;
use super::remainder::{Remainders, STEP_ROUNDING};
use super::{Law, Triangle};
use crate::dynamics::{Jacobian, Jacobians, Path};
use crate::geometry::length;
use crate::problem::{Problem, Robot};
use crate::simd::{
    LANES, Lanes, Shape, Simd, SimdBase, combine, f64x8, total, vectorized, with_shape,
};
use crate::{Mode, limits};

/// Stands for a reach that could not be bounded.
pub(crate) const UNBOUNDED: f64 = 1e9;

/// Every reach is widened by this factor, for the rounding in its sums.
const ALLOWANCE: f64 = 1.0 + 1e-10;

/// A guide's remainders are cut off at this many times the first-order disturbance: as a rule, and
/// where that has misled.
const GUIDE_CEILINGS: [f64; 2] = [10.0, 1e4];

/// What a tube is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Proof,
    /// To steer the optimiser, which needs finite numbers even where the proof would give up.
    Guide,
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
    response: Triangle,
    disturbance: Disturbance,
    planar: PlanarCache,
    /// Rounding errors that the controller does not correct.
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

    /// Computes the tube of `law` about `path`, in the memory of the old one.
    pub fn rebuild(
        &mut self,
        problem: &Problem,
        robot: &Robot,
        (path, jacobians): (&Path, &Jacobians),
        law: &Law,
        purpose: Purpose,
    ) {
        if problem.mode == Mode::Nominal {
            return;
        }
        let system = &*robot.system;
        self.nominal = false;
        self.fault = None;
        self.planar.reset(if purpose == Purpose::Guide {
            problem.steps + 1
        } else {
            0
        });
        self.drift.values.fill(0.0);
        self.disturbance = Disturbance::new(problem, robot, path);
        self.response
            .reshape(problem.steps + 1, system.width() * system.n);
        let largest_noise = self.disturbance.largest_noise();
        let ceiling = GUIDE_CEILINGS[usize::from(problem.true_guides)];
        let mut remainders = Remainders::new(problem, system);
        let mut singularity = None;
        for t in 0..=problem.steps {
            let before = t.checked_sub(1).map(|t| jacobians.at(&system.pattern, t));
            let law = (t < problem.steps).then_some(law);
            vectorized!(simd => with_shape!(system.shape(), |shape| self.advance((simd, shape), t, before, law)));
            if purpose == Purpose::Proof && problem.mode == Mode::Certified {
                self.allow_for_cancellation(t, law);
            }
            self.radii[t] = length(system.place(self.bounds.stage(t)));
            // A controller cannot tell a heading error of half a turn from its opposite.
            let bounds = self.bounds.stage(t);
            let ambiguous =
                purpose == Purpose::Proof && system.heading.is_some_and(|k| bounds[k] >= PI);
            if ambiguous || !bounds.iter().all(|&bound| bound < UNBOUNDED) {
                self.bounds.values[t * system.width()..].fill(UNBOUNDED);
                self.radii[t..].fill(UNBOUNDED);
                self.fault = Some(Fault {
                    step: t,
                    singularity,
                });
                return;
            }
            let Some(law) = law else { break };
            remainders.bound(path, t, Some(self.bounds.stage(t)));
            match purpose {
                Purpose::Guide => cut_off(&mut remainders, (path, t), largest_noise, ceiling),
                Purpose::Proof if remainders.values.iter().all(|r| r.is_finite()) => {}
                Purpose::Proof => singularity = remainders.singularity(),
            }
            if purpose == Purpose::Proof {
                let jacobian = jacobians.at(&system.pattern, t);
                remainders.carry_rounding(jacobian, law, &mut self.drift, t);
            }
            self.disturbance.set_remainder(t + 1, &remainders.values);
        }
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

    /// Finds Φ(t, j) for every column, and from it the bounds along the axes.
    #[inline(always)]
    fn advance<S: Simd>(
        &mut self,
        (simd, (n, m)): (S, Shape),
        t: usize,
        before: Option<Jacobian>,
        law: Option<&Law>,
    ) {
        for block in 0..=t / LANES {
            match before {
                Some(jacobian) if block * LANES < t => {
                    let (earlier, now) = self.response.block_and_next(t - 1, block);
                    for k in 0..n {
                        let terms = jacobian.row(k).map(
                            #[inline(always)]
                            |(c, a)| (c * n, f64x8::splat(simd, a)),
                        );
                        combine(simd, &mut now[k * n..][..n], earlier, terms);
                    }
                }
                _ => self.response.block_mut(t, block).fill(Lanes::ZERO),
            }
            if law.is_none() && block * LANES < t {
                // The last input is held, and its error with it.
                let (earlier, now) = self.response.block_and_next(t - 1, block);
                now[n * n..].copy_from_slice(&earlier[n * n..]);
            }
            let (states, inputs) =
                self.response.block_mut(t, block)[..(n + m) * n].split_at_mut(n * n);
            if block == t / LANES {
                (0..n).for_each(|k| states[k * n + k].0[t % LANES] = 1.0);
            }
            if let Some(law) = law {
                law.steer(simd, (t, block), (n, m), states, inputs);
            }
        }
        for k in 0..n + m {
            let mut sum = f64x8::splat(simd, 0.0);
            for block in 0..=t / LANES {
                let row = &self.response.block(t, block)[k * n..][..n];
                sum += self.disturbance.reach(simd, row, block);
            }
            self.bounds.stage_mut(t)[k] = ALLOWANCE * total(sum) + self.drift.stage(t)[k];
        }
    }

    /// Names the cause of the tube's loss, if there is one.
    pub(super) fn blame(&mut self, cause: Option<Fault>) {
        if let Some(cause) = cause {
            let step = self
                .fault
                .as_ref()
                .map_or(cause.step, |fault| fault.step.min(cause.step));
            self.fault = Some(Fault { step, ..cause });
        }
    }

    fn bounded_at(&self, t: usize) -> bool {
        self.fault.as_ref().is_none_or(|fault| t < fault.step)
    }

    /// Calls `visit` with each block's share of sₜ(c), where c has these components of a stage.
    #[inline(always)]
    fn reaches<S: Simd>(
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

    /// [`Self::support`] in the plane of two components. A guide gives a close upper bound.
    #[inline(always)]
    pub fn planar_support(
        &self,
        t: usize,
        [first, second]: [usize; 2],
        direction: [f64; 2],
    ) -> f64 {
        let exact = |[x, y]: [f64; 2]| self.support(t, &[(first, x), (second, y)]);
        match self.planar.is_empty() {
            true => exact(direction),
            false => self.planar.support(t, direction, exact),
        }
    }

    /// An upper bound on [`Self::support`] that takes no time.
    #[inline(always)]
    pub fn rough_support(&self, t: usize, c: &[(usize, f64)]) -> f64 {
        along_axes(self.bounds.stage(t), c)
    }

    /// Appends each column's share of sₜ(c), in blocks of lanes.
    pub fn column_reaches(&self, t: usize, c: &[(usize, f64)], out: &mut Vec<Lanes>) {
        if self.nominal || !self.bounded_at(t) {
            out.extend((0..=t / LANES).map(|_| Lanes([UNBOUNDED; LANES])));
            return;
        }
        vectorized!(simd => self.reaches(simd, t, c, #[inline(always)] |reach| out.push(Lanes(reach.to_array()))));
    }

    /// H(Φ): the robot's feedback weights on the squares of every Φ(t, j) Dⱼ.
    pub fn cost(&self, robot: &Robot) -> f64 {
        let steps = self.bounds.steps();
        vectorized!(simd => with_shape!(robot.system.shape(), |(n, _)| {
            let mut sum = f64x8::splat(simd, 0.0);
            for t in (0..=steps).filter(|&t| !self.nominal && self.bounded_at(t)) {
                let weights = if t < steps { &robot.feedback } else { &robot.terminal_feedback };
                for block in 0..=t / LANES {
                    for (k, &weight) in weights.iter().enumerate() {
                        let row = &self.response.block(t, block)[k * n..][..n];
                        sum += self.disturbance.fold_noise(simd, row, block, true) * weight;
                    }
                }
            }
            total(sum)
        }))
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
}

#[inline(always)]
fn along_axes(bounds: &[f64], c: &[(usize, f64)]) -> f64 {
    c.iter().map(|&(k, factor)| factor.abs() * bounds[k]).sum()
}

/// Keeps remainders that feed on themselves, or are undefined, from swamping a guide.
fn cut_off(
    remainders: &mut Remainders,
    (path, t): (&Path, usize),
    largest_noise: f64,
    ceiling: f64,
) {
    if remainders
        .values
        .iter()
        .all(|&r| r <= ceiling * largest_noise)
    {
        return;
    }
    let wide = remainders.values.clone();
    remainders.bound(path, t, None);
    let finite = remainders.values.iter().filter(|r| r.is_finite());
    let level = finite.fold(largest_noise, |level, &r| level.max(r));
    for (slot, wide) in remainders.values.iter_mut().zip(wide) {
        *slot = if wide.is_finite() {
            wide.min(ceiling * level)
        } else {
            level
        };
    }
}
