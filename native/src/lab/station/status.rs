//! What the station shows of itself.

use schemars::JsonSchema;
use serde::Serialize;

use super::robot::Health;
use super::{Operator, Phase, Station, Work};
use crate::lab::file::Driver;
use crate::lab::kinematics::Pose;

#[derive(Debug, Clone, Serialize, JsonSchema)]
#[schemars(rename = "StationStatus")]
pub(crate) struct Status {
    pub phase: Phase,
    /// Whether the one who asked is in control.
    pub in_control: bool,
    /// Seconds into the run, while it runs.
    pub time: Option<f64>,
    /// The robot that is being identified.
    pub identifying: Option<String>,
    pub robots: Vec<RobotStatus>,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub(crate) struct RobotStatus {
    pub name: String,
    pub driver: Driver,
    pub flies: bool,
    pub radius: f64,
    /// Whether the lab has a model of it.
    pub identified: bool,
    pub health: Health,
    pub trouble: Option<String>,
    /// Whether it was to stop, and its poses have not shown that it did.
    pub restless: bool,
    /// The newest pose, in the scene.
    pub pose: Option<Pose>,
    /// Its age in seconds.
    pub age: Option<f64>,
}

impl Station {
    pub fn status(&self, now: f64, asker: Operator) -> Status {
        let start = self
            .run()
            .and_then(|run| run.itinerary.start)
            .filter(|_| self.phase() == Phase::Running);
        let robots = self.robots.iter().map(|robot| RobotStatus {
            name: robot.entry.name.clone(),
            driver: robot.entry.driver,
            flies: robot.entry.flies(),
            radius: robot.entry.radius,
            identified: robot.entry.model.is_some(),
            health: robot.health(now),
            trouble: robot.trouble.clone(),
            restless: robot.may_be_moving(now),
            pose: robot.tracker.newest.map(|fix| fix.pose),
            age: robot.tracker.newest.map(|fix| now - fix.time),
        });
        Status {
            phase: self.phase(),
            in_control: self.supervisor.is_controlled_by(asker),
            time: start.map(|start| (now - start).max(0.0)),
            identifying: match &self.work {
                Some(Work::Trial(trial)) => trial
                    .present()
                    .map(|index| self.robots[index].entry.name.clone()),
                _ => None,
            },
            robots: robots.collect(),
        }
    }
}
