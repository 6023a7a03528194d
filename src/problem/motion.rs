//! How a convex part of an obstacle moves, turns, appears and leaves, step by step.
//!
//! While its angle changes steadily by Δ, a point at c from the origin strays from its chord by at most
//! |c| Δ²/8. No point of a part strays further than its corners do.

use std::ops::Range;

use crate::Scenario;
use crate::geometry::{Point, bearing_vector, between, convex, distance, length, shifted, turned};
use crate::scenario::Obstacle;

/// A time this near to a step, in steps, counts as that step.
const ROUNDING: f64 = 1e-9;
/// A turn after the plan is cut into sweeps of so many radians, and into at most so many.
const SWEPT_TURN: f64 = 0.2;
const MOST_SWEEPS: f64 = 32.0;

#[derive(Debug, Clone)]
pub(super) struct Motion {
    /// At each step. There are no facings if it never turns.
    pub offsets: Vec<Point>,
    pub facings: Vec<Point>,
    /// For each step but the last.
    pub sway: Vec<f64>,
    /// At each step, if it grows.
    pub growth: Vec<f64>,
    /// See [`super::Part::exists`].
    pub steps: Range<usize>,
    pub is_plain: bool,
}

/// How far a part with these corners strays from its chords while it turns steadily by an angle.
fn bulge(corners: &[Point], turn: f64) -> f64 {
    corners.iter().copied().map(length).fold(0.0, f64::max) * (turn * turn / 8.0).min(2.0)
}

impl Motion {
    /// That of a disc which moves in a straight line.
    pub fn growing(offsets: Vec<Point>, growth: Vec<f64>, steps: Range<usize>) -> Self {
        Self {
            offsets,
            facings: Vec::new(),
            sway: Vec::new(),
            growth,
            steps,
            is_plain: true,
        }
    }

    pub fn new(obstacle: &Obstacle, corners: &[Point], scenario: &Scenario) -> Self {
        let (path, time) = (obstacle.path(), |t: usize| t as f64 * scenario.dt);
        let turns = path.iter().any(|key| key.turn != 0.0);
        let sway = |t: usize| {
            let span = [t, t + 1].map(time);
            let inner = &path[path.partition_point(|key| key.time <= span[0])
                ..path.partition_point(|key| key.time < span[1])];
            let times = || {
                [span[0]]
                    .into_iter()
                    .chain(inner.iter().map(|key| key.time))
                    .chain([span[1]])
            };
            let detour = |(time, corner): (f64, Point)| {
                let [from, to] = span.map(|end| obstacle.placed(corner, end));
                distance(
                    between(from, to, (time - span[0]) / scenario.dt),
                    obstacle.placed(corner, time),
                )
            };
            let corners_at_keys = inner
                .iter()
                .flat_map(|key| corners.iter().map(|&corner| (key.time, corner)));
            let legs = times()
                .zip(times().skip(1))
                .map(|(early, late)| (obstacle.turn(late) - obstacle.turn(early)).abs());
            corners_at_keys.map(detour).fold(0.0, f64::max)
                + bulge(corners, legs.fold(0.0, f64::max))
        };
        Self {
            offsets: (0..=scenario.steps)
                .map(|t| obstacle.offset(time(t)))
                .collect(),
            facings: (0..=scenario.steps)
                .filter(|_| turns)
                .map(|t| bearing_vector(obstacle.turn(time(t))))
                .collect(),
            sway: (0..scenario.steps).map(sway).collect(),
            growth: Vec::new(),
            steps: steps_of(obstacle, scenario),
            is_plain: !turns && obstacle.span().iter().all(|end| end.is_infinite()),
        }
    }

    #[inline(always)]
    pub fn placed(&self, point: Point, t: usize) -> Point {
        shifted(
            self.facings
                .get(t)
                .map_or(point, |&facing| turned(point, facing)),
            1.0,
            self.offsets[t],
        )
    }
}

/// The steps that hold every instant of the plan at which an obstacle exists.
fn steps_of(obstacle: &Obstacle, scenario: &Scenario) -> Range<usize> {
    let ([from, until], last) = (
        obstacle.span().map(|time| time / scenario.dt),
        scenario.steps,
    );
    if until < -ROUNDING || from > last as f64 + ROUNDING {
        return 0..0;
    }
    if !(scenario.between_steps || scenario.continuous) {
        return (from - ROUNDING).ceil() as usize..((until + ROUNDING) as usize).min(last) + 1;
    }
    let first = ((from + ROUNDING) as usize).min(last - 1);
    first..((until - ROUNDING).ceil() as usize).clamp(first + 1, last + 1)
}

/// Convex outlines, each with a radius round it, that hold a part at all times after the last step.
pub(super) fn later_sweeps(
    obstacle: &Obstacle,
    corners: &[Point],
    scenario: &Scenario,
) -> Vec<(Vec<Point>, f64)> {
    let (end, [from, until]) = (scenario.steps as f64 * scenario.dt, obstacle.span());
    let first = from.max(end);
    let keys = obstacle
        .path()
        .iter()
        .map(|key| key.time.min(until))
        .filter(|&time| time > first);
    // One that only appears then is swept over no distance.
    let mut times: Vec<f64> = [first].into_iter().chain(keys).collect();
    times.dedup();
    times.extend((from > end && times.len() == 1).then_some(first));
    let sweeps = |leg: &[f64]| {
        let (early, late) = (leg[0], leg[1]);
        let turn = (obstacle.turn(late) - obstacle.turn(early)).abs();
        let count = (turn / SWEPT_TURN).ceil().clamp(1.0, MOST_SWEEPS);
        (0..count as usize).map(move |k| {
            let ends = [k, k + 1].map(|k| early + (late - early) * k as f64 / count);
            let points = ends
                .iter()
                .flat_map(|&time| corners.iter().map(move |&it| obstacle.placed(it, time)));
            (convex::hull(points.collect()), bulge(corners, turn / count))
        })
    };
    times.windows(2).flat_map(sweeps).collect()
}
