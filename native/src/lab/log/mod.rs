//! Run logs: MCAP files with JSON messages, one file from each arming to the robots' rest.

mod read;
mod report;
mod write;

pub(crate) use read::{RunLog, list};
pub(crate) use report::Report;
pub(crate) use write::LogWriter;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::kinematics::Pose;
use super::protocol::Command;
use super::stop::Stop;

const VERSION: u64 = 1;
const EXTENSION: &str = ".mcap";

const RUN_TOPIC: &str = "/leeway/run";
const EVENT_TOPIC: &str = "/leeway/event";
const POSE_TOPIC: &str = "/leeway/pose";
const COMMAND_TOPIC: &str = "/leeway/command";
const STEP_TOPIC: &str = "/leeway/step";

/// The first message.
#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Run")]
struct Header<P> {
    version: u64,
    /// The lab's name.
    lab: String,
    plan: P,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum Record {
    Event(Event),
    Pose(PoseRecord),
    Command(CommandRecord),
    Step(StepRecord),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(crate) enum Event {
    Armed,
    /// Logged at the time of the plan's step 0.
    Started,
    Stopped(Stop),
    /// Every robot is at rest.
    Settled,
}

/// A measured pose, in the scene.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct PoseRecord {
    pub robot: String,
    pub pose: Pose,
}

/// A command as it was sent, in the robot's frame.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct CommandRecord {
    pub robot: String,
    pub command: Command,
}

/// What happened at one step of the plan, worked out from the poses before and after it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct StepRecord {
    pub robot: String,
    pub step: usize,
    pub state: Vec<f64>,
    /// The largest deviation of a component, over the tube's half width.
    pub tube_share: f64,
    /// The state minus what the model makes of the last state and input; none at step 0.
    pub disturbance: Option<Vec<f64>>,
    /// The disturbance over the bound that the plan assumed.
    pub noise_share: Option<f64>,
}
