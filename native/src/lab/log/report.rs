//! The verdict on a run, gathered from its records as they happen or from its log.

use schemars::JsonSchema;
use serde::Serialize;

use super::{Event, Record};
use crate::lab::orders::Happening;
use crate::lab::stop::{Cause, Stop};

#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
pub(crate) struct Report {
    /// The run's log.
    pub log: String,
    /// Why that could not be written.
    pub log_failure: Option<String>,
    /// Why the run ended; none while it lasts, or if the companion crashed.
    pub stop: Option<Stop>,
    /// False once a start, a disturbance or a tube was seen beyond its bound. The certificate then
    /// did not cover the run.
    pub within_bounds: bool,
    /// New plans that were handed over under way.
    pub hand_overs: usize,
    /// The times that one robot was halted in the loop. Its braking is not proved.
    pub halts: usize,
    pub robots: Vec<RobotReport>,
    /// The robots whose poses had not shown them at rest when the companion ended.
    pub restless: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, JsonSchema)]
pub(crate) struct RobotReport {
    pub name: String,
    /// Steps completed.
    pub steps: usize,
    /// How far it was from its start, over the start error.
    pub start_share: f64,
    /// The most of its tube's width that it used at a step; above 1, it was outside.
    pub tube_share: f64,
    /// The largest disturbance, over the bound that the plan assumed.
    pub noise_share: f64,
    /// Steps at which the disturbance exceeded that bound.
    pub noisy_steps: usize,
}

impl Report {
    pub fn new(log: String) -> Self {
        Self {
            log,
            log_failure: None,
            stop: None,
            within_bounds: true,
            hand_overs: 0,
            halts: 0,
            robots: Vec::new(),
            restless: Vec::new(),
        }
    }

    pub fn add(&mut self, record: &Record) {
        match record {
            Record::Event(Event::Stopped(stop)) => {
                self.within_bounds &= stop.cause != Cause::LeftTube;
                self.stop = Some(stop.clone());
            }
            Record::Notice(notice) => {
                self.within_bounds &=
                    ![Happening::Halted, Happening::Uncovered].contains(&notice.event);
                self.halts += usize::from(notice.event == Happening::Halted);
            }
            Record::Plan(_) => self.hand_overs += 1,
            Record::Step(step) => {
                let robot = self.robot(&step.robot);
                let noise_share = step.noise_share.unwrap_or_default();
                robot.steps = step.step;
                robot.tube_share = robot.tube_share.max(step.tube_share);
                robot.noise_share = robot.noise_share.max(noise_share);
                robot.noisy_steps += usize::from(noise_share > 1.0);
                robot.start_share = step.start_share.unwrap_or(robot.start_share);
                let most = robot.start_share.max(robot.tube_share).max(noise_share);
                self.within_bounds &= most <= 1.0;
            }
            _ => {}
        }
    }

    fn robot(&mut self, name: &str) -> &mut RobotReport {
        let index = self
            .robots
            .partition_point(|robot| robot.name.as_str() < name);
        if self
            .robots
            .get(index)
            .is_none_or(|robot| robot.name != name)
        {
            self.robots.insert(
                index,
                RobotReport {
                    name: name.into(),
                    ..RobotReport::default()
                },
            );
        }
        &mut self.robots[index]
    }
}

impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(
            f,
            "{}",
            self.stop
                .as_ref()
                .map_or("The log ends before the run did.", |stop| &stop.message)
        )?;
        for robot in &self.robots {
            let (tube, noise) = (percent(robot.tube_share), percent(robot.noise_share));
            write!(
                f,
                "  {}: {} steps, {tube} of its tube, {noise} of its noise bound",
                robot.name, robot.steps
            )?;
            match robot.noisy_steps {
                0 => writeln!(f)?,
                count => writeln!(f, ", exceeded at {count} steps")?,
            }
        }
        for robot in self.robots.iter().filter(|robot| robot.start_share > 1.0) {
            writeln!(
                f,
                "{} began {} of its start error away from its start.",
                robot.name,
                percent(robot.start_share)
            )?;
        }
        if self.halts > 0 {
            writeln!(
                f,
                "Halts for a fault or a jump, whose braking is not proved: {}.",
                self.halts
            )?;
        } else if self.robots.iter().any(|robot| robot.noisy_steps > 0) {
            writeln!(
                f,
                "The real disturbance exceeded the bound assumed. Use `leeway calibrate`."
            )?;
        }
        if !self.within_bounds {
            writeln!(
                f,
                "BEYOND ITS BOUNDS: the certificate did not cover this run."
            )?;
        }
        match &self.log_failure {
            Some(failure) => write!(f, "The log {} is incomplete: {failure}", self.log),
            None => write!(f, "Log: {}", self.log),
        }
    }
}

/// Against a bound of zero, a share is huge and its digits mean nothing.
fn percent(share: f64) -> String {
    match share > 100.0 {
        true => "over 10000%".into(),
        false => format!("{:.0}%", 100.0 * share),
    }
}
