//! Fast SLS's controller step (Leeman et al., arXiv 2401.13762).
//!
//! A row with multiplier λ and gradient g pays λ ‖gᵀ Φ(t, j) Dⱼ‖ for column j of the tube. That
//! lies below the quadratic with weight η = λ / (2 ‖gᵀ Φ(t, j) Dⱼ‖) and touches it at the current
//! Φ, so each column's best response is an LQR problem with η g gᵀ added to its stage weights.

mod kalman;
mod multiplier;
mod riccati;
mod separable;
mod tube_cost;
pub(crate) mod weights;

pub(crate) use tube_cost::tube_cost;

use multiplier::FilteredMultiplier;
use riccati::{Weight, Weights};
use separable::Charges;

use crate::Mode;
use crate::dynamics::Path;
use crate::plan::{Law, OutputFeedback, Policy};
use crate::problem::{Problem, Robot};
use crate::simd::{LANES, Lanes};
use crate::trajectory::{Entry, Guide, Keyed, Optimizer};
use crate::tube::ClosedLoop;
use crate::tuning::sls::{
    HIGH_REMAINDER_CAP, LARGEST_RESPONSES, LEAST_REACH, NEGLIGIBLE, RECENT_COLUMNS, REMAINDER_CAP,
};

/// How a robot's first controller and its guides are made.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Settings {
    /// A factor on the feedback weights of the inputs, to find a first safe plan where the
    /// scenario's own weights lead to none.
    pub input_weight_scale: f64,
    /// A guide's remainders are at most this many times the noise.
    pub remainder_cap: f64,
    /// Whether rows may shape the controller.
    pub shaped: bool,
}

impl Settings {
    pub const USUAL: Self = Self {
        input_weight_scale: 1.0,
        remainder_cap: REMAINDER_CAP,
        shaped: true,
    };

    /// The LQR of the robot's weights as they are, in guides that are as wide as the proof's tubes.
    pub const PLAIN: Self = Self {
        remainder_cap: HIGH_REMAINDER_CAP,
        shaped: false,
        ..Self::USUAL
    };

    pub fn with_input_weight_scale(self, input_weight_scale: f64) -> Self {
        Self {
            input_weight_scale,
            ..self
        }
    }
}

/// One robot's controller, and what it remembers of the multipliers.
#[derive(Debug, Clone)]
pub(crate) struct Synthesis {
    pub law: Law,
    /// Weights on each stage's noise exposure: the cost's own, plus the price of the tube that the
    /// noise there causes. Empty if the path cannot change it.
    pub exposure: Vec<f64>,
    multipliers: Keyed<FilteredMultiplier>,
    pub settings: Settings,
    /// Whether rows may shape the controller. Otherwise it is the LQR of its `feedback` weights.
    shaped: bool,
    /// Whether it may answer each column in its own way.
    by_column: bool,
    /// The robot's index.
    robot: usize,
}

impl Synthesis {
    pub fn new(problem: &Problem, robot: &Robot, settings: Settings) -> Self {
        let priced = robot.system.noise_varies && robot.cost.exposure > 0.0;
        Self {
            exposure: vec![robot.cost.exposure; if priced { problem.steps + 1 } else { 0 }],
            law: Law::default(),
            multipliers: Keyed::default(),
            settings,
            shaped: robot.sensor.is_some()
                || problem.is_windowed()
                || can_answer_by_column(problem),
            by_column: robot.sensor.is_none() && !problem.is_windowed(),
            robot: robot.index,
        }
    }

    /// Finds the controller for the optimiser's path and multipliers, given the last `guide`.
    /// `release`, from 0 to 1, is how readily the controller lets a tube swell again.
    pub fn redesign(
        &mut self,
        problem: &Problem,
        optimizer: &Optimizer,
        guide: &Guide,
        release: f64,
    ) {
        if problem.mode != Mode::Nominal {
            let robot = &problem.robots[self.robot];
            let mut charges = Charges::default();
            let weights = self.weigh(robot, (optimizer, guide), release, &mut charges);
            riccati::synthesize(
                robot,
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
                        &charges.emphasis(guide, robot),
                    ),
                });
            }
        }
    }

    /// Rebuilds `guide` for the controller as it is and the optimiser's path.
    pub fn trace(&self, problem: &Problem, optimizer: &Optimizer, guide: &mut Guide) {
        let closed_loop = ClosedLoop {
            problem,
            robot: &problem.robots[self.robot],
            path: optimizer.path(),
            jacobians: optimizer.jacobians(),
            law: &self.law,
        };
        guide.rebuild(closed_loop, self.settings.remainder_cap);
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
        (optimizer, tube): (&Optimizer, &Guide),
        release: f64,
        charges: &mut Charges,
    ) -> Weights {
        let (path, mut weights) = (
            optimizer.path(),
            Weights {
                input_weight_scale: self.settings.input_weight_scale,
                by_column: self.by_column,
                ..Weights::default()
            },
        );
        let mut column_prices = vec![
            0.0;
            if robot.system.noise_varies {
                path.steps() + 1
            } else {
                0
            }
        ];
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
            let matters =
                self.shaped && self.settings.shaped && filtered.value > NEGLIGIBLE * noticeable;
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
                    tube_cost::charge_window(tube, *t, c, filtered.value, &mut column_prices);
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
                    Some(_) => charges.fit_row(reaches, *t, filtered.value),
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
