//! Version 1 of the JSON protocol between the companion and a robot. The other drivers translate
//! to and from these messages.

use leeway::scenario::Named;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::kinematics::Pose;
use super::scan::Sweep;

/// The version in the address of each socket: `/robot/v1`, `/page/v1` and `/api/v1`.
pub(crate) const VERSION: &str = "v1";

/// What a robot sends.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum FromRobot {
    /// Where the robot is, in its own frame. A `null` says that it does not know.
    Pose {
        /// When this was measured, in seconds on any steady clock of the robot's.
        time: f64,
        #[serde(deserialize_with = "Option::deserialize")]
        x: Option<f64>,
        #[serde(deserialize_with = "Option::deserialize")]
        y: Option<f64>,
        #[serde(default = "floor")]
        z: Option<f64>,
        #[serde(deserialize_with = "Option::deserialize")]
        heading: Option<f64>,
    },
    /// A sweep of its lidar.
    Scan {
        /// When this was measured, on the clock of its poses.
        time: f64,
        #[serde(flatten)]
        sweep: Sweep,
    },
    /// Trouble that must stop it, such as a bumper or a flat battery.
    Fault { reason: String },
}

fn floor() -> Option<f64> {
    Some(0.0)
}

impl FromRobot {
    pub fn pose(time: f64, Pose { x, y, z, heading }: Pose) -> Self {
        Self::Pose {
            time,
            x: Some(x),
            y: Some(y),
            z: Some(z),
            heading: Some(heading),
        }
    }
}

/// What the companion sends. Times are on the robot's clock, and places in its frame.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Order {
    #[serde(flatten)]
    pub command: Command,
    /// When the command is meant to take effect. It replaces any that would do so later.
    pub from: f64,
    /// When it expires.
    pub until: f64,
    /// The `time` of the newest pose that the companion had.
    pub pose_time: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum Command {
    /// A ground robot stands still.
    Stop,
    /// A ground robot moves, in m/s along its heading and rad/s anticlockwise.
    Drive {
        speed: f64,
        turn_rate: f64,
        /// In m/s, for an omnidirectional base alone.
        #[serde(default, skip_serializing_if = "is_zero")]
        leftward: f64,
    },
    /// A car moves at `speed`, with its front wheels turned left by the angle `steering`.
    Steer { speed: f64, steering: f64 },
    /// A robot with `inputs` in the lab file applies them.
    Inputs { inputs: Named<f64> },
    /// A flyer rises to `height` within `duration` seconds of the first such command.
    TakeOff { height: f64, duration: f64 },
    /// A flyer goes to `position` and stays.
    Hover { position: [f64; 3], heading: f64 },
    /// A flyer moves at `velocity`. `position` is where that should have taken it at `from`.
    Fly {
        velocity: [f64; 3],
        position: [f64; 3],
        heading: f64,
    },
    /// A flyer sinks to the floor at `height` within `duration` seconds of the first such command.
    Land { height: f64, duration: f64 },
}

fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

impl Command {
    /// Whether a robot has to halt by itself when this command expires.
    pub fn needs_renewal(&self) -> bool {
        !matches!(self, Command::Stop | Command::Land { .. })
    }
}
