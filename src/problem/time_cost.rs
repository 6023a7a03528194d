//! The price of each second until a robot arrives for good, in a form that has a slope.
//!
//! A step counts as φ = 1 − 1/√(1 + 3s), where s sums the squares of the offsets from the goal in
//! units of their tolerances: 0 on the goal, ½ at the tolerance, and nearly 1 beyond. A step before
//! the robot leaves again counts as much as leaving does, 2φ − 1, if that is more.

use super::{Robot, Term, Zone};
use crate::Scenario;
use crate::dynamics::{Path, wrap_angle};

/// An input that is held at the end of its range costs at least this share of the time. That picks
/// the calmest of many equally quick paths.
const LEAST_EFFORT: f64 = 0.1;

/// One component of the goal.
#[derive(Debug, Clone, Copy)]
struct Coordinate {
    component: usize,
    target: f64,
    tolerance: f64,
    angle: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct TimeCost {
    /// Of one step.
    price: f64,
    coordinates: Vec<Coordinate>,
    /// A region to be in, and the depth in it that counts as a tolerance.
    zone: Option<(Zone, f64)>,
    /// The first step at which it may arrive. Those before count in full.
    pub earliest: usize,
}

impl Coordinate {
    /// In units of the tolerance.
    fn offset(&self, path: &Path, t: usize) -> f64 {
        let offset = path.stage(t)[self.component] - self.target;
        (if self.angle {
            wrap_angle(offset)
        } else {
            offset
        }) / self.tolerance
    }
}

impl TimeCost {
    /// Calls `visit` with each step, last first; what it counts as; and the step whose φ sets that,
    /// with the slope of the count by that step's s.
    fn count(&self, path: &Path, mut visit: impl FnMut(f64, usize, f64)) {
        let mut leaving = (0.0, 0, 0.0);
        for t in (self.earliest..=path.steps()).rev() {
            let square =
                |coordinate: &Coordinate| coordinate.offset(path, t) * coordinate.offset(path, t);
            let outside = self.zone.as_ref().map_or(0.0, |(zone, unit)| {
                (1.0 - zone.depth(path.state(t)) / unit).max(0.0)
            });
            let inverse = 1.0
                / (1.0
                    + 3.0 * (self.coordinates.iter().map(square).sum::<f64>() + outside * outside))
                    .sqrt();
            let (count, slope) = (1.0 - inverse, 1.5 * inverse * inverse * inverse);
            match count >= leaving.0 {
                true => visit(count, t, slope),
                false => visit(leaving.0, leaving.1, leaving.2),
            }
            if 2.0 * count - 1.0 > leaving.0 {
                leaving = (2.0 * count - 1.0, t, 2.0 * slope);
            }
        }
    }

    pub fn value(&self, path: &Path) -> f64 {
        let mut steps = self.earliest as f64;
        self.count(path, |count, _, _| steps += count);
        self.price * steps
    }

    /// Adds the gradient, and the curvature of the quadratic that touches φ and lies above it.
    pub fn expand(&self, path: &Path, slopes: &mut [f64], bends: &mut [f64]) {
        self.count(path, |_, t, slope| {
            if let Some((zone, unit)) = &self.zone {
                let nearest = zone
                    .sides(path.state(t))
                    .into_iter()
                    .min_by(|a, b| a.room.total_cmp(&b.room));
                for side in nearest.iter().filter(|it| it.room < *unit) {
                    for &(k, inward) in &side.slopes {
                        let weight = 2.0 * self.price * slope / unit;
                        slopes[t * path.width + k] -= weight * (1.0 - side.room / unit) * inward;
                        bends[t * path.width + k] += weight * inward.abs() / unit;
                    }
                }
            }
            for coordinate in &self.coordinates {
                let (index, weight) = (
                    t * path.width + coordinate.component,
                    2.0 * self.price * slope / coordinate.tolerance,
                );
                slopes[index] += weight * coordinate.offset(path, t);
                bends[index] += weight / coordinate.tolerance;
            }
        });
    }
}

impl Robot {
    /// Adds a `price` for each second to its cost.
    pub(super) fn price_time(&mut self, price: Option<f64>, scenario: &Scenario) {
        let Some(price) = price
            .filter(|&price| price > 0.0)
            .map(|price| price * scenario.dt)
        else {
            return;
        };
        let system = &self.system;
        for k in system.n..system.width() {
            let ends = self.lasting_bounds(k, scenario.steps).map(f64::abs);
            let size = ends[0].max(ends[1]);
            // With no bound there is no quickest path, and this trades effort against time.
            let weight = LEAST_EFFORT * price
                / if size.is_finite() {
                    (size * size).max(1e-12)
                } else {
                    1.0
                };
            let term = |t| Term {
                index: t * system.width() + k,
                weight,
                target: 0.0,
                angle: false,
            };
            self.cost.terms.extend((0..scenario.steps).map(term));
        }
        self.cost.scale = self.cost.scale.max(price);
        let Some(goal) = &self.goal else { return };
        let coordinate = |&component: &usize| {
            Some(Coordinate {
                component,
                target: goal.state[component]?,
                tolerance: self.tolerance(goal, component),
                angle: system.heading == Some(component),
            })
        };
        // Laps are paid for by progress.
        let has_destination = goal.zone.is_some() || !goal.judged.is_empty();
        self.cost.time = has_destination.then(|| TimeCost {
            price,
            zone: goal.zone.clone().map(|it| (it, self.place_tolerance())),
            earliest: self.earliest_arrival,
            coordinates: goal.judged.iter().filter_map(coordinate).collect(),
        });
    }
}
