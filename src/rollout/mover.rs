//! A mover that does its worst: at every instant it is at the nearest place that its bounds allow.

use std::array;

use super::body::{Body, Motion};
use super::braking::STANDING;
use super::plant::Plant;
use super::rule::BOUNDLESS;
use super::shape::{Pillar, Point};
use crate::dynamics::System;
use crate::expression::{BATCH, Batch, Scalar};
use crate::scenario::Mover;

/// The instants of a step that are looked at, less one.
const PARTS: usize = 8;

/// The centre and the radius of each disc that its centre must be in at a time.
fn discs(mover: &Mover, time: f64) -> impl Iterator<Item = (Point, f64)> {
    let position = Point::from(mover.position);
    let has_velocity = mover.max_accel.is_some() || mover.max_speed.is_none();
    let spread = mover.velocity_error.unwrap_or(0.0) * time
        + 0.5 * mover.max_accel.unwrap_or(0.0) * time * time;
    let by_velocity = has_velocity.then(|| {
        (
            position + Point::from(mover.velocity) * time,
            mover.position_error + spread,
        )
    });
    by_velocity.into_iter().chain(
        mover
            .max_speed
            .map(|speed| (position, mover.position_error + speed * time)),
    )
}

/// The least gap in each lane, at the instants at which the robot is moving on its way through one or two `stages`.
pub(super) fn gaps(
    mover: &Mover,
    (system, plant, body): (&System, &Plant, Option<&Body>),
    (stages, parameters): (&[Batch], &[Batch]),
    (radius, times): (f64, [f64; 2]),
) -> [f64; BATCH] {
    let (from, to) = (
        &stages[..system.width()],
        &stages[stages.len() - system.width()..],
    );
    let mut least = [BOUNDLESS; BATCH];
    for part in 0..=PARTS * usize::from(times[1] > times[0]) {
        let share = part as f64 / PARTS as f64;
        let time = times[0] + share * (times[1] - times[0]);
        let steady = |k: usize| {
            from[k]
                .plus(Batch::constant(share * f64::from(k < system.n)).times(to[k].minus(from[k])))
        };
        let stage: Vec<_> = (0..system.width()).map(steady).collect();
        let rates = plant.rates(&plant.slots(&stage, time, parameters));
        least = array::from_fn(|lane| {
            let speed = system
                .position
                .iter()
                .map(|&k| rates[k].0[lane])
                .fold(0.0, libm::hypot);
            let turning = body
                .and(system.heading)
                .map_or(0.0, |k| rates[k].0[lane].abs());
            let at = Point::from_fn(|axis, _| stage[system.position[axis]].0[lane]);
            let outlines = || {
                body.into_iter().flat_map(|body| {
                    Motion {
                        body,
                        stages: &stage,
                        lane,
                    }
                    .outlines(0.0)
                })
            };
            let lever = outlines()
                .flat_map(|it| it.corners)
                .map(|corner| (corner - at).norm())
                .fold(0.0, f64::max);
            // Some corner is at least that fast, whichever way the two add up.
            if speed.max(lever * turning - speed) <= STANDING {
                return least[lane];
            }
            let gap = |(centre, reach): (Point, f64)| {
                let disc = Pillar::still(vec![centre], mover.radius + reach);
                let to_disc = (at - centre).norm() - disc.radius - radius;
                outlines()
                    .map(|it| disc.gap(&it, 0.0))
                    .reduce(f64::min)
                    .unwrap_or(to_disc)
            };
            least[lane].min(discs(mover, time).map(gap).fold(f64::MIN, f64::max))
        });
    }
    least
}
