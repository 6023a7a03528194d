//! Robots whose errors are physical, and drawn from no plan. Their physics shares no code with the
//! companion's.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::sync::Arc;

use fastrand::Rng;
use leeway::{Options, Scenario};
use serde_json::Value;

use crate::lab::completion::Goals;
use crate::lab::file::Lab;
use crate::lab::identification::{Finding, identify};
use crate::lab::kinematics::Pose;
use crate::lab::log::{Record, Report};
use crate::lab::mission::Mission;
use crate::lab::protocol::Command;
use crate::lab::station::{Cause, News, Operator, Phase, Sample, Station, Trials};

const TICK: f64 = 0.002;
const TICKS_PER_POSE: u64 = 16;
pub const RADIUS: f64 = 0.11;
const WHEELBASE: f64 = 0.16;

pub const BURGER: &str =
    "axle = 0.16\nlimits = { speed = [-0.22, 0.22], turn_rate = [-2.84, 2.84] }";
pub const OMNI: &str =
    "limits = { speed = [-0.3, 0.3], leftward = [-0.3, 0.3], turn_rate = [-2, 2] }";
pub const CAR: &str = "wheelbase = 0.16\nlimits = { speed = [-0.3, 0.3], steering = [-0.6, 0.6] }";
pub const FLYER: &str = "limits = { vx = [-0.4, 0.4], vy = [-0.4, 0.4], vz = [-0.3, 0.3] }";

#[derive(Clone, Copy)]
pub struct Physics {
    pub lag: f64,
    pub gain: f64,
    pub delay: f64,
    /// The standard deviations of a pose's position and heading.
    pub scatter: [f64; 2],
    /// Whether a flyer holds positions, with an overshoot and some centimetres too high.
    pub swings: bool,
    /// What a robot's pose is reported as.
    pub distortion: fn(Pose) -> Pose,
    /// The robot that hears what another is told, if any does.
    pub wiring: fn(usize) -> Option<usize>,
    /// Below this, its wheels do not turn.
    pub least_speed: f64,
    pub accel: f64,
}

pub const USUAL: Physics = Physics {
    lag: 0.15,
    gain: 0.95,
    delay: 0.06,
    scatter: [0.002, 0.005],
    swings: false,
    distortion: |pose| pose,
    wiring: Some,
    least_speed: 0.0,
    accel: 1.0,
};
pub const JITTER: f64 = 0.03;
pub const VEER: f64 = 0.06;

pub struct Machine {
    pub pose: Pose,
    motors: [f64; 3],
    command: Command,
    /// Seconds since that came.
    age: f64,
    /// When it expires, on its own clock.
    until: f64,
    /// It neither speaks nor hears until then.
    pub mute_until: f64,
    /// What is left of its gain, and how far off it takes itself to be.
    pub charge: f64,
    pub bias: [f64; 2],
}

impl Machine {
    fn advance(&mut self, physics: &Physics) {
        self.age += TICK;
        let pose = &mut self.pose;
        let held = |place: [f64; 3], velocity: [f64; 3]| {
            let miss = |axis: usize| {
                place[axis] + [0.0, 0.0, 0.07][axis] + self.age * velocity[axis]
                    - pose.position()[axis]
            };
            (
                [0, 1, 2].map(|axis| 1.4 * velocity[axis] + 5.0 * miss(axis)),
                true,
            )
        };
        let towards = |goal: [f64; 3]| {
            [0, 1, 2].map(|axis| (2.0 * (goal[axis] - pose.position()[axis])).clamp(-0.4, 0.4))
        };
        let (asked, flies) = match self.command {
            Command::Drive {
                speed,
                leftward,
                turn_rate,
            } => ([speed, leftward, turn_rate], false),
            Command::Steer { speed, steering } => (
                [
                    speed * f64::from(speed.abs() >= physics.least_speed),
                    0.0,
                    steering,
                ],
                false,
            ),
            Command::Fly {
                position, velocity, ..
            } if physics.swings => held(position, velocity),
            Command::Hover { position, .. } if physics.swings => held(position, [0.0; 3]),
            Command::Fly { velocity, .. } => (velocity, true),
            Command::Hover { position, .. } => (towards(position), true),
            Command::TakeOff { height, .. } | Command::Land { height, .. } => {
                (towards([pose.x, pose.y, height]), true)
            }
            _ => ([0.0; 3], false),
        };
        for ((motor, asked), most) in
            self.motors
                .iter_mut()
                .zip(asked)
                .zip([physics.accel, 1.0, 3.2])
        {
            *motor += TICK
                * ((self.charge * physics.gain * asked - *motor) / physics.lag).clamp(-most, most);
        }
        let [ahead, left, mut third] = self.motors.map(|motor| TICK * motor);
        if flies {
            (pose.x, pose.y, pose.z) = (pose.x + ahead, pose.y + left, pose.z + third);
            return;
        }
        if matches!(self.command, Command::Steer { .. }) {
            third = ahead * self.motors[2].tan() / WHEELBASE;
        }
        let (sin, cos) = pose.heading.sin_cos();
        pose.x += cos * ahead - sin * left;
        pose.y += sin * ahead + cos * left;
        pose.heading += third + VEER * ahead;
    }
}

pub struct Floor {
    pub station: Station,
    pub machines: Vec<Machine>,
    pub physics: Physics,
    pub now: f64,
    ticks: u64,
    rng: Rng,
    /// Each robot's poses on their way, and when each arrives.
    posts: Vec<VecDeque<(f64, Sample)>>,
    /// Of the last run.
    pub records: Vec<(f64, Record)>,
    /// The least room between two true bodies so far.
    pub least_gap: f64,
    pub keeps_records: bool,
    pub trials: Trials,
}

impl Floor {
    /// Robots `r0`, `r1`, … of one `build`, at x, y and heading.
    pub fn new(build: &str, places: &[[f64; 3]], physics: Physics) -> Self {
        let entry = |index| {
            format!("[[robots]]\nname = 'r{index}'\ndriver = 'json'\nradius = {RADIUS}\n{build}\n")
        };
        let text = "[area]\nx = [-2, 2]\ny = [-2, 2]\n".to_owned()
            + &(0..places.len()).map(entry).collect::<String>();
        let machine = |&[x, y, heading]: &[f64; 3]| Machine {
            pose: Pose {
                x,
                y,
                z: 0.0,
                heading,
            },
            motors: [0.0; 3],
            command: Command::Stop,
            age: 0.0,
            until: 0.0,
            mute_until: 0.0,
            charge: 1.0,
            bias: [0.0; 2],
        };
        let mut floor = Self {
            station: Station::new(Lab::read(text.as_bytes()).unwrap()),
            machines: places.iter().map(machine).collect(),
            physics,
            now: 0.0,
            ticks: 0,
            rng: Rng::with_seed(places.len() as u64),
            posts: vec![VecDeque::new(); places.len()],
            records: Vec::new(),
            least_gap: f64::INFINITY,
            keeps_records: true,
            trials: Trials::default(),
        };
        (0..places.len()).for_each(|robot| floor.station.receive(0.0, robot, News::Linked));
        floor.pass(1.5);
        floor
    }

    fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.rng.f64()).ln()).sqrt() * (TAU * self.rng.f64()).cos()
    }

    fn tick(&mut self) {
        (self.ticks, self.now) = (self.ticks + 1, self.now + TICK);
        for robot in 0..self.machines.len() {
            let machine = &mut self.machines[robot];
            if machine.until < self.now + 1e3
                && matches!(
                    machine.command,
                    Command::Drive { .. } | Command::Steer { .. }
                )
            {
                machine.command = Command::Stop;
            }
            machine.advance(&self.physics);
            let (is_mute, [east, north]) = (self.now < machine.mute_until, machine.bias);
            let pose = self.machines[robot].pose;
            for other in &self.machines[..robot] {
                self.least_gap = self.least_gap.min(pose.distance(other.pose) - 2.0 * RADIUS);
            }
            if self.ticks.is_multiple_of(TICKS_PER_POSE) && !is_mute {
                let [position, heading] = self.physics.scatter;
                let [x, y, z, heading] =
                    [position, position, position, heading].map(|size| size * self.normal());
                let pose = Some((self.physics.distortion)(pose.plus(
                    1.0,
                    Pose {
                        x: x + east,
                        y: y + north,
                        z,
                        heading,
                    },
                )));
                let arrival = self.now + self.physics.delay + JITTER * self.rng.f64();
                self.posts[robot].push_back((
                    arrival,
                    Sample {
                        stamp: Some(self.now + 1e3),
                        pose,
                    },
                ));
            }
            while let Some((_, sample)) =
                self.posts[robot].pop_front_if(|(arrival, _)| *arrival <= self.now)
            {
                self.station.receive(self.now, robot, News::Pose(sample));
            }
        }
        self.station.tick(self.now);
        for (robot, order) in self.station.outbox.orders.drain(..) {
            if let Some(machine) = (self.physics.wiring)(robot)
                .map(|it| &mut self.machines[it])
                .filter(|it| self.now >= it.mute_until)
            {
                (machine.command, machine.age, machine.until) = (order.command, 0.0, order.until);
            }
        }
        self.records.extend(
            self.station
                .outbox
                .records
                .drain(..)
                .filter(|_| self.keeps_records),
        );
    }

    pub fn pass(&mut self, seconds: f64) {
        (0..(seconds / TICK) as usize).for_each(|_| self.tick());
    }

    pub fn settle(&mut self) -> Report {
        let began = self.now;
        while self.station.phase() != Phase::Idle {
            assert!(self.now < began + 400.0, "it never ended");
            self.tick();
        }
        self.pass(1.0);
        let mut report = Report::new(String::new());
        self.records
            .iter()
            .for_each(|(_, record)| report.add(record));
        report
    }

    pub fn identify(&mut self) -> Result<Vec<Finding>, String> {
        self.station
            .identify(self.now, Operator::Terminal, &self.trials)?;
        let stop = self.settle().stop.unwrap();
        if stop.cause != Cause::Finished {
            return Err(stop.message);
        }
        let mut lab = self.station.lab.clone();
        let tried = lab.robots.iter().zip(self.station.recordings.clone());
        let findings = tried
            .filter(|it| it.1.duration() > 0.0)
            .map(|(entry, recording)| identify(entry, &[recording]))
            .collect::<Result<Vec<_>, _>>()?;
        findings.iter().for_each(|finding| finding.enter(&mut lab));
        self.station.learn(lab).map(|()| findings)
    }

    pub fn scenario(&self, goals: Value) -> Scenario {
        Goals::new(goals)
            .unwrap()
            .scenario(&self.station.lab, &self.station.places(self.now))
            .unwrap()
    }

    /// Plans, arms and starts.
    pub fn set_off(&mut self, goals: Value) -> Arc<Mission> {
        let solve = |scenario: Scenario| leeway::solve(&scenario, &Options::default()).unwrap();
        let (first, places) = (
            solve(self.scenario(goals.clone())),
            self.station.places(self.now),
        );
        let formation = Goals::new(goals)
            .unwrap()
            .formation(&self.station.lab, &places, &first);
        let plan = formation.map_or(first, solve);
        assert!(plan.arrived, "{:?} {:?}", plan.failure, plan.goal_misses);
        let mission = Arc::new(Mission::new(plan).unwrap());
        self.records.clear();
        self.station
            .arm(self.now, Operator::Terminal, mission.clone())
            .unwrap();
        let began = self.now;
        while let Err(problem) = self.station.start(self.now, Operator::Terminal) {
            assert!(self.now < began + 20.0, "{problem}");
            self.pass(0.1);
        }
        mission
    }

    pub fn distance(&self, robot: usize, [x, y]: [f64; 2]) -> f64 {
        let pose = self.machines[robot].pose;
        (pose.x - x).hypot(pose.y - y)
    }
}
