//! People and vehicles that nobody controls.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::geometry::{Point, shifted};

/// A robot stands while no point of its body is faster than this, in m/s. A disc may turn.
pub(crate) const STANDING: f64 = 0.05;

/// A disc whose motion is known only within bounds. No robot is moving when it touches one.
///
/// t seconds on, its centre is within `position_error` + `velocity_error` t + `max_accel` t² / 2 of
/// `position` + `velocity` t, and within `position_error` + `max_speed` t of `position`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Mover {
    /// It tells the reports of one mover from those of another.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// In metres. Default 0.25.
    #[serde(default = "usual_radius")]
    pub radius: f64,
    /// Where its centre was seen.
    pub position: [f64; 2],
    /// In m/s. Default none.
    #[serde(default)]
    pub velocity: [f64; 2],
    /// The most that `position` is off, in metres. Default 0.
    #[serde(default)]
    pub position_error: f64,
    /// The most that `velocity` is off, in m/s. Default 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub velocity_error: Option<f64>,
    /// In m/s². If it is left out and `max_speed` is given, only that bound is used.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_accel: Option<f64>,
    /// In m/s.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_speed: Option<f64>,
}

fn usual_radius() -> f64 {
    0.25
}

/// One bound of a mover: a disc that holds its centre, drifts, and grows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reach {
    pub position: Point,
    pub velocity: Point,
    /// The radius is the polynomial in time that has these coefficients.
    growth: [f64; 3],
}

impl Reach {
    pub fn centre(&self, time: f64) -> Point {
        shifted(self.position, time, self.velocity)
    }

    /// It is convex in time.
    pub fn radius(&self, time: f64) -> f64 {
        self.growth[0] + time * (self.growth[1] + time * self.growth[2])
    }
}

impl Mover {
    /// One that is exactly at `position`, and is never faster than `max_speed`.
    pub fn new(position: [f64; 2], max_speed: f64) -> Self {
        Self {
            name: None,
            radius: usual_radius(),
            position,
            velocity: [0.0; 2],
            position_error: 0.0,
            velocity_error: None,
            max_accel: None,
            max_speed: Some(max_speed),
        }
    }

    /// By its velocity, and by its top speed. A checked mover has at least one.
    pub(crate) fn reaches(&self) -> [Option<Reach>; 2] {
        let reach = |velocity, speed, accel: f64| Reach {
            position: self.position,
            velocity,
            growth: [self.position_error, speed, 0.5 * accel],
        };
        let steady = self
            .velocity_error
            .filter(|_| self.max_speed.is_none())
            .map(|_| 0.0);
        [
            self.max_accel
                .or(steady)
                .map(|accel| reach(self.velocity, self.velocity_error.unwrap_or(0.0), accel)),
            self.max_speed.map(|speed| reach([0.0; 2], speed, 0.0)),
        ]
    }

    /// The bound that is the smaller disc at a time.
    pub(crate) fn tightest(&self, time: f64) -> Reach {
        let reaches = self.reaches().into_iter().flatten();
        reaches
            .min_by(|a, b| a.radius(time).total_cmp(&b.radius(time)))
            .expect("it was checked")
    }

    /// The report that follows from this one, `seconds` later. The two bounds then have different
    /// centres, so only the tighter is kept.
    pub fn later(&self, seconds: f64) -> Self {
        if seconds == 0.0 || self.reaches().iter().all(Option::is_none) {
            return self.clone();
        }
        let reach = self.tightest(seconds);
        let [_, speed, half_accel] = reach.growth;
        Self {
            position: reach.centre(seconds),
            velocity: reach.velocity,
            position_error: reach.radius(seconds),
            velocity_error: Some(speed + 2.0 * half_accel * seconds),
            max_accel: Some(2.0 * half_accel),
            max_speed: None,
            ..self.clone()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_aged_report_reaches_as_far_as_the_first() {
        let mut mover = Mover::new([1.0, 2.0], 3.0);
        (mover.velocity, mover.position_error) = ([0.9, 0.0], 0.05);
        (mover.velocity_error, mover.max_accel) = (Some(0.5), Some(1.0));
        // 0.05 + 0.5 · 2 + 2² / 2 about 1 + 0.9 · 2, and later 0.05 + 3 · 8 about the start.
        for (age, time, east, radius) in [(1.5, 0.5, 2.8, 3.05), (6.0, 2.0, 1.0, 24.05)] {
            let reach = mover.later(age).tightest(time);
            assert!(
                (reach.centre(time)[0] - east).abs() < 1e-12
                    && (reach.radius(time) - radius).abs() < 1e-12
            );
        }
    }
}
