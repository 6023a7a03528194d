//! How a path shapes its tube: the slopes, by each value of the path, of Σ λ sₜ(c) over the rows
//! that the tube presses.
//!
//! A support sₜ(c) is cᵀeₜ under the worst disturbances, and those may be held while differentiating.
//! A costate p runs back from c and picks them, and the error e runs forward under them. Step τ then
//! has the slope pτ₊₁ eτᵀ by its [A B], and |pτ₊₁| by its remainder. A remainder grows with the bounds
//! of its step, so each of those counts as one more row.
//!
//! The gains are held. An estimator is left out, and of gains for each column the newest stand for all.

use crate::Mode;
use crate::dynamics::{Jacobians, Path, System};
use crate::plan::Law;
use crate::problem::{Problem, Robot, Term};
use crate::scenario::NoiseSet;
use crate::simd::LANES;
use crate::trajectory::{ApproximateTube, work};
use crate::tuning::sls::{MODEL_REACH, SLIGHT_SLOPE};

/// Of finite differences, as a share of the size of what is varied.
const NUDGE: f64 = 1e-6;

/// λ sₜ(c).
pub(super) struct Price {
    pub step: usize,
    pub direction: Vec<(usize, f64)>,
    pub multiplier: f64,
}

struct Adjoint<'a> {
    problem: &'a Problem,
    robot: &'a Robot,
    tube: &'a ApproximateTube,
    jacobians: Jacobians,
    gains: Vec<f64>,
    /// The entries of E at each step.
    noise: Vec<f64>,
    /// The slopes so far, by each entry of [A B] and each remainder at each step.
    by_jacobian: Vec<f64>,
    by_remainder: Vec<f64>,
    /// Those of the row at hand, n for each step.
    costates: Vec<f64>,
    disturbances: Vec<f64>,
    /// The components of a stage in which the step is not linear.
    curved: Vec<usize>,
    /// For each column of E, how far it goes along a costate.
    pulls: Vec<f64>,
}

/// The slopes of the sum of the `prices`, for a `tube` that was made for this `path` and `law`.
pub(super) fn slopes(
    problem: &Problem,
    robot: &Robot,
    (path, law, tube): (&Path, &Law, &ApproximateTube),
    mut prices: Vec<Price>,
) -> Vec<f64> {
    let steps = problem.steps;
    let mut slopes = vec![0.0; path.values.len()];
    let Some(gains) = state_gains(law, steps).filter(|_| tube.has_response(steps)) else {
        return slopes;
    };
    problem.meter.add(8 * work::of_tube(problem, robot));
    let mut adjoint = Adjoint::new(problem, robot, (path, tube), gains);

    let worth = |it: &Price| it.multiplier * tube.rough_support(it.step, &it.direction);
    let negligible = SLIGHT_SLOPE * prices.iter().map(worth).sum::<f64>() / steps as f64;
    prices.sort_by_key(|it| it.step);
    for t in (0..=steps).rev() {
        let own = &mut slopes[t * path.width..][..path.width];
        prices.extend(adjoint.through_remainder(path, t, negligible, own));
        while let Some(price) = prices.pop_if(|it| it.step == t) {
            if worth(&price) > negligible {
                adjoint.add(&price);
            }
        }
    }
    adjoint.through_jacobians(path, &mut slopes);
    if !slopes.iter().all(|slope| slope.is_finite()) {
        slopes.fill(0.0);
    }
    slopes
}

/// Squares that have these `slopes` at the `path`, and level off where those are no longer believed.
pub(super) fn model(robot: &Robot, path: &Path, slopes: &[f64]) -> Vec<Term> {
    let reach = |k: usize| {
        let [low, high] = robot.lasting_bounds(k, path.steps());
        MODEL_REACH
            * Some(high - low)
                .filter(|range| range.is_finite() && *range > 0.0)
                .unwrap_or(2.0)
    };
    let reaches: Vec<f64> = (0..path.width).map(reach).collect();
    let term = |(index, &slope): (usize, &f64)| {
        let reach = reaches[index % path.width];
        (slope != 0.0).then(|| Term {
            index,
            weight: 0.5 * slope.abs() / reach,
            target: path.values[index] - reach.copysign(slope),
            angle: false,
        })
    };
    slopes.iter().enumerate().filter_map(term).collect()
}

/// K(t), step after step.
fn state_gains(law: &Law, steps: usize) -> Option<Vec<f64>> {
    match law {
        Law::Gains(gains) => Some(gains.clone()),
        Law::Output(law) => Some(law.gains.clone()),
        Law::ColumnGains(gains) => {
            let newest = |t| {
                gains
                    .block(t, t / LANES)
                    .iter()
                    .map(move |it| it.0[t % LANES])
            };
            Some((0..steps).flat_map(newest).collect())
        }
        Law::Response(_) => None,
    }
}

impl<'a> Adjoint<'a> {
    fn new(
        problem: &'a Problem,
        robot: &'a Robot,
        (path, tube): (&Path, &'a ApproximateTube),
        gains: Vec<f64>,
    ) -> Self {
        let (system, steps) = (&*robot.system, problem.steps);
        let (mut jacobians, mut noise) = (Jacobians::default(), Vec::new());
        system.linearize(path, &mut jacobians);
        system.along(&system.noise, path, steps, &[], &mut noise);
        let is_curved =
            |k: &usize| (system.hessian_entries.iter()).any(|it| [it.0, it.1].contains(k));
        let columns = system.noise_entries.iter().map(|it| it.1 + 1);
        Self {
            problem,
            robot,
            tube,
            jacobians,
            gains,
            noise,
            by_jacobian: vec![0.0; steps * system.pattern.entries.len()],
            by_remainder: vec![0.0; steps * system.n],
            costates: vec![0.0; (steps + 1) * system.n],
            disturbances: vec![0.0; (steps + 1) * system.n],
            curved: (0..path.width).filter(is_curved).collect(),
            pulls: vec![0.0; columns.fold(system.n, usize::max)],
        }
    }

    fn system(&self) -> &System {
        &self.robot.system
    }

    /// The rows of K(t); none at the end.
    fn gains_at(&self, t: usize) -> impl Iterator<Item = &[f64]> {
        let (n, m) = self.system().shape();
        let rows = self.gains.get(t * m * n..(t + 1) * m * n);
        rows.unwrap_or_default().chunks_exact(n)
    }

    fn add(&mut self, price: &Price) {
        let first = self.run_back(price);
        let (robot, (n, m)) = (self.robot, self.system().shape());
        let pattern = &robot.system.pattern;
        let (mut error, mut next) = (vec![0.0; n + m], vec![0.0; n]);
        for t in first..price.step {
            for k in 0..n {
                error[k] = next[k] + self.disturbances[t * n + k];
            }
            for (i, gains) in self.gains_at(t).enumerate() {
                error[n + i] = gains.iter().zip(&error).map(|(k, e)| k * e).sum();
            }
            let costate = &self.costates[(t + 1) * n..][..n];
            let slopes = &mut self.by_jacobian[t * pattern.entries.len()..];
            for (slope, &(row, column)) in slopes.iter_mut().zip(&pattern.entries) {
                *slope += price.multiplier * costate[row] * error[column];
            }
            for (slope, p) in self.by_remainder[t * n..].iter_mut().zip(costate) {
                *slope += price.multiplier * p.abs();
            }
            self.jacobians.at(pattern, t).apply(&error, &mut next);
        }
    }

    /// Finds a row's costates and worst disturbances, back to the step before which they no longer count.
    fn run_back(&mut self, price: &Price) -> usize {
        let (robot, (n, m)) = (self.robot, self.system().shape());
        let mut stage = vec![0.0; n + m];
        price.direction.iter().for_each(|&(k, c)| stage[k] += c);
        let least = SLIGHT_SLOPE * self.tube.rough_support(price.step, &price.direction);
        for t in (0..=price.step).rev() {
            let (costate, inputs) = stage.split_at_mut(n);
            for (gains, input) in self.gains_at(t).zip(&*inputs) {
                costate
                    .iter_mut()
                    .zip(gains)
                    .for_each(|(p, k)| *p += input * k);
            }
            self.costates[t * n..][..n].copy_from_slice(costate);
            self.pick_worst_disturbance(t);
            let bounds = self.tube.bounds.state(t).iter().zip(&*costate);
            if t == 0 || bounds.map(|(b, p)| b * p.abs()).sum::<f64>() < least {
                return t;
            }
            stage.fill(0.0);
            let jacobian = self.jacobians.at(&robot.system.pattern, t - 1);
            jacobian.pull_back(&self.costates[t * n..][..n], &mut stage);
        }
        0
    }

    /// That which enters at step `t`, and goes furthest along the costate there.
    fn pick_worst_disturbance(&mut self, t: usize) {
        let (system, n) = (&*self.robot.system, self.robot.system.n);
        let (costate, worst) = (
            &self.costates[t * n..][..n],
            &mut self.disturbances[t * n..][..n],
        );
        let count = system.noise_entries.len();
        let (places, sizes) = match t.checked_sub(1) {
            None => (
                &(0..n).map(|k| (k, k)).collect(),
                &self.robot.start_error[..],
            ),
            Some(t) => (&system.noise_entries, &self.noise[t * count..][..count]),
        };
        self.pulls.fill(0.0);
        for (&(row, column), size) in places.iter().zip(sizes) {
            self.pulls[column] += costate[row] * size;
        }
        let in_ball = if self.problem.noise_set == NoiseSet::Ball {
            n
        } else {
            0
        };
        let (ball, rest) = self.pulls.split_at_mut(in_ball);
        let factor = 1.0
            / ball
                .iter()
                .map(|it| it * it)
                .sum::<f64>()
                .sqrt()
                .max(f64::MIN_POSITIVE);
        ball.iter_mut().for_each(|it| *it *= factor);
        rest.iter_mut().for_each(|it| *it = it.signum());
        worst.fill(0.0);
        for (&(row, column), size) in places.iter().zip(sizes) {
            worst[row] += self.problem.noise_scale * size * self.pulls[column];
        }
        let remainder = t.checked_sub(1).and_then(|t| self.tube.remainder(t));
        for (k, bound) in remainder.into_iter().flatten().enumerate() {
            worst[k] += bound.copysign(costate[k]);
        }
    }

    /// Adds the slopes of the remainder of step `t` by its stage, and returns those by its bounds as rows.
    fn through_remainder(
        &self,
        path: &Path,
        t: usize,
        negligible: f64,
        slopes: &mut [f64],
    ) -> Vec<Price> {
        let (system, n) = (self.system(), self.system().n);
        let Some(remainder) = self
            .tube
            .remainder(t)
            .filter(|_| self.problem.mode == Mode::Certified)
        else {
            return Vec::new();
        };
        let prices = &self.by_remainder[t * n..][..n];
        if prices
            .iter()
            .zip(remainder)
            .map(|(a, b)| a * b)
            .sum::<f64>()
            <= negligible
        {
            return Vec::new();
        }
        let (mut runner, mut stage) = (system.step.runner(), path.stage(t).to_vec());
        let mut bounds = self.tube.bounds.stage(t).to_vec();
        system.enclose(&mut runner, t, &stage, &bounds);
        // A bound that was capped, or tightened by correlations, is taken to change in proportion.
        let weight = |k: usize| prices[k] * (remainder[k] / runner.output(k).remainder).min(1.0);
        let weights: Vec<f64> = (0..n).map(weight).collect();
        let mut worth = |stage: &[f64], bounds: &[f64]| -> f64 {
            system.enclose(&mut runner, t, stage, bounds);
            (0..n)
                .map(|k| weights[k] * runner.output(k).remainder)
                .sum()
        };
        let (now, mut rows) = (worth(&stage, &bounds), Vec::new());
        for &k in self.curved.iter().filter(|_| now.is_finite()) {
            let (value, bound) = (stage[k], bounds[k]);
            // A remainder has kinks where a speed or an angle passes zero, which this rounds off.
            let span = 0.1 * bound + NUDGE;
            let [low, high] = [-span, span].map(|change| {
                stage[k] = value + change;
                worth(&stage, &bounds)
            });
            slopes[k] += (high - low) / (2.0 * span);
            (stage[k], bounds[k]) = (value, (1.0 + NUDGE) * bound);
            rows.push(Price {
                step: t,
                direction: vec![(k, 1.0)],
                multiplier: (worth(&stage, &bounds) - now) / (NUDGE * bound),
            });
            bounds[k] = bound;
        }
        rows
    }

    fn through_jacobians(&self, path: &Path, slopes: &mut [f64]) {
        let (system, mut moved) = (self.system(), Jacobians::default());
        let count = system.pattern.entries.len();
        for &k in &self.curved {
            let mut nudged = path.clone();
            nudged.values[k..]
                .iter_mut()
                .step_by(path.width)
                .for_each(|it| *it += NUDGE);
            system.linearize(&nudged, &mut moved);
            let changes = moved
                .0
                .iter()
                .zip(&self.jacobians.0)
                .map(|(a, b)| (a - b) / NUDGE);
            for (index, (change, by)) in changes.zip(&self.by_jacobian).enumerate() {
                slopes[index / count * path.width + k] += change * by;
            }
        }
    }
}
