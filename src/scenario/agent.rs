//! One robot of a scenario.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::remarks::Remarks;
use super::{BodyGoal, BodyPart, Lane, Model, Named, Parameter, Region, Scenario, Slip};

/// One robot, or a type of robot. A field that is given replaces its type's or its default whole.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Agent {
    /// Unique among the robots.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The entry of `types` that fills the fields left out.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    /// `unicycle`, `dubins`, `integrator`, `quadrotor`, `car`, `car_with_trailer`, `omni`,
    /// `point_mass`, or an entry of `models`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    /// Values or ranges for the model's parameters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub params: Option<Named<Parameter>>,
    /// Radius of the body in metres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    /// In place of `radius`: the circles and polygons of a ground robot's body. A resolved robot
    /// has a `radius` too, which holds them all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub body: Option<Vec<BodyPart>>,
    /// Of a ground robot, which then passes under what is higher. Default unlimited.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height: Option<f64>,
    /// Of a flyer, at least 1: another flyer keeps so many times as far away above or below it as
    /// beside it. Of two, the larger counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub downwash: Option<f64>,
    /// The first state, with 0 for components left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Named<f64>>,
    /// The state to end in. A heading left out is free, a height left out is the start's, the
    /// rest are 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub goal: Option<Named<f64>>,
    /// By state name. The goal becomes a constraint: under any noise, those states end within this
    /// of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub goal_tolerance: Option<Named<f64>>,
    /// Under any noise, its position ends in this. What `goal` leaves out is then free.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub goal_region: Option<Region>,
    /// In place of `goal_region`: the same for another point of its body.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub body_goal: Option<BodyGoal>,
    /// With an automatic horizon: the first and the last second at which the plan may end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub goal_time: Option<[f64; 2]>,
    /// Goals on the way, in order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waypoints: Option<Vec<Waypoint>>,
    /// A reference path to drive along, which may have walls.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lane: Option<Lane>,
    /// Bounds by state or input name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limits: Option<Named<Bounds>>,
    /// Further bounds that hold for a while.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timed_limits: Option<Vec<TimedLimits>>,
    /// Own inequalities over states, inputs, parameters and the time `t`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub constraints: Option<Vec<String>>,
    /// The diagonal of E, per step: the next state is f(x, u) + E(x, u) w.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise: Option<Noise>,
    /// Rows by state name of a full matrix that is added to E; entries left out are 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise_matrix: Option<Named<Vec<Formula>>>,
    /// Says that the noise is in truth Gaussian with zero mean, and that E is so many standard deviations of it: its
    /// covariance is E Eᵀ over the square of this. The summary then gives the probability of the promise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise_sigmas: Option<f64>,
    /// Noise in proportion to the distance driven, in place of the default `noise`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slip: Option<Slip>,
    /// The true start is `start` + diag(`start_error`) w.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_error: Option<Vector>,
    /// The states that are measured. Default all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measured: Option<Vec<String>>,
    /// By measured state: a measurement is y = x + diag(`measurement_error`) v, with v anywhere in
    /// the noise set, anew at each step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measurement_error: Option<Vector>,
    /// Whole steps: the input at step t uses measurements up to step t − `delay`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay: Option<usize>,
    /// With `end_at_rest`: the seconds that its last speeds may take to fall to zero, even where its
    /// equations would stop it sooner. Default 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop_time: Option<f64>,
    /// What the robot minimises.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Cost>,
    /// Weights of the tube cost, which shape the controller.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub feedback: Option<Feedback>,
    #[serde(skip)]
    pub(crate) remarks: Remarks,
}

impl Agent {
    /// The model that it names. A resolved robot has one.
    pub(crate) fn model_in<'a>(&self, scenario: &'a Scenario) -> Option<&'a Model> {
        scenario.model(self.model.as_ref()?)
    }

    /// Whether its controller reads anything but the true state at once. It must be resolved.
    pub(crate) fn has_sensors(&self, states: &[String]) -> bool {
        let errs = match &self.measurement_error {
            Some(Vector::All(size)) => *size > 0.0,
            Some(Vector::Each(sizes)) => sizes.values().any(|&size| size > 0.0),
            None => false,
        };
        errs || self.delay > Some(0) || self.measured_of(states) != states
    }

    /// The names that it measures, of its model's `states`.
    pub(crate) fn measured_of<'a>(&'a self, states: &'a [String]) -> &'a [String] {
        self.measured.as_deref().unwrap_or(states)
    }
}

/// Low and high; `None` is unbounded.
pub type Bounds = [Option<f64>; 2];

/// A value for each component of a state or input.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Vector {
    /// The same for all components.
    All(f64),
    /// By component name, with 0 for those left out.
    Each(Named<f64>),
}

/// A number, or an expression over states, inputs, parameters and the time `t`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Formula {
    /// A constant.
    Number(f64),
    /// An expression.
    Text(String),
}

/// The diagonal of the noise matrix E.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Noise {
    /// The same for all states.
    All(Formula),
    /// By state name, with 0 for those left out.
    Each(Named<Formula>),
}

/// A robot's own cost: diagonal weights, of which those left out are 0, and expressions.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cost {
    /// On the distance to the next waypoint or the goal, at every step but the last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub track: Option<Vector>,
    /// On the change of state in each step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub smooth: Option<Vector>,
    /// On the inputs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effort: Option<Vector>,
    /// On the distance to the goal at the last step, and to each waypoint at its time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub terminal: Option<Vector>,
    /// On the squared Frobenius norm of E along the path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise_exposure: Option<f64>,
    /// On each second until the robot arrives at its goal for good.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// On the square of its offset from the middle of its `lane`, at every step but the last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lane_keeping: Option<f64>,
    /// On the square of its speed over the ground less its lane's `speed`, at those steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lane_speed: Option<f64>,
    /// The reward for each metre along its lane at which it ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub progress: Option<f64>,
    /// An expression that is paid at every step but the last, over states, inputs, parameters, the
    /// time `t`, and with a lane `lane_offset` and `lane_progress`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub running: Option<String>,
    /// One that is paid at the last step, where there is no input.
    #[serde(rename = "final", skip_serializing_if = "Option::is_none")]
    pub last: Option<String>,
}

/// Diagonal weights of the tube cost; those left out are 0.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Feedback {
    /// On the state error. Higher gives a thinner tube for more input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<Vector>,
    /// On the input spent on correction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<Vector>,
    /// On the state error at the last step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub terminal: Option<Vector>,
}

/// A goal on the way.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Waypoint {
    /// When, in seconds; rounded to the nearest step. If it is left out, which in Rust is infinity, the solver
    /// chooses, and the plan's scenario holds its choice.
    #[serde(default = "whenever", skip_serializing_if = "is_whenever")]
    pub time: f64,
    /// The components to reach; those left out are free.
    pub state: Named<f64>,
    /// Under any noise, its position is then within so many metres of those that `state` names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub within: Option<f64>,
}

fn whenever() -> f64 {
    f64::INFINITY
}

fn is_whenever(time: &f64) -> bool {
    *time == whenever()
}

impl Waypoint {
    /// Its time, if it has one.
    pub(crate) fn due(&self) -> Option<f64> {
        Some(self.time).filter(|time| !is_whenever(time))
    }
}

/// Bounds that hold at the steps within a span of time, on top of `limits`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TimedLimits {
    /// First second; default the start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<f64>,
    /// Last second; default the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<f64>,
    /// Bounds by state or input name.
    pub limits: Named<Bounds>,
}
