//! What the lab sees with, and what it assumes of people.

use leeway::Error;
use schemars::JsonSchema;
use serde::Deserialize;

use super::validate::{check_topic, check_url, require, within};
use crate::lab::kinematics::Pose;

/// A robot's laser scanner, which sweeps anticlockwise as seen from above.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Lidar {
    /// Where a ROS robot publishes its `LaserScan`.
    pub topic: Option<String>,
    /// Where it sits on the robot: x ahead, y to the left.
    pub mount: Pose,
    /// The most that a range is off.
    pub error: f64,
    /// The age at which a scan is stale.
    pub timeout: f64,
    /// Whether a range of 0 means that nothing is in reach, as on a TurtleBot3.
    pub zero_is_clear: bool,
}

impl Default for Lidar {
    fn default() -> Self {
        Self {
            topic: None,
            mount: Pose::default(),
            error: 0.03,
            timeout: 0.7,
            zero_is_clear: false,
        }
    }
}

/// The bounds that people are taken to keep to.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct People {
    pub radius: f64,
    pub max_speed: f64,
    pub max_accel: f64,
    /// The most that a tracked position is off.
    pub position_error: f64,
    /// The same for a velocity that is worked out from those.
    pub velocity_error: f64,
    /// The most seconds by which a tracker's report is late.
    pub delay: f64,
    /// The seconds after which something that only a lidar sees, and that keeps still, is an obstacle.
    pub furniture_after: f64,
}

impl Default for People {
    fn default() -> Self {
        Self {
            radius: 0.25,
            max_speed: 1.6,
            max_accel: 0.7,
            position_error: 0.1,
            velocity_error: 0.4,
            delay: 0.05,
            furniture_after: 15.0,
        }
    }
}

/// Topics that belong to no robot. Their places are in the scene.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ros {
    /// The rosbridge server.
    pub url: String,
    /// Each `PoseStamped` on it is a task, such as RViz's `/goal_pose`.
    pub goal_topic: Option<String>,
    /// A `PoseStamped` for each person, as from motion capture.
    #[serde(default)]
    pub person_topics: Vec<String>,
    /// A `PoseArray` of people each, as from a detector.
    #[serde(default)]
    pub people_topics: Vec<String>,
}

impl Lidar {
    pub(super) fn validate(&self, field: &str, is_on_ros: bool) -> Result<(), Error> {
        let cure = if is_on_ros {
            "Give the topic of its LaserScan, such as /scan."
        } else {
            "Remove it. This robot sends its own scans."
        };
        require(
            self.topic.is_some() == is_on_ros,
            format!("{field}.topic"),
            "this does not fit the driver",
            cure,
        )?;
        self.topic
            .iter()
            .try_for_each(|it| check_topic(format!("{field}.topic"), it))?;
        within(
            format!("{field}.mount"),
            self.mount.distance(Pose::default()),
            [0.0, 100.0],
        )?;
        within(format!("{field}.error"), self.error, [0.0, 1.0])?;
        within(format!("{field}.timeout"), self.timeout, [0.1, 30.0])
    }
}

impl People {
    pub(super) fn validate(&self) -> Result<(), Error> {
        for (name, value, range) in [
            ("radius", self.radius, [0.01, 10.0]),
            ("max_speed", self.max_speed, [0.01, 30.0]),
            ("max_accel", self.max_accel, [0.0, 100.0]),
            ("position_error", self.position_error, [0.0, 10.0]),
            ("velocity_error", self.velocity_error, [0.0, 30.0]),
            ("delay", self.delay, [0.0, 2.0]),
            ("furniture_after", self.furniture_after, [4.0, 1e6]),
        ] {
            within(format!("people.{name}"), value, range)?;
        }
        Ok(())
    }
}

impl Ros {
    pub(super) fn validate(&self) -> Result<(), Error> {
        check_url("ros.url", &self.url)?;
        self.goal_topic
            .iter()
            .try_for_each(|it| check_topic("ros.goal_topic", it))?;
        for (name, topics) in [
            ("person_topics", &self.person_topics),
            ("people_topics", &self.people_topics),
        ] {
            require(
                topics.len() <= 100,
                format!("ros.{name}"),
                "there are too many",
                "Give at most 100.",
            )?;
            for (index, topic) in topics.iter().enumerate() {
                check_topic(format!("ros.{name}[{index}]"), topic)?;
            }
        }
        Ok(())
    }
}
