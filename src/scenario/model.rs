//! A robot model, written as equations.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Named;

/// Dynamics. The built-in models are written this way too.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Model {
    /// What the model stands for.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub description: String,
    /// Names of the states, in order.
    pub states: Vec<String>,
    /// Names of the inputs, in order.
    pub inputs: Vec<String>,
    /// Parameters and their defaults.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub params: Named<Parameter>,
    /// Named parts of the equations; each may use those before it.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub definitions: Named<String>,
    /// The time derivative of each state, over states, inputs, parameters and the time `t`.
    pub equations: Named<String>,
    /// Whether the `equations` give the next state itself, in place of its derivative. Default false.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub discrete: bool,
    /// The states that are east and north, then up for a flyer. With none, the robot has no body.
    pub position: Vec<String>,
    /// The state that is the heading in the ground plane.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heading: Option<String>,
    /// Units by state, input or parameter name, for display.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub units: Named<String>,
}

/// A parameter of a model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Parameter {
    /// Known exactly.
    Known(f64),
    /// Anywhere from low to high. The nominal path uses the middle; the proof covers it all.
    Range([f64; 2]),
}
