//! One robot's entry in the lab file.

use leeway::scenario::{BodyPart, Named};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Identified, Lidar, Range};
use crate::lab::kinematics::{Drive, Pose};

/// Metres below a Crazyflie within which its wake upsets another.
const WAKE: f64 = 0.6;

/// One robot.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RobotEntry {
    /// The name that it has in scenarios.
    pub name: String,
    pub driver: Driver,
    /// The radius of its body. Plans must allow at least this.
    pub radius: f64,
    /// Its shape, as in a scenario. It must lie within `radius`.
    pub body: Option<Vec<BodyPart>>,
    /// Of a ground robot, which then passes under what is higher. Default: unlimited.
    pub height: Option<f64>,
    /// Of a flyer, as in a scenario. Default: enough to keep 0.6 m above or below its like, and at least 2.
    pub downwash: Option<f64>,
    #[serde(default)]
    pub limits: Limits,
    /// In place of `limits`: the inputs of its own model, and the range of each.
    #[serde(default)]
    pub inputs: Named<Range>,
    /// The distance between a car's axles.
    pub wheelbase: Option<f64>,
    /// The distance between a differential drive's wheels. Default: twice `radius`.
    pub axle: Option<f64>,
    /// Where the origin of its poses and commands lies in the scene.
    #[serde(default)]
    pub frame: Pose,
    /// How long before each step its command is sent: the time from sending a command to seeing
    /// its effect in the poses.
    #[serde(default)]
    pub lead: f64,
    /// The rosbridge server, such as `ws://127.0.0.1:9090`.
    pub url: Option<String>,
    /// Crazyswarm2's name for it. Default: `name`.
    pub namespace: Option<String>,
    /// Where a `rosbridge` robot takes its velocity.
    pub command_topic: Option<String>,
    pub command_type: Option<CommandType>,
    /// Where its pose is published. Default for `crazyswarm`: `/<namespace>/pose`.
    pub pose_topic: Option<String>,
    /// Default for `crazyswarm`: `PoseStamped`.
    pub pose_type: Option<PoseType>,
    /// With `TF`: the frame that poses are taken in, such as `map`.
    pub fixed_frame: Option<String>,
    /// With `TF`: the robot's own frame, such as `base_link`.
    pub robot_frame: Option<String>,
    /// Each `PoseStamped` on it is a new goal for this robot, in the scene.
    pub goal_topic: Option<String>,
    /// The seconds with no command after which a ROS robot stops by itself, if it does.
    pub watchdog: Option<f64>,
    pub lidar: Option<Lidar>,
    /// What `leeway identify` has measured.
    pub model: Option<Identified>,
}

impl RobotEntry {
    /// A robot with the `json` driver, whose frame is the scene's.
    pub fn json(name: String, radius: f64, limits: Limits, lead: f64) -> Self {
        Self {
            name,
            driver: Driver::Json,
            radius,
            body: None,
            height: None,
            downwash: None,
            limits,
            inputs: Named::new(),
            wheelbase: None,
            axle: None,
            frame: Pose::default(),
            lead,
            url: None,
            namespace: None,
            command_topic: None,
            command_type: None,
            pose_topic: None,
            pose_type: None,
            fixed_frame: None,
            robot_frame: None,
            goal_topic: None,
            watchdog: None,
            lidar: None,
            model: None,
        }
    }

    pub fn flies(&self) -> bool {
        self.limits.vz.is_some()
    }

    /// None unless it flies.
    pub fn downwash(&self) -> Option<f64> {
        let usual = (100.0 * WAKE / (2.0 * self.radius)).round() / 100.0;
        self.flies()
            .then(|| self.downwash.unwrap_or(usual.clamp(2.0, 100.0)))
    }

    /// Whether the real-time loop can drive it.
    pub fn can_work(&self) -> bool {
        self.model.is_some() && !self.flies()
    }

    /// In m/s, by its limits.
    pub fn top_speed(&self) -> f64 {
        let ranges = self
            .drive()
            .linear_channels()
            .filter_map(|it| self.range(it.name()));
        ranges
            .map(|[low, high]| high.max(-low))
            .fold(0.0, f64::hypot)
    }

    pub fn drive(&self) -> Drive {
        match self.wheelbase {
            _ if self.flies() => Drive::Flyer,
            _ if !self.inputs.is_empty() => Drive::Inputs,
            Some(wheelbase) => Drive::Car { wheelbase },
            None if self.limits.leftward.is_some() => Drive::Omni,
            None => Drive::Differential,
        }
    }

    /// Its limits, or its named inputs.
    pub fn ranges(&self) -> impl Iterator<Item = (&str, Range)> {
        let inputs = self
            .inputs
            .iter()
            .map(|(name, range)| (name.as_str(), *range));
        self.limits
            .given()
            .map(|(name, range)| (name as &str, range))
            .chain(inputs)
    }

    pub fn range(&self, name: &str) -> Option<Range> {
        self.ranges()
            .find(|(known, _)| *known == name)
            .map(|(_, range)| range)
    }

    pub fn clamp(&self, name: &str, value: f64) -> f64 {
        self.range(name)
            .map_or(value, |[low, high]| value.clamp(low, high))
    }

    /// The full name of one of Crazyswarm2's topics or services for this robot.
    pub fn crazyswarm_name(&self, leaf: &str) -> String {
        let namespace = self.namespace.as_ref().unwrap_or(&self.name);
        format!("/{}/{leaf}", namespace.trim_matches('/'))
    }

    pub fn topic_of_commands(&self) -> String {
        self.command_topic
            .clone()
            .unwrap_or_else(|| self.crazyswarm_name("cmd_full_state"))
    }

    /// What to check when a ROS robot's poses do not come.
    pub fn pose_advice(&self) -> String {
        match self.fixed_frame.as_ref().zip(self.robot_frame.as_ref()) {
            Some((fixed, own)) => {
                format!(
                    "Check that TF joins fixed_frame {fixed} and robot_frame {own}. If it does, connect before any other client of rosbridge, since a later one misses static frames."
                )
            }
            None => format!("Check pose_topic {} and pose_type.", self.topic_of_poses()),
        }
    }

    pub fn topic_of_poses(&self) -> String {
        let usual = || match self.pose_type {
            Some(PoseType::Tf) => "/tf".into(),
            _ => self.crazyswarm_name("pose"),
        };
        self.pose_topic.clone().unwrap_or_else(usual)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Driver {
    /// A ground robot on ROS 1 or 2.
    Rosbridge,
    /// A Crazyflie, through Crazyswarm2 and rosbridge.
    Crazyswarm,
    /// Any robot that connects with Leeway's own protocol.
    Json,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
pub(crate) enum CommandType {
    Twist,
    TwistStamped,
    AckermannDrive,
    AckermannDriveStamped,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
pub(crate) enum PoseType {
    Odometry,
    PoseStamped,
    PoseWithCovarianceStamped,
    #[serde(rename = "TF")]
    Tf,
}

/// The most that a robot may be asked for. A ground robot has `speed`, `turn_rate` and perhaps
/// `accel` and `leftward`; a car has `speed`, `steering` and perhaps `accel` and `steering_rate`;
/// a flyer has `vx`, `vy` and `vz`.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Limits {
    pub speed: Option<Range>,
    pub turn_rate: Option<Range>,
    pub accel: Option<Range>,
    pub leftward: Option<Range>,
    pub steering: Option<Range>,
    pub steering_rate: Option<Range>,
    pub vx: Option<Range>,
    pub vy: Option<Range>,
    pub vz: Option<Range>,
}

impl Limits {
    /// Those that are given, by name.
    pub fn given(&self) -> impl Iterator<Item = (&'static str, Range)> {
        let all = [
            ("speed", self.speed),
            ("turn_rate", self.turn_rate),
            ("accel", self.accel),
            ("leftward", self.leftward),
            ("steering", self.steering),
            ("steering_rate", self.steering_rate),
            ("vx", self.vx),
            ("vy", self.vy),
            ("vz", self.vz),
        ];
        all.into_iter()
            .filter_map(|(name, range)| Some((name, range?)))
    }
}
