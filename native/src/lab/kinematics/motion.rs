//! What a robot can be asked to do.

/// One number of a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Channel {
    Speed,
    Leftward,
    TurnRate,
    Steering,
    Vx,
    Vy,
    Vz,
}

impl Channel {
    pub const ALL: [Self; 7] = [
        Self::Speed,
        Self::Leftward,
        Self::TurnRate,
        Self::Steering,
        Self::Vx,
        Self::Vy,
        Self::Vz,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Speed => "speed",
            Self::Leftward => "leftward",
            Self::TurnRate => "turn_rate",
            Self::Steering => "steering",
            Self::Vx => "vx",
            Self::Vy => "vy",
            Self::Vz => "vz",
        }
    }

    /// The channel that a model's state or input of this name stands for.
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "forward" => Some(Self::Speed),
            "steer" => Some(Self::Steering),
            _ => Self::ALL.into_iter().find(|channel| channel.name() == name),
        }
    }

    /// The channel whose rate of change an input of this name is.
    pub fn ramped_by(name: &str) -> Option<Self> {
        match name {
            "accel" => Some(Self::Speed),
            "steering_rate" => Some(Self::Steering),
            _ => None,
        }
    }

    pub fn is_angular(self) -> bool {
        matches!(self, Self::TurnRate | Self::Steering)
    }
}

/// How a robot is driven.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Drive {
    Differential,
    Omni,
    Car {
        wheelbase: f64,
    },
    Flyer,
    /// By the inputs of an own model, which mean nothing to the companion.
    Inputs,
}

impl Drive {
    pub fn channels(self) -> &'static [Channel] {
        use Channel::*;
        match self {
            Self::Differential => &[Speed, TurnRate],
            Self::Omni => &[Speed, Leftward, TurnRate],
            Self::Car { .. } => &[Speed, Steering],
            Self::Flyer => &[Vx, Vy, Vz],
            Self::Inputs => &[],
        }
    }

    /// Those that are speeds, and not turns.
    pub fn linear_channels(self) -> impl Iterator<Item = &'static Channel> {
        self.channels()
            .iter()
            .filter(|channel| !channel.is_angular())
    }

    /// Which of its channels moves it along, across or round; for a flyer, along x, y or z.
    pub fn motor_of(self, axis: usize) -> Option<usize> {
        match (self.channels().len(), axis) {
            (3, _) | (2, 0) => Some(axis),
            (2, 2) => Some(1),
            _ => None,
        }
    }

    /// What it is, and what to plan it as.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Differential => ("a ground robot", "a unicycle or dubins"),
            Self::Omni => ("an omnidirectional base", "an omni, unicycle or dubins"),
            Self::Car { .. } => (
                "a car",
                "a car, or a model whose inputs are speed and steering",
            ),
            Self::Flyer => ("a flyer", "an integrator"),
            Self::Inputs => (
                "driven by named inputs",
                "a ground model with the inputs of the lab file",
            ),
        }
    }

    /// The motion with the turn rate that a car's steering gives it.
    pub fn steered(self, motion: Motion) -> Motion {
        match self {
            Self::Car { wheelbase } => Motion {
                turn_rate: motion.speed * motion.steering.tan() / wheelbase,
                ..motion
            },
            _ => motion,
        }
    }
}

/// An input, held for a while. The default is to stand still.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Motion {
    /// Along the heading, when the motion begins.
    pub speed: f64,
    pub accel: f64,
    pub leftward: f64,
    pub turn_rate: f64,
    /// A car's, when the motion begins.
    pub steering: f64,
    pub steering_rate: f64,
    /// A flyer's, in the scene.
    pub velocity: [f64; 3],
}

impl Motion {
    /// What is left of the motion after `time`.
    pub fn after(self, time: f64) -> Motion {
        Motion {
            speed: self.speed + self.accel * time,
            steering: self.steering + self.steering_rate * time,
            ..self
        }
    }

    pub fn get(mut self, channel: Channel) -> f64 {
        *self.value(channel)
    }

    pub fn with(mut self, channel: Channel, value: f64) -> Motion {
        *self.value(channel) = value;
        self
    }

    fn value(&mut self, channel: Channel) -> &mut f64 {
        match channel {
            Channel::Speed => &mut self.speed,
            Channel::Leftward => &mut self.leftward,
            Channel::TurnRate => &mut self.turn_rate,
            Channel::Steering => &mut self.steering,
            Channel::Vx => &mut self.velocity[0],
            Channel::Vy => &mut self.velocity[1],
            Channel::Vz => &mut self.velocity[2],
        }
    }

    /// The rate of change of the speed or of the steering.
    pub(super) fn ramp(&mut self, channel: Channel) -> &mut f64 {
        match channel {
            Channel::Steering => &mut self.steering_rate,
            _ => &mut self.accel,
        }
    }

    /// Metres a second, in whatever direction.
    pub fn pace(self) -> f64 {
        self.velocity
            .into_iter()
            .fold(self.speed.hypot(self.leftward), f64::hypot)
    }
}
