//! Fast SLS's controller step (Leeman et al., arXiv 2401.13762).
//!
//! A row with multiplier λ and gradient g pays λ ‖gᵀ Φ(t, j) Dⱼ‖ for column j of the tube. That
//! lies below the quadratic with weight η = λ / (2 ‖gᵀ Φ(t, j) Dⱼ‖) and touches it at the current
//! Φ, so each column's best response is an LQR problem with η g gᵀ added to its stage weights.

mod riccati;

use riccati::{Weight, Weights};

use crate::Mode;
use crate::certificate::{Law, Purpose, Tube};
use crate::constraint::{Entry, Keyed};
use crate::dynamics::Path;
use crate::problem::{Problem, Robot};
use crate::simd::{LANES, Lanes};
use crate::trajectory::Optimizer;

/// About this many recent columns make up most of a tube.
const RECENT_COLUMNS: usize = 20;

/// A row that would thin its tube by less than this share is not worth a controller of its own.
const NEGLIGIBLE: f64 = 1e-3;

/// A column's reach counts as at least this share of its row's largest, which bounds η.
const LEAST_REACH: f64 = 1e-4;

/// A row's multiplier as the controller sees it. Followed at once it would oscillate: a thinner
/// tube frees the row, whose multiplier then drops and lets the tube swell again.
#[derive(Debug, Clone, Copy)]
struct Pull {
    strength: f64,
    /// The share of the way to the multiplier that it goes, halved each time it overshoots.
    rate: f64,
    rising: bool,
}

impl Pull {
    const FRESH: Self = Self {
        strength: 0.0,
        rate: 0.7,
        rising: true,
    };

    /// `noticeable` is a strength that would about halve the tube.
    fn follow(self, multiplier: f64, noticeable: f64, release: f64) -> Self {
        let rising = multiplier > self.strength;
        let rate = if rising == self.rising {
            (1.2 * self.rate).min(0.9)
        } else {
            (0.5 * self.rate).max(0.02)
        };
        let step = match rising {
            true => (multiplier - self.strength).min(2.0 * self.strength + noticeable),
            false => release * (multiplier - self.strength),
        };
        Self {
            strength: self.strength + rate * step,
            rate,
            rising,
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
    pulls: Keyed<Pull>,
    /// A factor on the weights of the inputs, to find a first safe plan where the scenario's own
    /// weights lead to none.
    pub thrift: f64,
}

impl Synthesis {
    pub fn new(problem: &Problem, robot: &Robot, thrift: f64) -> Self {
        let stages = if robot.system.noise_varies && robot.cost.exposure > 0.0 {
            problem.steps + 1
        } else {
            0
        };
        Self {
            exposure: vec![robot.cost.exposure; stages],
            law: Law::default(),
            pulls: Keyed::default(),
            thrift,
        }
    }

    /// Finds the controller for the optimiser's path and multipliers, given the last `tube`.
    /// `release`, from 0 to 1, is how readily the controller lets a tube swell again.
    pub fn redesign(
        &mut self,
        (problem, robot): (&Problem, &Robot),
        optimizer: &Optimizer,
        tube: &Tube,
        release: f64,
    ) {
        if problem.mode != Mode::Nominal {
            let weights = self.weigh(robot, optimizer, tube, release);
            riccati::synthesize(
                robot,
                optimizer.jacobians(),
                problem.steps,
                &weights,
                &mut self.law,
            );
        }
    }

    /// Rebuilds `tube` for the controller as it is and the optimiser's path.
    pub fn trace(
        &self,
        (problem, robot): (&Problem, &Robot),
        optimizer: &Optimizer,
        tube: &mut Tube,
    ) {
        tube.rebuild(
            problem,
            robot,
            (optimizer.path(), optimizer.jacobians()),
            &self.law,
            Purpose::Guide,
        );
    }

    fn weigh(
        &mut self,
        robot: &Robot,
        optimizer: &Optimizer,
        tube: &Tube,
        release: f64,
    ) -> Weights {
        let (path, mut weights) = (
            optimizer.path(),
            Weights {
                thrift: self.thrift,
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
        let mut pulls = Vec::new();
        let mut remembered = self.pulls.reader();
        for (row, multiplier) in optimizer.multipliers() {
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
            let noticeable = reach / give(robot, &weights.slopes[first_slope..], step);
            if !(noticeable > 0.0 && noticeable.is_finite()) {
                continue;
            }
            let pull = old
                .unwrap_or(Pull::FRESH)
                .follow(multiplier, noticeable, release);
            let matters = pull.strength > NEGLIGIBLE * noticeable;
            if matters || multiplier > 0.0 {
                pulls.push((row.key, pull));
            }
            for (t, slopes) in parts.filter(|_| matters || robot.system.noise_varies) {
                let first = weights.etas.len();
                tube.column_reaches(*t, &weights.slopes[slopes.clone()], &mut weights.etas);
                let reaches = weights.etas[first..].iter().flat_map(|lanes| lanes.0);
                column_prices
                    .iter_mut()
                    .zip(reaches)
                    .for_each(|(price, reach)| *price += pull.strength * reach);
                if matters && to_etas(&mut weights.etas[first..], pull.strength) {
                    weights.terms.push(Weight {
                        step: *t,
                        slopes: slopes.clone(),
                        etas: first,
                    });
                }
            }
        }
        drop(remembered);
        self.pulls = Keyed(pulls);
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
fn give(robot: &Robot, slopes: &[(usize, f64)], step: usize) -> f64 {
    let floor = 1e6 * robot.feedback_floor();
    let per_column = slopes
        .iter()
        .map(|&(k, slope)| 0.5 * slope * slope / robot.feedback[k].max(floor));
    per_column.sum::<f64>() * RECENT_COLUMNS.min(step + 1) as f64
}

/// Turns each column's reach into its η. False if no column reaches anywhere.
fn to_etas(reaches: &mut [Lanes], strength: f64) -> bool {
    let floor = LEAST_REACH * reaches.iter().flat_map(|lanes| lanes.0).fold(0.0, f64::max);
    for lanes in reaches {
        (0..LANES).for_each(|j| lanes.0[j] = 0.5 * strength / lanes.0[j].max(floor));
    }
    floor > 1e-18
}
