//! Why a run ended: what the station decides, and the log records.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Cause {
    Finished,
    StopPressed,
    StalePose,
    BadPose,
    /// No usable scan has come from its lidar.
    StaleScan,
    /// Its pose changed by far more than it moved.
    PoseJump,
    LinkLost,
    RobotFault,
    PageClosed,
    PageFrozen,
    LeftTube,
    /// Something has come into the plan's way, or another robot's place is no longer known.
    Obstructed,
    Signal,
    /// The flyers never came within the start error, with nobody there to wait for them.
    NotReady,
    /// During identification, the poses did not answer the commands.
    Miswired,
    /// The companion itself stalled or failed.
    CompanionFault,
}

/// Why a run ended.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Stop {
    pub cause: Cause,
    pub message: String,
}

impl Cause {
    pub fn because(self, message: impl Into<String>) -> Stop {
        Stop {
            cause: self,
            message: message.into(),
        }
    }
}
