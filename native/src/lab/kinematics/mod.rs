//! Poses, the motions that can be commanded, and the models that they stand for.

mod model;
mod motion;

pub(crate) use model::{Model, State};
pub(crate) use motion::{Channel, Drive, Motion};

use std::f64::consts::{PI, TAU};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The same angle in (-π, π].
pub(crate) fn wrap(angle: f64) -> f64 {
    PI - (PI - angle).rem_euclid(TAU)
}

/// A position in metres and a heading in radians, anticlockwise from the x axis.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Pose {
    pub x: f64,
    pub y: f64,
    pub z: f64,
    pub heading: f64,
}

impl Pose {
    /// Whether every number is one that a sensor could have measured.
    pub fn is_plausible(&self) -> bool {
        [self.x, self.y, self.z, self.heading]
            .iter()
            .all(|value| value.abs() < 1e7)
    }

    pub fn position(&self) -> [f64; 3] {
        [self.x, self.y, self.z]
    }

    /// Its place as seen from above.
    pub fn point(&self) -> [f64; 2] {
        [self.x, self.y]
    }

    pub fn distance(self, other: Pose) -> f64 {
        self.minus(other)
            .position()
            .into_iter()
            .fold(0.0, f64::hypot)
    }

    /// The mean of poses whose headings lie close together.
    pub fn mean(poses: impl IntoIterator<Item = Pose>) -> Option<Pose> {
        let mut poses = poses.into_iter();
        let first = poses.next()?;
        let add = |mean: Pose, (pose, count): (Pose, u32)| {
            mean.plus(1.0 / f64::from(count), pose.minus(mean))
        };
        Some(poses.zip(2..).fold(first, add))
    }

    /// A pose given in the frame that stands at `self`, as the scene sees it.
    pub fn to_scene(self, local: Pose) -> Pose {
        let [x, y, z] = turned(local.position(), self.heading);
        Pose {
            x: self.x + x,
            y: self.y + y,
            z: self.z + z,
            heading: wrap(self.heading + local.heading),
        }
    }

    /// A pose in the scene, as the frame that stands at `self` sees it.
    pub fn to_local(self, scene: Pose) -> Pose {
        let offset = scene.minus(self);
        let [x, y, z] = turned(offset.position(), -self.heading);
        Pose {
            x,
            y,
            z,
            heading: offset.heading,
        }
    }

    /// The difference by component, the short way round.
    pub fn minus(self, other: Pose) -> Pose {
        Pose {
            x: self.x - other.x,
            y: self.y - other.y,
            z: self.z - other.z,
            heading: wrap(self.heading - other.heading),
        }
    }

    /// Adds a multiple of a difference.
    pub fn plus(self, scale: f64, difference: Pose) -> Pose {
        Pose {
            x: self.x + scale * difference.x,
            y: self.y + scale * difference.y,
            z: self.z + scale * difference.z,
            heading: wrap(self.heading + scale * difference.heading),
        }
    }

    /// Simpson's rule, which for these motions is the planner's Runge-Kutta step.
    pub fn moved(self, motion: Motion, duration: f64) -> Pose {
        let mut next = self;
        for (share, weight) in [(0.0, 1.0), (0.5, 4.0), (1.0, 1.0)] {
            let time = share * duration;
            let own = [motion.after(time).speed, motion.leftward, 0.0];
            let [x, y, _] = turned(own, self.heading + motion.turn_rate * time);
            next.x += x * weight * duration / 6.0;
            next.y += y * weight * duration / 6.0;
        }
        let [x, y, z] = motion.velocity;
        next.plus(
            duration,
            Pose {
                x,
                y,
                z,
                heading: motion.turn_rate,
            },
        )
    }
}

/// A vector turned about the z axis.
pub(crate) fn turned([x, y, z]: [f64; 3], angle: f64) -> [f64; 3] {
    let (sin, cos) = angle.sin_cos();
    [cos * x - sin * y, sin * x + cos * y, z]
}

/// A measured pose, and its time on the companion's clock.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fix {
    pub time: f64,
    pub pose: Pose,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(a: Pose, b: Pose) {
        let Pose { x, y, z, heading } = a.minus(b);
        assert!(
            [x, y, z, heading].iter().all(|d| d.abs() < 1e-6),
            "{a:?} is not {b:?}"
        );
    }

    #[test]
    fn a_frame_turned_a_quarter_takes_ahead_to_north_and_back() {
        let frame = Pose {
            x: 1.0,
            y: 2.0,
            z: 0.5,
            heading: PI / 2.0,
        };
        let local = Pose {
            x: 3.0,
            y: 0.0,
            z: 1.0,
            heading: PI,
        };
        let scene = Pose {
            x: 1.0,
            y: 5.0,
            z: 1.5,
            heading: -PI / 2.0,
        };
        assert_close(frame.to_scene(local), scene);
        assert_close(frame.to_local(scene), local);
    }

    #[test]
    fn a_steady_turn_follows_its_circle() {
        let motion = Motion {
            speed: 0.2,
            turn_rate: 1.0,
            ..Motion::default()
        };
        let (sin, cos) = 0.3_f64.sin_cos();
        let on_circle = Pose {
            x: 0.2 * sin,
            y: 0.2 * (1.0 - cos),
            z: 0.0,
            heading: 0.3,
        };
        assert_close(Pose::default().moved(motion, 0.3), on_circle);
    }
}
