//! What the station shows of itself.

use schemars::JsonSchema;
use serde::Serialize;

use super::robot::Health;
use super::{Operator, Phase, Station};
use crate::lab::file::Driver;
use crate::lab::kinematics::Pose;

#[derive(Debug, Clone, Serialize, JsonSchema)]
#[schemars(rename = "StationStatus")]
pub(crate) struct Status {
    pub phase: Phase,
    /// Whether the one who asked is in control.
    pub in_control: bool,
    /// Seconds into the plan, while it runs.
    pub time: Option<f64>,
    pub robots: Vec<RobotStatus>,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub(crate) struct RobotStatus {
    pub name: String,
    pub driver: Driver,
    pub flies: bool,
    pub radius: f64,
    pub health: Health,
    pub trouble: Option<String>,
    /// The newest pose, in the scene.
    pub pose: Option<Pose>,
    /// Its age in seconds.
    pub age: Option<f64>,
}

impl RobotStatus {
    pub fn fresh_pose(&self) -> Option<Pose> {
        self.pose.filter(|_| self.health == Health::Good)
    }
}

impl Station {
    pub fn status(&self, now: f64, asker: Operator) -> Status {
        let start = self
            .run
            .as_ref()
            .and_then(|run| run.start)
            .filter(|_| self.phase() == Phase::Running);
        let robots = self.robots.iter().map(|robot| RobotStatus {
            name: robot.entry.name.clone(),
            driver: robot.entry.driver,
            flies: robot.entry.flies(),
            radius: robot.entry.radius,
            health: robot.health(now),
            trouble: robot.trouble.clone(),
            pose: robot.tracker.newest.map(|fix| fix.pose),
            age: robot.tracker.newest.map(|fix| now - fix.time),
        });
        Status {
            phase: self.phase(),
            in_control: self.supervisor.is_controlled_by(asker),
            time: start.map(|start| (now - start).max(0.0)),
            robots: robots.collect(),
        }
    }
}
