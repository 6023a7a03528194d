//! The tube of one robot: its system response Φ, and how far the error can reach.
//!
//! The error at step t is Σⱼ Φ(t, j) δⱼ, so along c it is at most
//! sₜ(c) = Σⱼ ‖cᵀ Φ(t, j) Dⱼ‖ + |cᵀ Φ(t, j)| · r̄ⱼ. One forward pass finds it: the bounds bₜ along
//! the axes need r̄ only up to t, and they give r̄ at t + 1.

mod arc;
mod disturbance;
mod ellipsoid;
mod estimation;
mod estimator_drift;
mod flow;
mod remainder;
mod response;
mod stop;
mod support;
mod tail;
mod window;

pub(crate) use arc::{Arcs, least_on_arc};
pub(crate) use disturbance::Disturbance;
pub(crate) use remainder::Remainders;
pub(crate) use stop::{NoStop, Stop};
pub(crate) use tail::MOST_GROUPS;
pub(crate) use window::{combined_components, exact_blocks};

use std::f64::consts::PI;
use std::sync::Arc;

use estimation::{Estimation, Observed};
use estimator_drift::EstimatorDrift;
use flow::{Flow, Noise};
use remainder::STEP_ROUNDING;
use response::Step;
use tail::Leaving;
use window::Window;

use crate::dynamics::{Jacobians, Path};
use crate::geometry::length;
use crate::plan::{self, Band, Law, Policy, Triangle};
use crate::problem::{Problem, Robot};
use crate::simd::{Lanes, SimdBase, f64x8, total, vectorized, with_shape};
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

impl<'a> ClosedLoop<'a> {
    fn observed(self) -> Option<Observed<'a>> {
        match (&self.robot.sensor, self.law) {
            (Some(sensor), Law::Output(law)) => Some(Observed {
                closed_loop: self,
                sensor,
                law,
            }),
            _ => None,
        }
    }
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
    /// Under output feedback.
    estimation: Option<Box<Estimation>>,
    /// On a long horizon. The responses then hold only the window of the last two steps.
    window: Option<Box<Window>>,
    pub arcs: Arcs,
    /// What Φ leaves out of each stage: rounding errors, and at the end the way to a stop.
    pub drift: Path,
    /// Whether there is no noise to answer for.
    nominal: bool,
    /// The most that each state and input can deviate.
    pub bounds: Path,
    /// The radius of a ball that holds the position error at each step.
    pub radii: Vec<f64>,
    pub fault: Option<Fault>,
    /// The stop that the plan ends in, or why it does not, if it should.
    pub stop: Option<Stop>,
    pub no_stop: Option<NoStop>,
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

    /// One of which only the `bounds` along the axes are known, and the `arcs`.
    pub fn boxed(robot: &Robot, bounds: Path, arcs: Arcs) -> Self {
        let radii = robot.system.places(&bounds).map(length).collect();
        Self {
            drift: bounds.clone(),
            nominal: true,
            bounds,
            radii,
            arcs,
            ..Self::default()
        }
    }

    /// [`Self::enclose`] for a robot that runs a policy.
    pub fn enclose_policy(&mut self, problem: &Problem, robot: &Robot, policy: &Policy) {
        let mut jacobians = Jacobians::default();
        robot.system.linearize(&policy.path, &mut jacobians);
        self.enclose(ClosedLoop {
            problem,
            robot,
            path: &policy.path,
            jacobians: &jacobians,
            law: &policy.law,
        });
    }

    /// Computes a rigorous tube, in the memory of the old one.
    pub fn enclose(&mut self, closed_loop: ClosedLoop) {
        if closed_loop.problem.mode != Mode::Nominal {
            self.enclose_steps(closed_loop);
        }
        if let Some(fault) = self.enclose_arcs(closed_loop) {
            self.lose(fault.step, fault.singularity);
        }
        let stop = self.stop(closed_loop, |_, _| ());
        self.allow_for_stop(closed_loop.robot, stop);
    }

    /// In a continuous scene, adds the arcs that the remainders have not. Returns the first place at
    /// which one has no bound.
    pub fn enclose_arcs(&mut self, closed_loop: ClosedLoop) -> Option<Fault> {
        let (problem, robot, path) = (closed_loop.problem, closed_loop.robot, closed_loop.path);
        if self.nominal && (problem.scenario.continuous || robot.rest.is_some()) {
            *self = Self::none(problem, robot);
        }
        let is_done = problem.flows(&robot.system) && !self.nominal;
        if !problem.scenario.continuous || is_done {
            return None;
        }
        let mut flow = Flow::new(&robot.system);
        self.arcs.reset(robot.system.n, problem.steps);
        let bounded = (self.fault.as_ref()).map_or(problem.steps, |it| it.step.saturating_sub(1));
        for t in 0..bounded {
            let time = [t as f64 * problem.dt; 2];
            let start = flow.ranges(path.stage(t), self.bounds.stage(t), time, !self.nominal);
            let Some(passage) = flow.bound(start, Noise::NONE) else {
                return Some(Fault {
                    step: t + 1,
                    singularity: flow.singularity(),
                });
            };
            self.arcs.set(t, problem.dt, &passage);
        }
        None
    }

    /// The stop from anywhere in the final tube, if the plan is to end in one. The optimiser may
    /// `adjust` the last stage, given its bounds.
    pub fn stop(
        &self,
        closed_loop: ClosedLoop,
        adjust: impl FnOnce(&mut [f64], &[f64]),
    ) -> Option<Result<Stop, NoStop>> {
        let (problem, robot, path) = (closed_loop.problem, closed_loop.robot, closed_loop.path);
        let rest = robot.rest.as_ref();
        let rest = rest.filter(|_| self.fault.is_none() && !problem.lapsed)?;
        let last = problem.steps;
        let [mut stage, bounds] = [path, &self.bounds].map(Path::last_stage);
        adjust(&mut stage, &bounds);
        Some(Stop::prove(problem, (robot, rest), last, &stage, &bounds))
    }

    /// Widens the final tube by the way to a stop, so that every check at that step covers it.
    pub fn allow_for_stop(&mut self, robot: &Robot, stop: Option<Result<Stop, NoStop>>) {
        let last = self.bounds.steps();
        self.no_stop = stop.as_ref().and_then(|it| it.as_ref().err().copied());
        self.stop = stop.and_then(Result::ok);
        if let Some((stop, rest)) = self.stop.as_ref().zip(robot.rest.as_ref()) {
            for &k in &rest.pose {
                let travel = ALLOWANCE * stop.travel[k];
                self.drift.stage_mut(last)[k] += travel;
                self.bounds.stage_mut(last)[k] += travel;
            }
            if !self.measure(robot, last) {
                self.lose(last, None);
            }
        }
    }

    fn enclose_steps(&mut self, closed_loop: ClosedLoop) {
        let ClosedLoop {
            problem,
            robot,
            path,
            jacobians,
            law,
        } = closed_loop;
        let system = &*robot.system;
        let (mut remainders, mut singularity) = (Remainders::new(problem, system), None);
        let mut estimator = closed_loop.observed().map(EstimatorDrift::new);
        self.begin(closed_loop);
        if robot.sensor.is_some() != matches!(law, Law::Output(_)) {
            return self.lose(0, None);
        }
        for t in 0..=problem.steps {
            self.advance(closed_loop, t);
            if problem.mode == Mode::Certified {
                let size = self.allow_for_cancellation(t, (t < problem.steps).then_some(law));
                if let Some(estimator) = estimator.as_mut().filter(|_| t < problem.steps) {
                    self.allow_for_estimator(t, size, estimator);
                }
            }
            // A controller cannot tell a heading error of half a turn from its opposite.
            let misread = |k| {
                robot
                    .sensor
                    .as_ref()
                    .map_or(0.0, |it| problem.noise_scale * it.error_of(k))
            };
            let ambiguous = system
                .heading
                .is_some_and(|k| self.bounds.stage(t)[k] + misread(k) >= PI);
            if ambiguous || !self.measure(robot, t) {
                return self.lose(t, singularity);
            }
            if t < problem.steps {
                remainders.bound_in(closed_loop, t, self);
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
                self.slide(closed_loop, t);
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
    pub fn begin(&mut self, closed_loop: ClosedLoop) {
        let ClosedLoop {
            problem,
            robot,
            path,
            law,
            ..
        } = closed_loop;
        let windowed = problem.is_windowed() && matches!(law, Law::Gains(_) | Law::Output(_));
        let band = windowed.then(|| Band {
            blocks: exact_blocks(robot),
            rolling: true,
        });
        self.estimation = closed_loop.observed().map(|observed| {
            let mut estimation = self.estimation.take().unwrap_or_default();
            estimation.begin(observed, band);
            estimation
        });
        (self.nominal, self.fault) = (false, None);
        self.drift.values.fill(0.0);
        if problem.scenario.continuous {
            self.arcs.reset(robot.system.n, problem.steps);
        }
        self.disturbance = Disturbance::new(problem, robot, path);
        self.disturbance.set_remainder(0, &robot.start_box);
        self.response.reshape(
            problem.steps + 1,
            robot.system.width() * robot.system.n,
            band,
        );
        let old = self.window.take();
        self.window = windowed.then(|| Window::new(closed_loop, self.source_count(), old).into());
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
            entry: 1.0,
        };
        step.propagate(system.shape(), &mut self.response);
        if let Some((estimation, observed)) = self.estimation.as_mut().zip(closed_loop.observed()) {
            Step { entry: 0.0, ..step }.propagate(system.shape(), &mut estimation.response);
            if step.law.is_some() {
                estimation.steer(observed, t, &mut self.response);
            }
        }
        let mut reaches = [0.0; limits::STATES + limits::INPUTS];
        for source in 0..self.source_count() {
            add_reaches(system.shape(), t, self.source(source), &mut reaches);
        }
        if let Some(mut window) = self.window.take() {
            self.add_tail(closed_loop, t, &mut window, &mut reaches);
            self.window = Some(window);
        }
        for (k, reach) in reaches[..system.width()].iter().enumerate() {
            self.bounds.stage_mut(t)[k] = ALLOWANCE * reach + self.drift.stage(t)[k];
        }
    }

    /// Adds how far the columns that have left the window reach at step `t`, and keeps that step.
    fn add_tail(
        &self,
        closed_loop: ClosedLoop,
        t: usize,
        window: &mut Window,
        reaches: &mut [f64],
    ) {
        let (n, m) = closed_loop.robot.system.shape();
        window.tail.advance(closed_loop, t, self.unseen());
        window.record(t, self.sources());
        vectorized!(simd => for (k, reach) in reaches[..n + m].iter_mut().enumerate() {
            *reach += window.tail.reach(simd, k);
            let mut squares = f64x8::splat(simd, 0.0);
            for source in 0..self.source_count() {
                let (response, disturbance) = self.source(source);
                for block in response.blocks(t) {
                    squares += disturbance.fold_noise(simd, &response.block(t, block)[k * n..][..n], block, true);
                }
            }
            window.variances.stage_mut(t)[k] = total(squares) + window.tail.variance(k);
        });
    }

    /// Ends step `t`. If the next has no place for the oldest block, that joins the tail.
    pub fn slide(&mut self, closed_loop: ClosedLoop, t: usize) {
        let (block, n) = (self.response.blocks(t).start, self.bounds.n);
        let leaves = self.response.blocks(t + 1).start > block;
        let Some(mut window) = self.window.take_if(|_| leaves) else {
            return;
        };
        let leaving = |(source, (response, disturbance)): (usize, (&Triangle, _))| {
            let error = self
                .estimation
                .as_ref()
                .map_or(&[][..], |it| it.error(source, block, n));
            let rows = [&response.block(t, block)[..n * n], error].concat();
            Leaving {
                block,
                rows,
                disturbance,
            }
        };
        let blocks: Vec<_> = self.sources().enumerate().map(leaving).collect();
        window.tail.absorb(
            closed_loop,
            (t, self.unseen()),
            self.bounds.state(t),
            &blocks,
        );
        self.window = Some(window);
    }

    fn unseen(&self) -> &[f64] {
        self.estimation.as_ref().map_or(&[], |it| &it.unseen)
    }

    /// The sizes of the terms of the tail in row `k` of its carrier.
    fn tail_size(&self, k: usize) -> f64 {
        self.window.as_ref().map_or(0.0, |it| it.tail.term_size(k))
    }

    pub fn sources(&self) -> impl Iterator<Item = (&Triangle, &Disturbance)> {
        (0..self.source_count()).map(|index| self.source(index))
    }

    /// Errors come from disturbances of the state and, under output feedback, from measurements.
    #[inline(always)]
    pub fn source_count(&self) -> usize {
        1 + usize::from(self.estimation.is_some())
    }

    /// The columns of Φ for one of those, and what enters through them.
    #[inline(always)]
    pub fn source(&self, index: usize) -> (&Triangle, &Disturbance) {
        match &self.estimation {
            Some(estimation) if index > 0 => (&estimation.response, &estimation.disturbance),
            _ => (&self.response, &self.disturbance),
        }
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
    /// a hand-made controller can cancel and so be far larger than the bounds. Returns the largest.
    fn allow_for_cancellation(&mut self, t: usize, law: Option<&Law>) -> f64 {
        let (n, width) = (self.bounds.n, self.bounds.width);
        let mut sizes = [0.0; limits::STATES + limits::INPUTS];
        for (k, size) in sizes[..width].iter_mut().enumerate() {
            *size = self.tail_size(k);
            for (response, disturbance) in self.sources() {
                let rows = response
                    .blocks(t)
                    .map(|block| (block, &response.block(t, block)[k * n..][..n]));
                *size += disturbance.term_sizes(rows, self.bounds.stage(t)[k]);
            }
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
        sizes.into_iter().fold(0.0, f64::max)
    }

    fn allow_for_estimator(&mut self, t: usize, size: f64, estimator: &mut EstimatorDrift) {
        let n = self.bounds.n;
        let unseen = self
            .estimation
            .as_ref()
            .map_or(0.0, |it| it.term_size(t, n, &self.disturbance));
        let errors = self.bounds.width..self.bounds.width + n;
        let unseen = unseen + errors.map(|k| self.tail_size(k)).fold(0.0, f64::max);
        for (k, drift) in (n..).zip(estimator.step(t, size + unseen, &mut self.drift)) {
            self.drift.stage_mut(t)[k] += drift;
            self.bounds.stage_mut(t)[k] += drift;
        }
    }

    pub fn to_plan(&self) -> plan::Tube {
        plan::Tube {
            states: self.bounds.state_rows(),
            inputs: self.bounds.input_rows(),
        }
    }
}

/// Adds how far one source of error reaches at step `t`, along each axis of a stage.
fn add_reaches(
    shape: (usize, usize),
    t: usize,
    (response, disturbance): (&Triangle, &Disturbance),
    reaches: &mut [f64],
) {
    // So many rows at a time, whose roots then overlap.
    const ROWS: usize = 8;
    vectorized!(simd => with_shape!(shape, |(n, m)| for first in (0..n + m).step_by(ROWS) {
        let (count, mut sums) = (ROWS.min(n + m - first), [Lanes::ZERO; ROWS]);
        for block in response.blocks(t) {
            let (columns, rows) = (disturbance.columns(block, n), &response.block(t, block)[first * n..][..count * n]);
            for k in 0..count {
                sums[k].store(sums[k].load(simd) + columns.reach(simd, &rows[k * n..][..n]));
            }
        }
        for k in 0..count {
            reaches[first + k] += total(sums[k].load(simd));
        }
    }));
}
