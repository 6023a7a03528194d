//! Fast SLS's controller step (Leeman et al., arXiv 2401.13762).
//!
//! A row with multiplier λ and gradient g pays λ ‖gᵀ Φ(t, j) Dⱼ‖ for column j of the tube. That
//! lies below the quadratic with weight η = λ / (2 ‖gᵀ Φ(t, j) Dⱼ‖) and touches it at the current
//! Φ, so each column's best response is an LQR problem with η g gᵀ added to its stage weights.

mod adjoint;
mod kalman;
mod multiplier;
mod riccati;
mod separable;
#[cfg(test)]
mod tests;
mod tube_cost;
pub(crate) mod weights;

pub(crate) use tube_cost::tube_cost;

use multiplier::FilteredMultiplier;
use riccati::{Weight, Weights};
use separable::ColumnFactors;
use weights::FeedbackWeights;

use crate::Mode;
use crate::dynamics::Path;
use crate::layers::Layer;
use crate::plan::{Law, OutputFeedback, Policy};
use crate::problem::{Problem, Robot, Term};
use crate::simd::{LANES, Lanes};
use crate::trajectory::{ApproximateTube, Entry, Keyed, Optimizer, work};
use crate::tube::ClosedLoop;
use crate::tuning::sls::{LARGEST_RESPONSES, LEAST_REACH, NEGLIGIBLE, RECENT_COLUMNS};

/// One robot's controller, and what it remembers of the multipliers.
#[derive(Debug, Clone)]
pub(crate) struct Synthesis {
    pub law: Law,
    /// Weights on each stage's noise exposure: the cost's own, plus the price of the tube that the
    /// noise there causes. Empty if the path cannot change it.
    pub exposure: Vec<f64>,
    multipliers: Keyed<FilteredMultiplier>,
    /// See [`Task::tube_model`](crate::trajectory::Task::tube_model).
    pub tube_model: Vec<Term>,
    /// The robot's own, unless others are being tried.
    pub weights: FeedbackWeights,
    /// Whether rows may shape the controller. Otherwise it is the LQR of its `feedback` weights.
    shaped: bool,
    /// Whether it may answer each column in its own way.
    by_column: bool,
    /// The robot's index.
    robot: usize,
}

impl Synthesis {
    pub fn new(problem: &Problem, robot: &Robot) -> Self {
        let priced = robot.system.noise_varies && robot.cost.exposure > 0.0;
        Self {
            exposure: vec![robot.cost.exposure; if priced { problem.steps + 1 } else { 0 }],
            law: Law::default(),
            multipliers: Keyed::default(),
            tube_model: Vec::new(),
            weights: FeedbackWeights::of(robot),
            shaped: !problem.retuned
                && problem.layers.has(Layer::Shaping)
                && (robot.sensor.is_some()
                    || problem.is_windowed()
                    || can_answer_by_column(problem)),
            by_column: robot.sensor.is_none() && !problem.is_windowed(),
            robot: robot.index,
        }
    }

    /// Finds the controller for the optimiser's path and multipliers, given the last `tube`.
    /// `release`, from 0 to 1, is how readily the controller lets a tube swell again.
    pub fn redesign(
        &mut self,
        problem: &Problem,
        optimizer: &Optimizer,
        tube: &ApproximateTube,
        release: f64,
    ) {
        if problem.mode != Mode::Nominal {
            let robot = &problem.robots[self.robot];
            problem.meter.add(work::of_sweep(problem, robot));
            let mut factors = ColumnFactors::default();
            let weights = self.weigh(robot, (optimizer, tube), release, &mut factors);
            riccati::synthesize(
                (robot, &self.weights),
                optimizer.jacobians(),
                problem.steps,
                &weights,
                &mut self.law,
            );
            if let (Some(sensor), Law::Gains(gains)) = (&robot.sensor, &mut self.law) {
                let along = (optimizer.path(), optimizer.jacobians());
                self.law = Law::Output(OutputFeedback {
                    gains: std::mem::take(gains),
                    observer: kalman::observer(
                        problem,
                        robot,
                        sensor,
                        along,
                        &factors.emphasis(tube, robot),
                    ),
                });
            }
        }
    }

    /// Rebuilds `tube` for the controller as it is and the optimiser's path.
    pub fn trace(&self, problem: &Problem, optimizer: &Optimizer, tube: &mut ApproximateTube) {
        let closed_loop = ClosedLoop {
            problem,
            robot: &problem.robots[self.robot],
            path: optimizer.path(),
            jacobians: optimizer.jacobians(),
            law: &self.law,
        };
        tube.rebuild(closed_loop);
    }

    /// [`Self::trace`], but gains that were made for another path are made anew if they overfill a limit on this one.
    pub fn follow(&mut self, problem: &Problem, optimizer: &Optimizer, tube: &mut ApproximateTube) {
        self.trace(problem, optimizer, tube);
        if weights::fill(&problem.robots[self.robot], tube) > 1.0 {
            self.redesign(problem, optimizer, tube, 0.0);
            self.trace(problem, optimizer, tube);
        }
    }

    /// Works out how the price of the `tube` would change with the `path` that it was made for, under
    /// the optimiser's multipliers.
    pub fn model_tube(
        &mut self,
        problem: &Problem,
        optimizer: &Optimizer,
        (path, tube): (&Path, &ApproximateTube),
    ) {
        self.tube_model.clear();
        let mut prices = Vec::new();
        let pressed = optimizer
            .multipliers()
            .filter(|(row, multiplier)| row.tightened && *multiplier > 0.0);
        for (row, multiplier) in pressed {
            for step in [row.key.step(), row.key.step() + 1] {
                let direction: Vec<_> =
                    slopes_at(optimizer.rows().entries(row), path, step).collect();
                if !direction.is_empty() {
                    prices.push(adjoint::Price {
                        step,
                        direction,
                        multiplier,
                    });
                }
            }
        }
        if prices.is_empty() || problem.mode == Mode::Nominal || !problem.layers.has(Layer::Adjoint)
        {
            return;
        }
        let robot = &problem.robots[self.robot];
        let slopes = adjoint::slopes(problem, robot, (path, &self.law, tube), prices);
        self.tube_model = adjoint::model(robot, path, &slopes);
    }

    /// The value of its [`Self::tube_model`] on a path.
    pub fn tube_price(&self, path: &Path) -> f64 {
        self.tube_model.iter().map(|term| term.value(path)).sum()
    }

    pub fn policy(&self, optimizer: &Optimizer) -> Policy {
        Policy {
            path: optimizer.path().clone(),
            law: self.law.clone(),
        }
    }

    fn weigh(
        &mut self,
        robot: &Robot,
        (optimizer, tube): (&Optimizer, &ApproximateTube),
        release: f64,
        factors: &mut ColumnFactors,
    ) -> Weights {
        let path = optimizer.path();
        let mut weights = Weights {
            by_column: self.by_column,
            ..Weights::default()
        };
        let priced_columns = usize::from(robot.system.noise_varies) * (path.steps() + 1);
        let mut column_prices = vec![0.0; priced_columns];
        let mut multipliers = Vec::new();
        let mut remembered = self.multipliers.reader();
        for (row, multiplier) in optimizer.multipliers().filter(|(row, _)| row.tightened) {
            let old = remembered(row.key);
            if multiplier == 0.0 && old.is_none() {
                continue;
            }
            let (step, entries) = (row.key.step(), optimizer.rows().entries(row));
            let first_slope = weights.slopes.len();
            let parts = [step, step + 1].map(|t| {
                let first = weights.slopes.len();
                weights.slopes.extend(slopes_at(entries, path, t));
                (t, first..weights.slopes.len())
            });
            let parts = parts.iter().filter(|(_, slopes)| !slopes.is_empty());
            let reach: f64 = parts
                .clone()
                .map(|(t, g)| tube.rough_support(*t, &weights.slopes[g.clone()]))
                .sum();
            let noticeable = reach / sensitivity(robot, &weights.slopes[first_slope..], step);
            if !(noticeable > 0.0 && noticeable.is_finite()) {
                continue;
            }
            let filtered = old
                .unwrap_or(FilteredMultiplier::FRESH)
                .follow(multiplier, noticeable, release);
            let matters = self.shaped && filtered.value > NEGLIGIBLE * noticeable;
            if matters || multiplier > 0.0 {
                multipliers.push((row.key, filtered));
            }
            for (t, slopes) in parts.filter(|_| matters || robot.system.noise_varies) {
                let first = weights.etas.len();
                let weight = Weight {
                    step: *t,
                    slopes: slopes.clone(),
                    etas: first,
                };
                if let Some(variances) = tube.variances() {
                    let c = &weights.slopes[slopes.clone()];
                    tube_cost::price_window(tube, *t, c, filtered.value, &mut column_prices);
                    let eta = separable::windowed_eta(tube, variances, *t, c, filtered.value);
                    if let Some(eta) = eta.filter(|_| matters) {
                        weights.etas.push(Lanes([eta; LANES]));
                        weights.terms.push(weight);
                    }
                    continue;
                }
                tube_cost::column_reaches(
                    tube,
                    *t,
                    &weights.slopes[slopes.clone()],
                    &mut weights.etas,
                );
                let reaches = weights.etas[first..]
                    .iter()
                    .flat_map(|lanes| lanes.0)
                    .take(t + 1);
                column_prices
                    .iter_mut()
                    .zip(reaches)
                    .for_each(|(price, reach)| *price += filtered.value * reach);
                let reaches = &mut weights.etas[first..];
                let mut weighs = || match robot.sensor {
                    Some(_) => factors.fit_row(reaches, *t, filtered.value),
                    None => to_etas(reaches, filtered.value),
                };
                if matters && weighs() {
                    weights.terms.push(weight);
                }
            }
        }
        drop(remembered);
        self.multipliers = Keyed(multipliers);
        weights.terms.sort_by_key(|weight| weight.step);
        self.price_exposure(robot, path, &column_prices);
        weights
    }

    /// Column j costs its price in proportion to ‖E(zⱼ₋₁)‖. The quadratic that touches that gives
    /// the path a reason to avoid noise even where the cost has none.
    fn price_exposure(&mut self, robot: &Robot, path: &Path, column_prices: &[f64]) {
        if self.exposure.is_empty() && column_prices.iter().all(|&price| price == 0.0) {
            return;
        }
        robot.system.along(
            &robot.system.exposure,
            path,
            column_prices.len(),
            &[],
            &mut self.exposure,
        );
        let floor = 0.01
            * self
                .exposure
                .iter()
                .copied()
                .fold(f64::MIN_POSITIVE, f64::max);
        for (t, slot) in self.exposure.iter_mut().enumerate() {
            let price = column_prices
                .get(t + 1)
                .map_or(0.0, |price| 0.5 * price / slot.max(floor));
            *slot = robot.cost.exposure + if price.is_finite() { price } else { 0.0 };
        }
    }
}

/// The LQR of a robot's own `feedback` weights along a path, on the estimate of a Kalman filter if it has sensors.
pub(crate) fn regulator(problem: &Problem, robot: &Robot, optimizer: &Optimizer) -> Law {
    let (mut law, along) = (Law::default(), (optimizer.path(), optimizer.jacobians()));
    riccati::synthesize(
        (robot, &FeedbackWeights::of(robot)),
        along.1,
        problem.steps,
        &Weights::default(),
        &mut law,
    );
    match (&robot.sensor, law) {
        (Some(sensor), Law::Gains(gains)) => {
            let mut observer = kalman::observer(problem, robot, sensor, along, &Default::default());
            if sensor.delay == 0 {
                // That measurement is in the start already.
                observer[..robot.system.n * sensor.measured.len()].fill(0.0);
            }
            Law::Output(OutputFeedback { gains, observer })
        }
        (_, law) => law,
    }
}

/// Whether the responses of all robots would be small enough to hold.
pub(crate) fn can_answer_by_column(problem: &Problem) -> bool {
    let entries: usize = problem
        .robots
        .iter()
        .map(|it| it.system.n * it.system.m)
        .sum();
    entries * problem.steps <= 2 * LARGEST_RESPONSES / problem.steps
}

/// A row's slopes by the stage at step `t`.
fn slopes_at<'a>(
    entries: &'a [Entry],
    path: &Path,
    t: usize,
) -> impl Iterator<Item = (usize, f64)> + 'a {
    let stage = t * path.width..(t + 1) * path.width;
    let inside = move |entry: &Entry| {
        stage
            .contains(&entry.index)
            .then(|| (entry.index - stage.start, entry.slope))
    };
    entries.iter().filter_map(inside)
}

/// At most how much a unit multiplier thins the tube along these slopes.
fn sensitivity(robot: &Robot, slopes: &[(usize, f64)], step: usize) -> f64 {
    let floor = 1e6 * robot.feedback_floor();
    let per_column = slopes
        .iter()
        .map(|&(k, slope)| 0.5 * slope * slope / robot.feedback[k].max(floor));
    per_column.sum::<f64>() * RECENT_COLUMNS.min(step + 1) as f64
}

/// Turns each column's reach into its η. False if no column reaches anywhere.
fn to_etas(reaches: &mut [Lanes], multiplier: f64) -> bool {
    let floor = LEAST_REACH * reaches.iter().flat_map(|lanes| lanes.0).fold(0.0, f64::max);
    for lanes in reaches {
        (0..LANES).for_each(|j| lanes.0[j] = 0.5 * multiplier / lanes.0[j].max(floor));
    }
    floor > 1e-18
}
