//! Movers as discs that grow, and what it means for a robot to be moving.

use super::motion::Motion;
use super::{Barrier, Part, Robot};
use crate::dynamics::System;
use crate::expression::{Enclosure, Runner};
use crate::geometry::box_index::{NOWHERE, union};
use crate::geometry::{DISTANCE_ROUNDING, length};
use crate::scenario::{Mover, STANDING};

/// Each step of a mover is in one part.
#[derive(Debug)]
pub(crate) struct Movers {
    pub reports: Vec<Mover>,
    pub parts: Barrier,
}

impl Movers {
    pub fn new(reports: Vec<Mover>, dt: f64, steps: usize) -> Self {
        let mut parts = Vec::new();
        for (index, mover) in reports.iter().enumerate() {
            let (reaches, time) = (mover.reaches(), |t: usize| t as f64 * dt);
            // Either is sound. That by its velocity is the smaller at first, if it ever is.
            let switch = match reaches {
                [Some(first), Some(second)] => (0..=steps)
                    .take_while(|&t| first.radius(time(t + 1)) < second.radius(time(t + 1)))
                    .count(),
                [first, _] => first.map_or(0, |_| steps + 1),
            };
            for (reach, span) in reaches.into_iter().zip([0..switch, switch..steps + 1]) {
                let Some(reach) = reach.filter(|_| !span.is_empty()) else {
                    continue;
                };
                let end = time(steps);
                let size = mover.radius
                    + length(reach.position)
                    + end * length(reach.velocity)
                    + reach.radius(end);
                let mut part = Part::new(
                    index,
                    vec![reach.position],
                    mover.radius + DISTANCE_ROUNDING * size,
                );
                let widest = part.radius + reach.radius(end);
                let around = |[x, y]: [f64; 2]| [x - widest, y - widest, x + widest, y + widest];
                part.edges = [0.0, end]
                    .map(|it| around(reach.centre(it)))
                    .into_iter()
                    .fold(NOWHERE, union);
                part.motion = Some(Box::new(Motion::growing(
                    (0..=steps)
                        .map(|t| reach.velocity.map(|it| it * time(t)))
                        .collect(),
                    (0..=steps).map(|t| reach.radius(time(t))).collect(),
                    span,
                )));
                parts.push(part);
            }
        }
        Self {
            reports,
            parts: Barrier::new(parts),
        }
    }

    /// What a message calls one.
    pub fn label(&self, index: usize) -> String {
        self.reports[index]
            .name
            .clone()
            .unwrap_or_else(|| format!("movers[{index}]"))
    }
}

/// Bounds the speed of a robot's body, by its equations.
pub(crate) struct Speedometer<'a> {
    robot: &'a Robot,
    rates: Runner<'a, Enclosure>,
}

impl<'a> Speedometer<'a> {
    pub fn new(robot: &'a Robot) -> Self {
        let mut rates = robot.system.rates.runner();
        robot.system.admit_ranges(&mut rates);
        Self { robot, rates }
    }

    /// Whether it may be moving with each component of its stage in a range, and the time in one.
    pub fn may_move(&mut self, ranges: impl Iterator<Item = [f64; 2]>, time: [f64; 2]) -> bool {
        let System { position, .. } = &*self.robot.system;
        for (slot, [low, high]) in ranges.chain([time]).enumerate() {
            *self.rates.variable(slot) = Enclosure::unknown_in(low.midpoint(high), [low, high]);
        }
        self.rates.run();
        let size = |&k: &usize| match *self.rates.output(k) {
            Enclosure { low, high, .. } if (low + high).is_finite() => high.max(-low),
            _ => f64::INFINITY,
        };
        let pieces = self.robot.pieces.iter().filter(|it| it.lever > 0.0);
        let swings =
            pieces.map(|it| (it.lever + it.radius) * it.angles.iter().map(size).sum::<f64>());
        position.iter().map(size).fold(0.0, libm::hypot) + swings.fold(0.0, f64::max) > STANDING
    }
}
