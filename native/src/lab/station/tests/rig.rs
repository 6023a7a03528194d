use std::sync::Arc;

use leeway::{Options, Scenario};

use crate::lab::file::{Lab, Safety};
use crate::lab::kinematics::Pose;
use crate::lab::log::{Record, Report};
use crate::lab::mission::Mission;
use crate::lab::protocol::Command;
use crate::lab::service::demo::lab_for;
use crate::lab::sim::Body;
use crate::lab::station::{News, Operator, Phase, Sample, Station};

pub const PAGE: Operator = Operator::Page(1);
pub const OTHER_PAGE: Operator = Operator::Page(2);
const TICK: f64 = 0.005;
const TICKS_PER_POSE: u32 = 4;

pub fn mission(scenario: &str) -> Arc<Mission> {
    let plan = leeway::solve(
        &Scenario::read(scenario.as_bytes()).unwrap(),
        &Options::default(),
    );
    Arc::new(Mission::new(plan.unwrap()).unwrap())
}

/// What becomes of a robot's pose on its way to the station.
pub type Sensor = fn(f64, Pose) -> Option<Sample>;

pub fn faithful(time: f64, pose: Pose) -> Option<Sample> {
    Some(Sample {
        stamp: Some(time),
        pose: Some(pose),
    })
}

pub struct Rig {
    pub station: Station,
    pub mission: Arc<Mission>,
    pub bodies: Vec<Body>,
    pub sensors: Vec<Sensor>,
    /// Where the robot after those is seen, if the lab has one.
    pub bystander: Option<Pose>,
    pub page_is_alive: bool,
    /// Seconds that a command takes to arrive.
    pub lag: f64,
    pub now: f64,
    ticks: u32,
    /// Every command so far, by robot.
    pub commands: Vec<Vec<Command>>,
    pub records: Vec<(f64, Record)>,
}

impl Rig {
    /// The mission's robots, connected and at their starts, with `noise` of the bound.
    pub fn new(mission: &Arc<Mission>, noise: f64, adjust: impl FnOnce(&mut Lab)) -> Self {
        let scenario = &mission.plan.scenario;
        let mut lab = Lab {
            safety: Safety::default(),
            ..lab_for(scenario).unwrap()
        };
        lab.robots.iter_mut().for_each(|robot| robot.lead = 0.01);
        adjust(&mut lab);
        let count = scenario.agents.len();
        let body = |agent| {
            Body::new(
                scenario,
                agent,
                noise,
                fastrand::Rng::with_seed(agent as u64),
            )
            .unwrap()
        };
        let mut rig = Self {
            station: Station::new(lab),
            mission: mission.clone(),
            bodies: (0..count).map(body).collect(),
            sensors: vec![faithful; count],
            bystander: None,
            page_is_alive: true,
            lag: 0.0,
            now: 0.0,
            ticks: 0,
            commands: vec![Vec::new(); count],
            records: Vec::new(),
        };
        (0..count).for_each(|robot| rig.station.receive(0.0, robot, News::Linked));
        rig.pass(0.1);
        rig
    }

    pub fn arm(&mut self) -> Result<(), String> {
        self.station.arm(self.now, PAGE, self.mission.clone())
    }

    /// Arms, waits for the flyers, and starts.
    pub fn launch(&mut self) {
        self.arm().unwrap();
        self.pass_until(|rig| rig.station.start(rig.now, PAGE).is_ok());
    }

    pub fn pass(&mut self, seconds: f64) {
        let end = self.now + seconds;
        self.pass_until(|rig| rig.now >= end);
    }

    pub fn settle(&mut self) {
        self.pass_until(|rig| rig.station.phase() == Phase::Idle);
    }

    #[track_caller]
    pub fn pass_until(&mut self, mut done: impl FnMut(&mut Self) -> bool) {
        while !done(self) {
            assert!(self.now < 600.0, "it never happened: {}", self.report());
            self.tick();
        }
    }

    fn tick(&mut self) {
        self.ticks += 1;
        self.now += TICK;
        for (robot, body) in self.bodies.iter_mut().enumerate() {
            body.advance(self.now);
            let sample = self.sensors[robot](self.now, body.pose);
            if let Some(sample) = sample.filter(|_| self.ticks.is_multiple_of(TICKS_PER_POSE)) {
                self.station.receive(self.now, robot, News::Pose(sample));
            }
        }
        if let Some(sample) = self.bystander.and_then(|pose| faithful(self.now, pose)) {
            self.station
                .receive(self.now, self.bodies.len(), News::Pose(sample));
        }
        if self.page_is_alive {
            self.station.hear(self.now, PAGE);
        }
        self.station.tick(self.now);
        let orders = self.station.outbox.orders.drain(..);
        for (robot, order) in orders.filter(|(robot, _)| *robot < self.sensors.len()) {
            self.commands[robot].push(order.command.clone());
            self.bodies[robot].receive(self.now + self.lag, order);
        }
        self.records.append(&mut self.station.outbox.records);
    }

    pub fn report(&self) -> Report {
        let mut report = Report::new(String::new());
        self.records
            .iter()
            .for_each(|(_, record)| report.add(record));
        report
    }
}
