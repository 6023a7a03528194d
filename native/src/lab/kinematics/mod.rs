//! Poses, the motions that can be commanded, and the models that they stand for.

use std::f64::consts::{PI, TAU};

use leeway::{Error, Scenario, scenario::Named};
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
            let distance = motion.after(time).speed * weight * duration / 6.0;
            let (sin, cos) = (self.heading + motion.turn_rate * time).sin_cos();
            next.x += distance * cos;
            next.y += distance * sin;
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

/// An input, held for a while. The default is to stand still.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Motion {
    /// Along the heading, when the motion begins.
    pub speed: f64,
    pub accel: f64,
    pub turn_rate: f64,
    /// A flyer's, in the scene.
    pub velocity: [f64; 3],
}

impl Motion {
    /// What is left of the motion after `time`.
    pub fn after(self, time: f64) -> Motion {
        Motion {
            speed: self.speed + self.accel * time,
            ..self
        }
    }
}

/// All that the companion knows of a robot at one time.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct State {
    pub pose: Pose,
    pub speed: f64,
}

/// The models whose inputs a speed-controlled robot can follow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Model {
    Unicycle,
    Dubins,
    Integrator,
}

impl Model {
    /// The model of one agent of a resolved scenario.
    pub fn of(scenario: &Scenario, agent: usize) -> Result<Model, Error> {
        let name = scenario.agents[agent].model.as_deref().unwrap_or_default();
        let built_in = !scenario.models.contains_key(name);
        match name {
            "unicycle" if built_in => Ok(Model::Unicycle),
            "dubins" if built_in => Ok(Model::Dubins),
            "integrator" if built_in => Ok(Model::Integrator),
            _ => Err(Error::new(
                format!("agents[{agent}].model"),
                format!("no driver can apply the inputs of the model \"{name}\""),
                "Plan ground robots as unicycle or dubins, and flyers as integrator.",
            )),
        }
    }

    pub fn flies(self) -> bool {
        self == Model::Integrator
    }

    pub fn states(self) -> &'static [&'static str] {
        match self {
            Model::Unicycle => &["x", "y", "heading", "speed"],
            Model::Dubins => &["x", "y", "heading"],
            Model::Integrator => &["x", "y", "z"],
        }
    }

    pub fn inputs(self) -> &'static [&'static str] {
        match self {
            Model::Unicycle => &["turn_rate", "accel"],
            Model::Dubins => &["turn_rate", "speed"],
            Model::Integrator => &["vx", "vy", "vz"],
        }
    }

    /// A state vector from values by name, with 0 for those left out.
    pub fn by_name(self, values: Option<&Named<f64>>) -> Vec<f64> {
        let value = |name: &&str| values.and_then(|values| values.get(*name)).copied();
        self.states()
            .iter()
            .map(|name| value(name).unwrap_or_default())
            .collect()
    }

    /// The inverse of [`Model::by_name`].
    pub fn named(self, vector: impl IntoIterator<Item = f64>) -> Named<f64> {
        self.states()
            .iter()
            .map(|name| name.to_string())
            .zip(vector)
            .collect()
    }

    /// The model's state vector.
    pub fn vector(self, State { pose, speed }: State) -> Vec<f64> {
        match self {
            Model::Unicycle => vec![pose.x, pose.y, pose.heading, speed],
            Model::Dubins => vec![pose.x, pose.y, pose.heading],
            Model::Integrator => pose.position().to_vec(),
        }
    }

    /// The inverse of [`Model::vector`], with 0 for what the model leaves out.
    pub fn state(self, vector: &[f64]) -> State {
        let (z, heading) = if self.flies() {
            (vector[2], 0.0)
        } else {
            (0.0, vector[2])
        };
        State {
            pose: Pose {
                x: vector[0],
                y: vector[1],
                z,
                heading,
            },
            speed: vector.get(3).copied().unwrap_or_default(),
        }
    }

    /// `a - b` as a state vector, with the heading the short way round.
    pub fn difference(self, a: State, b: State) -> Vec<f64> {
        self.vector(State {
            pose: a.pose.minus(b.pose),
            speed: a.speed - b.speed,
        })
    }

    /// The input that asks for a motion.
    pub fn input(self, motion: Motion) -> Vec<f64> {
        match self {
            Model::Unicycle => vec![motion.turn_rate, motion.accel],
            Model::Dubins => vec![motion.turn_rate, motion.speed],
            Model::Integrator => motion.velocity.to_vec(),
        }
    }

    /// What an input asks of a robot that is going at `speed`.
    pub fn motion(self, speed: f64, input: &[f64]) -> Motion {
        let rest = Motion::default();
        match self {
            Model::Unicycle => Motion {
                turn_rate: input[0],
                accel: input[1],
                speed,
                ..rest
            },
            Model::Dubins => Motion {
                turn_rate: input[0],
                speed: input[1],
                ..rest
            },
            Model::Integrator => Motion {
                velocity: [input[0], input[1], input[2]],
                ..rest
            },
        }
    }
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
