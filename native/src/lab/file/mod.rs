//! The lab file: which robots there are, how to reach them, and what they may be asked to do.

mod read;
#[cfg(test)]
mod tests;
mod validate;

pub(crate) use validate::check_token;

use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::kinematics::Pose;

/// A lab. Units are metres, seconds and radians.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Lab {
    /// The format's version: 1.
    pub version: u32,
    /// A title.
    pub name: String,
    /// The folder for run logs, relative to the lab file.
    pub logs: PathBuf,
    pub network: Network,
    pub safety: Safety,
    pub area: Area,
    pub robots: Vec<RobotEntry>,
}

impl Default for Lab {
    fn default() -> Self {
        Self {
            version: 1,
            name: "Lab".into(),
            logs: "runs".into(),
            network: Network::default(),
            safety: Safety::default(),
            area: Area::default(),
            robots: Vec::new(),
        }
    }
}

impl Lab {
    pub fn robot(&self, name: &str) -> Option<usize> {
        self.robots.iter().position(|robot| robot.name == name)
    }

    /// Whether some robots connect to the companion, and not the other way round.
    pub fn takes_calls(&self) -> bool {
        self.robots.iter().any(|robot| robot.driver == Driver::Json)
    }
}

/// Who can reach the companion.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Network {
    /// The address to listen on; `0.0.0.0` is every network.
    pub listen: String,
    /// Names of this machine, other than `localhost`, that pages and robots may use.
    pub hosts: Vec<String>,
    /// The secret of robots with the `json` driver. Default: `LEEWAY_ROBOT_TOKEN`, else random.
    pub robot_token: Option<String>,
}

impl Default for Network {
    fn default() -> Self {
        Self {
            listen: "localhost".into(),
            hosts: Vec::new(),
            robot_token: None,
        }
    }
}

impl Network {
    pub fn address(&self) -> IpAddr {
        self.listen.parse().unwrap_or(Ipv4Addr::LOCALHOST.into())
    }
}

/// When to stop, and how.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Safety {
    /// The age at which a pose is stale.
    pub pose_timeout: f64,
    /// The silence after which the page in control counts as frozen.
    pub page_timeout: f64,
    /// Commands are repeated at least this often, in hertz.
    pub command_rate: f64,
    /// How long a command holds. A companion that stalls for longer stops the run.
    pub command_lifetime: f64,
    /// How far outside its tube a robot may be, along each axis.
    pub position_allowance: f64,
    /// The same for its heading.
    pub heading_allowance: f64,
    /// The same for a unicycle's speed.
    pub speed_allowance: f64,
    /// How long flyers hover after a stop, before they land.
    pub hold_time: f64,
    /// The mean vertical speed of take-off and landing.
    pub climb_speed: f64,
}

impl Default for Safety {
    fn default() -> Self {
        Self {
            pose_timeout: 0.3,
            page_timeout: 1.0,
            command_rate: 25.0,
            command_lifetime: 0.3,
            position_allowance: 0.05,
            heading_allowance: 0.35,
            speed_allowance: 0.1,
            hold_time: 1.0,
            climb_speed: 0.25,
        }
    }
}

impl Safety {
    pub fn allowance(&self, state: &str) -> f64 {
        match state {
            "heading" => self.heading_allowance,
            "speed" => self.speed_allowance,
            _ => self.position_allowance,
        }
    }
}

/// Low and high.
pub(crate) type Range = [f64; 2];

/// The room that every robot's body and tube must stay inside; what is left out is unbounded.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Area {
    pub x: Option<Range>,
    pub y: Option<Range>,
    pub ceiling: Option<f64>,
}

/// One robot.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RobotEntry {
    /// The name that it has in scenarios.
    pub name: String,
    pub driver: Driver,
    /// The radius of its body. Plans must allow at least this.
    pub radius: f64,
    pub limits: Limits,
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
}

impl RobotEntry {
    /// A robot with the `json` driver, whose frame is the scene's.
    pub fn json(name: String, radius: f64, limits: Limits, lead: f64) -> Self {
        Self {
            name,
            driver: Driver::Json,
            radius,
            limits,
            frame: Pose::default(),
            lead,
            url: None,
            namespace: None,
            command_topic: None,
            command_type: None,
            pose_topic: None,
            pose_type: None,
        }
    }

    pub fn flies(&self) -> bool {
        self.limits.vz.is_some()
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

    pub fn topic_of_poses(&self) -> String {
        self.pose_topic
            .clone()
            .unwrap_or_else(|| self.crazyswarm_name("pose"))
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
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
pub(crate) enum PoseType {
    Odometry,
    PoseStamped,
}

/// The most that a robot may be asked for. A ground robot has `speed`, `turn_rate` and perhaps
/// `accel`; a flyer has `vx`, `vy` and `vz`.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Limits {
    pub speed: Option<Range>,
    pub turn_rate: Option<Range>,
    pub accel: Option<Range>,
    pub vx: Option<Range>,
    pub vy: Option<Range>,
    pub vz: Option<Range>,
}

impl Limits {
    /// Those that are given, by name.
    pub fn given(&self) -> impl Iterator<Item = (&'static str, Range)> {
        let Self {
            speed,
            turn_rate,
            accel,
            vx,
            vy,
            vz,
        } = *self;
        let all = [
            ("speed", speed),
            ("turn_rate", turn_rate),
            ("accel", accel),
            ("vx", vx),
            ("vy", vy),
            ("vz", vz),
        ];
        all.into_iter()
            .filter_map(|(name, range)| Some((name, range?)))
    }

    pub fn clamp(&self, name: &str, value: f64) -> f64 {
        let range = self.given().find(|(known, _)| *known == name);
        range.map_or(value, |(_, [low, high])| value.clamp(low, high))
    }
}
