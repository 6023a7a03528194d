//! Run logs: MCAP files with JSON messages, one file from each arming to the robots' rest.

mod read;
mod report;
mod scene;
mod schema;
mod write;

pub(crate) use read::{RunLog, list};
pub(crate) use report::Report;
pub(crate) use write::LogWriter;

use std::sync::Arc;

use leeway::Plan;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::kinematics::Pose;
use super::orders::{Notice, Seen};
use super::protocol::Command;
use super::stop::Stop;

const VERSION: u64 = 1;
const EXTENSION: &str = ".mcap";

const RUN_TOPIC: &str = "/leeway/run";
const EVENT_TOPIC: &str = "/leeway/event";
const POSE_TOPIC: &str = "/leeway/pose";
const COMMAND_TOPIC: &str = "/leeway/command";
const PLAN_TOPIC: &str = "/leeway/plan";
const NOTICE_TOPIC: &str = "/leeway/notice";
const SEEN_TOPIC: &str = "/leeway/seen";
const STEP_TOPIC: &str = "/leeway/step";

/// The first message.
#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Run")]
struct Header<P> {
    version: u64,
    /// The lab's name.
    lab: String,
    /// None in the log of an identification, or of work in the loop.
    #[serde(skip_serializing_if = "Option::is_none")]
    plan: Option<P>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum Record {
    Event(Event),
    Pose(PoseRecord),
    Command(CommandRecord),
    Step(StepRecord),
    Plan(PlanRecord),
    Notice(Notice),
    Seen(Seen),
}

/// A plan that takes over under way.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct PlanRecord {
    /// The step of the run that is this plan's step 0.
    pub step: usize,
    #[schemars(with = "Map<String, Value>")]
    pub plan: Arc<Plan>,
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
    /// Seconds by which it came later than the quickest.
    #[serde(default)]
    pub late: f64,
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
    /// The state minus what the model makes of the last state and input; none at step 0, and for
    /// a robot with an estimator.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub disturbance: Option<Vec<f64>>,
    /// The disturbance over the bound that the plan assumed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise_share: Option<f64>,
    /// At step 0: the distance from the start, over the start error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_share: Option<f64>,
}
