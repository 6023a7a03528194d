//! A planning model as the companion reads it: by the names of its states and inputs.

use leeway::{Dynamics, Error, Scenario, scenario::Named};

use super::{Channel, Drive, Motion, Pose, turned, wrap};

/// All that the companion knows of a robot at one time.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct State {
    pub pose: Pose,
    pub speed: f64,
    pub steering: f64,
}

/// What a state is.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    Position(usize),
    Heading,
    /// Known from the commands, since an input is its rate of change.
    Commanded(Channel),
    Hidden,
}

/// What an input is.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Feed {
    Value(Channel),
    Ramp(Channel),
}

#[derive(Debug, Clone)]
pub(crate) struct Model {
    pub dynamics: Dynamics,
    /// The states that its controller reads, in the order that it takes them.
    pub measured: Vec<usize>,
    roles: Vec<Role>,
    /// None unless every input stands for a channel.
    feeds: Option<Vec<Feed>>,
}

impl Model {
    /// The model of one agent of a resolved scenario.
    pub fn of(scenario: &Scenario, agent: usize) -> Result<Model, Error> {
        let dynamics = Dynamics::new(scenario, agent)?;
        let states = dynamics.states();
        let is_state = |channel: &Channel| {
            states
                .iter()
                .any(|name| Channel::named(name) == Some(*channel))
        };
        let feed = |name: &String| {
            let ramp = Channel::ramped_by(name).filter(is_state).map(Feed::Ramp);
            Channel::named(name).map(Feed::Value).or(ramp)
        };
        let feeds: Option<Vec<_>> = dynamics.inputs().iter().map(feed).collect();
        let is_ramped = |channel: &Channel| {
            feeds
                .iter()
                .flatten()
                .any(|feed| *feed == Feed::Ramp(*channel))
        };
        if dynamics.position().is_empty() {
            let cure = "Give its model a \"position\", or take the robot out of the scene.";
            return Err(Error::new(
                format!("agents[{agent}].model"),
                "a lab can only drive a robot that has a position",
                cure,
            ));
        }
        let role = |(index, name): (usize, &String)| match dynamics
            .position()
            .iter()
            .position(|&it| it == index)
        {
            Some(axis) => Role::Position(axis),
            None if dynamics.heading() == Some(index) => Role::Heading,
            None => Channel::named(name)
                .filter(is_ramped)
                .map_or(Role::Hidden, Role::Commanded),
        };
        let roles: Vec<_> = states.iter().enumerate().map(role).collect();
        let named = scenario.agents[agent].measured.as_deref().unwrap_or(states);
        let measured: Vec<_> = named
            .iter()
            .filter_map(|name| states.iter().position(|state| state == name))
            .collect();
        if let Some(&hidden) = measured.iter().find(|&&index| roles[index] == Role::Hidden) {
            return Err(Error::new(
                format!("agents[{agent}].measured"),
                format!("no driver can measure the state \"{}\"", states[hidden]),
                "List only the position and the heading in measured, or plan a flyer as an integrator.",
            ));
        }
        Ok(Self {
            dynamics,
            measured,
            roles,
            feeds,
        })
    }

    pub fn flies(&self) -> bool {
        self.dynamics.position().len() == 3
    }

    pub fn states(&self) -> &[String] {
        self.dynamics.states()
    }

    /// The unit of a state, after a space; empty if it is not known.
    pub fn unit(&self, state: usize) -> &'static str {
        match self.roles[state] {
            Role::Position(_) => " m",
            Role::Heading | Role::Commanded(Channel::Steering) => " rad",
            Role::Commanded(Channel::Speed) => " m/s",
            _ => "",
        }
    }

    pub fn inputs(&self) -> &[String] {
        self.dynamics.inputs()
    }

    /// The channels that its inputs set, unless it has an input that stands for none.
    pub fn channels(&self) -> Option<Vec<Channel>> {
        let channel = |(Feed::Value(channel) | Feed::Ramp(channel)): &Feed| *channel;
        Some(self.feeds.as_ref()?.iter().map(channel).collect())
    }

    /// What a lab file calls a state or an input.
    pub fn lab_name(&self, own: &str) -> String {
        let role = self
            .states()
            .iter()
            .position(|name| name == own)
            .map(|index| self.roles[index]);
        match role {
            Some(Role::Position(axis)) => ["x", "y", "z"][axis],
            Some(Role::Heading) => "heading",
            _ => Channel::named(own).map_or(own, |channel| channel.name()),
        }
        .into()
    }

    /// A state vector from values by name, with 0 for those left out.
    pub fn by_name(&self, values: Option<&Named<f64>>) -> Vec<f64> {
        let value = |name: &String| values.and_then(|values| values.get(name)).copied();
        self.states()
            .iter()
            .map(|name| value(name).unwrap_or_default())
            .collect()
    }

    /// The inverse of [`Model::by_name`].
    pub fn named(&self, vector: impl IntoIterator<Item = f64>) -> Named<f64> {
        self.states().iter().cloned().zip(vector).collect()
    }

    /// The model's state vector, with 0 for what the companion cannot know.
    pub fn vector(&self, state: State) -> Vec<f64> {
        self.filled(state, &vec![0.0; self.roles.len()])
    }

    /// The model's state vector, with what the companion cannot know taken from `rest`.
    pub fn filled(&self, state: State, rest: &[f64]) -> Vec<f64> {
        let value = |(role, other): (&Role, &f64)| match *role {
            Role::Position(axis) => state.pose.position()[axis],
            Role::Heading => state.pose.heading,
            Role::Commanded(Channel::Steering) => state.steering,
            Role::Commanded(_) => state.speed,
            Role::Hidden => *other,
        };
        self.roles.iter().zip(rest).map(value).collect()
    }

    /// The inverse of [`Model::vector`], with 0 for what the model leaves out.
    pub fn state(&self, vector: &[f64]) -> State {
        let value = |role| {
            self.roles
                .iter()
                .position(|it| *it == role)
                .map_or(0.0, |index| vector[index])
        };
        let [x, y, z] = [0, 1, 2].map(|axis| value(Role::Position(axis)));
        State {
            pose: Pose {
                x,
                y,
                z,
                heading: value(Role::Heading),
            },
            speed: value(Role::Commanded(Channel::Speed)),
            steering: value(Role::Commanded(Channel::Steering)),
        }
    }

    /// `a - b`, with the heading the short way round.
    pub fn difference(&self, a: &[f64], b: &[f64]) -> Vec<f64> {
        let part = |((a, b), role): ((&f64, &f64), &Role)| match role {
            Role::Heading => wrap(a - b),
            _ => a - b,
        };
        a.iter().zip(b).zip(&self.roles).map(part).collect()
    }

    /// `vector` with 0 for each state that is not measured.
    pub fn only_measured(&self, vector: &[f64]) -> Vec<f64> {
        let keep = |(index, value): (usize, &f64)| {
            if self.measured.contains(&index) {
                *value
            } else {
                0.0
            }
        };
        vector.iter().enumerate().map(keep).collect()
    }

    /// The input that asks for a motion; zero where inputs stand for no channels.
    pub fn input(&self, mut motion: Motion) -> Vec<f64> {
        let value = |feed: &Feed| match *feed {
            Feed::Value(channel) => motion.get(channel),
            Feed::Ramp(channel) => *motion.ramp(channel),
        };
        match &self.feeds {
            Some(feeds) => feeds.iter().map(value).collect(),
            None => vec![0.0; self.inputs().len()],
        }
    }

    /// What an input asks of a robot in `state`. Ramps begin at that state's values.
    pub fn motion(&self, state: &[f64], input: &[f64]) -> Motion {
        let Some(feeds) = &self.feeds else {
            return self.true_motion(state, input);
        };
        let State {
            speed, steering, ..
        } = self.state(state);
        let mut motion = Motion {
            speed,
            steering,
            ..Motion::default()
        };
        for (feed, &value) in feeds.iter().zip(input) {
            match *feed {
                Feed::Value(channel) => motion = motion.with(channel, value),
                Feed::Ramp(channel) => *motion.ramp(channel) = value,
            }
        }
        motion
    }

    /// How the equations move the pose at this instant, in the robot's own frame.
    pub fn true_motion(&self, state: &[f64], input: &[f64]) -> Motion {
        let rate = self.state(&self.rates(0.0, state, input)).pose;
        let [speed, leftward, _] = turned(rate.position(), -self.state(state).pose.heading);
        match self.flies() {
            true => Motion {
                velocity: rate.position(),
                ..Motion::default()
            },
            false => Motion {
                speed,
                leftward,
                turn_rate: rate.heading,
                ..Motion::default()
            },
        }
    }

    /// One Runge-Kutta step of any `duration`, from `time` seconds into the plan.
    pub fn flow(&self, time: f64, state: &[f64], input: &[f64], duration: f64) -> Vec<f64> {
        let shifted = |from: &[f64], by: f64, rates: &[f64]| -> Vec<f64> {
            from.iter()
                .zip(rates)
                .map(|(value, rate)| value + by * rate)
                .collect()
        };
        let (mut next, mut rates) = (state.to_vec(), vec![0.0; state.len()]);
        for (share, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            let ahead = share * duration;
            rates = self.rates(time + ahead, &shifted(state, ahead, &rates), input);
            next = shifted(&next, weight * duration / 6.0, &rates);
        }
        next
    }

    /// Zero at a singularity, which no certified tube holds.
    fn rates(&self, time: f64, state: &[f64], input: &[f64]) -> Vec<f64> {
        self.dynamics
            .rates(time, state, input)
            .unwrap_or_else(|_| vec![0.0; state.len()])
    }

    /// The plainest robot that can follow it.
    pub fn drive(&self) -> Drive {
        match self.channels() {
            _ if self.flies() => Drive::Flyer,
            Some(channels) if channels.contains(&Channel::Steering) => Drive::Car {
                wheelbase: self.wheelbase(),
            },
            Some(channels) if channels.contains(&Channel::Leftward) => Drive::Omni,
            Some(channels) if channels.contains(&Channel::TurnRate) => Drive::Differential,
            _ => Drive::Inputs,
        }
    }

    /// Of a model that steers: found from the circle that it settles on.
    fn wheelbase(&self) -> f64 {
        let (speed, steering) = (0.1, 0.1);
        let input = self.input(Motion {
            speed,
            steering,
            ..Motion::default()
        });
        let start = self.vector(State {
            speed,
            steering,
            ..State::default()
        });
        let settled = (0..100).fold(start, |state, _| self.flow(0.0, &state, &input, 0.05));
        let motion = self.true_motion(&settled, &input);
        motion.speed * steering.tan() / motion.turn_rate
    }
}
