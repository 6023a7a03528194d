//! A simulated robot that obeys the protocol. Its physics follows the times in its orders, not
//! the moments at which this process happens to run.

use std::collections::VecDeque;

use fastrand::Rng;
use leeway::scenario::NoiseSet;
use leeway::{Error, Scenario};

use crate::lab::file::Motor;
use crate::lab::identification::advance;
use crate::lab::kinematics::{Channel, Drive, Model, Motion, Pose, State};
use crate::lab::protocol::{Command, Order};

const LONGEST_SUBSTEP: f64 = 0.005;
/// Metres a second at which a flyer goes to the place where it is to hover.
const HOVER_SPEED: f64 = 0.3;
/// Seconds for which a flyer without orders hovers, and then seconds that it takes to land.
const ABANDON_TIMES: (f64, f64) = (1.0, 2.0);

pub(crate) struct Body {
    pub pose: Pose,
    /// How every motor answers. At first, at once and exactly.
    pub motor: Motor,
    /// What the motors are doing.
    actual: Motion,
    model: Model,
    /// The model's whole state, while its own inputs drive it.
    state: Vec<f64>,
    drive: Drive,
    time: f64,
    command: Command,
    until: f64,
    waiting: VecDeque<Order>,
    /// Of the take-off or landing under way.
    climb_speed: f64,
    /// The true speed minus the commanded one.
    slip: f64,
    noise: Noise,
}

/// One draw from the edge of the scenario's noise set for each step of the plan, spread evenly
/// over that step. There is none while the robot stands or hovers.
struct Noise {
    set: NoiseSet,
    dt: f64,
    share: f64,
    rng: Rng,
    /// The number of the next step, and when it begins.
    next: (usize, f64),
    /// What it adds to the state in a second.
    drift: State,
}

impl Noise {
    fn draw(&mut self, model: &Model, state: State, motion: Motion) {
        let n = model.states().len();
        let w: Vec<f64> = loop {
            let w: Vec<_> = (0..n).map(|_| 2.0 * self.rng.f64() - 1.0).collect();
            let norm = w.iter().copied().fold(0.0, f64::hypot);
            match self.set {
                NoiseSet::Box => break w.into_iter().map(f64::signum).collect(),
                _ if norm > 0.0 && norm <= 1.0 => {
                    break w.into_iter().map(|part| part / norm).collect();
                }
                _ => {}
            }
        };
        let matrix = model
            .dynamics
            .noise_under(self.next.0, &model.vector(state), &model.input(motion))
            .unwrap_or_else(|_| vec![0.0; n * n]);
        let rate = |row: &[f64]| {
            row.iter().zip(&w).map(|(e, w)| e * w).sum::<f64>() * self.share / self.dt
        };
        self.drift = model.state(&matrix.chunks(n).map(rate).collect::<Vec<_>>());
        self.next = (self.next.0 + 1, self.next.1 + self.dt);
    }
}

impl Body {
    /// One agent of a resolved scenario, on the floor at its start, with `share` of its noise.
    pub fn new(scenario: &Scenario, agent: usize, share: f64, rng: Rng) -> Result<Self, Error> {
        let model = Model::of(scenario, agent)?;
        let state = model.by_name(scenario.agents[agent].start.as_ref());
        Ok(Self {
            pose: Pose {
                z: 0.0,
                ..model.state(&state).pose
            },
            motor: Motor {
                gain: 1.0,
                lag: 0.0,
                accel: f64::MAX,
                ..Motor::default()
            },
            actual: Motion::default(),
            state,
            drive: model.drive(),
            model,
            time: 0.0,
            command: Command::Stop,
            until: 0.0,
            waiting: VecDeque::new(),
            climb_speed: 0.0,
            slip: 0.0,
            noise: Noise {
                set: scenario.noise_set,
                dt: scenario.dt,
                share,
                rng,
                next: (0, 0.0),
                drift: State::default(),
            },
        })
    }

    pub fn receive(&mut self, arrival: f64, mut order: Order) {
        order.from = order.from.max(arrival);
        self.waiting.retain(|waiting| waiting.from < order.from);
        self.waiting.push_back(order);
    }

    /// What a robot does when its link or its command has died.
    pub fn abandon(&mut self) {
        let (hold, duration) = ABANDON_TIMES;
        let order = |command, from| Order {
            command,
            from,
            until: f64::INFINITY,
            pose_time: 0.0,
        };
        let hover = Command::Hover {
            position: self.pose.position(),
            heading: self.pose.heading,
        };
        self.waiting = match self.model.flies() {
            true => [
                order(hover, self.time),
                order(
                    Command::Land {
                        height: 0.0,
                        duration,
                    },
                    self.time + hold,
                ),
            ]
            .into(),
            false => [order(Command::Stop, self.time)].into(),
        };
    }

    /// Moves on to `time`. False if a command expired on the way.
    pub fn advance(&mut self, time: f64) -> bool {
        let mut renewed = true;
        while self.time < time {
            while let Some(order) = self.waiting.pop_front_if(|order| order.from <= self.time) {
                self.obey(order);
            }
            if self.command.needs_renewal() && self.time > self.until {
                self.abandon();
                renewed = false;
                continue;
            }
            let mut end = time.min(self.time + LONGEST_SUBSTEP);
            end = self
                .waiting
                .front()
                .map_or(end, |order| end.min(order.from));
            if self.is_under_way() {
                while self.noise.next.1 <= self.time {
                    let (pose, motion) = (self.pose, self.motion());
                    self.noise.draw(
                        &self.model,
                        State {
                            pose,
                            speed: motion.speed,
                            steering: motion.steering,
                        },
                        motion,
                    );
                }
                end = end.min(self.noise.next.1);
            }
            self.integrate(end - self.time);
            self.time = end;
        }
        renewed
    }

    fn is_under_way(&self) -> bool {
        matches!(
            self.command,
            Command::Drive { .. }
                | Command::Steer { .. }
                | Command::Inputs { .. }
                | Command::Fly { .. }
        )
    }

    fn obey(&mut self, order: Order) {
        if !self.is_under_way() {
            (self.noise.next, self.slip) = ((0, self.time), 0.0);
        }
        if let Command::TakeOff { height, duration } | Command::Land { height, duration } =
            order.command
            && order.command != self.command
        {
            self.climb_speed = (height - self.pose.z).abs() / duration;
        }
        (self.command, self.until) = (order.command, order.until);
    }

    fn motion(&self) -> Motion {
        let rest = Motion::default();
        match self.command {
            Command::Steer { speed, steering } => Motion {
                speed: speed + self.slip,
                steering,
                accel: self.noise.drift.speed,
                ..rest
            },
            Command::Drive {
                speed,
                turn_rate,
                leftward,
            } => Motion {
                speed: speed + self.slip,
                turn_rate,
                leftward,
                accel: self.noise.drift.speed,
                ..rest
            },
            Command::Fly { velocity, .. } => Motion { velocity, ..rest },
            _ => rest,
        }
    }

    /// Lets the motors answer the command, and gives their mean over `duration`.
    fn answer(&mut self, duration: f64) -> Motion {
        let (asked, mut mean) = (self.motion(), self.motion());
        for channel in Channel::ALL {
            let (value, average) = advance(
                &self.motor,
                self.actual.get(channel),
                asked.get(channel),
                duration,
            );
            (self.actual, mean) = (
                self.actual.with(channel, value),
                mean.with(channel, average),
            );
        }
        self.drive.steered(mean)
    }

    fn integrate(&mut self, duration: f64) {
        let motion = self.answer(duration);
        let (target, speed) = match self.command {
            Command::Stop => {
                self.pose = self.pose.moved(motion, duration);
                return;
            }
            Command::Inputs { ref inputs } => {
                let input: Vec<_> = self
                    .model
                    .inputs()
                    .iter()
                    .map(|name| inputs.get(name).copied().unwrap_or_default())
                    .collect();
                let state = self.model.filled(
                    State {
                        pose: self.pose,
                        ..self.model.state(&self.state)
                    },
                    &self.state,
                );
                self.state = self.model.flow(0.0, &state, &input, duration);
                self.pose = self
                    .model
                    .state(&self.state)
                    .pose
                    .plus(duration, self.noise.drift.pose);
                return;
            }
            Command::Drive { .. } | Command::Steer { .. } | Command::Fly { .. } => {
                self.pose = self
                    .pose
                    .moved(motion, duration)
                    .plus(duration, self.noise.drift.pose);
                self.slip += self.noise.drift.speed * duration;
                return;
            }
            Command::Hover {
                position: [x, y, z],
                ..
            } => (
                Pose {
                    x,
                    y,
                    z,
                    ..self.pose
                },
                HOVER_SPEED,
            ),
            Command::TakeOff { height, .. } | Command::Land { height, .. } => (
                Pose {
                    z: height,
                    ..self.pose
                },
                self.climb_speed,
            ),
        };
        let way = target.minus(self.pose);
        let distance = target.distance(self.pose);
        if distance > 0.0 {
            self.pose = self.pose.plus((speed * duration / distance).min(1.0), way);
        }
    }
}
