//! What the robots of every imported problem share.

use serde_json::{Value, json};

use super::shapes::tidy;
use crate::Error;

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];
pub(super) const STEP: f64 = 0.1;
pub(super) const NOISE: f64 = 0.0005;
/// In metres, and in metres a second for a speed.
pub(super) const GOAL_TOLERANCE: f64 = 0.1;

/// The arena's edges, for bounds on the centres of bodies that `reach` so far.
pub(super) fn widened([low, high]: [f64; 2], reach: f64) -> [f64; 2] {
    [low - reach, high + reach].map(tidy)
}

/// Adds robots to a map. Each pays for its time.
pub(super) fn add_robots(map: &mut Value, dt: f64, mut types: Value, agents: Vec<Value>) {
    for kind in types
        .as_object_mut()
        .into_iter()
        .flat_map(|it| it.values_mut())
    {
        kind["cost"] = json!({"time": 1});
    }
    map["dt"] = dt.into();
    map["types"] = types;
    map["agents"] = agents.into();
}

/// An error in the scenario that was made, put so that it makes sense beside the source.
pub(super) fn in_the_source(error: Error) -> Error {
    match error.field.contains(".start") {
        true => Error::new(
            "",
            error.message,
            "Robots count from robot1 in the file's order: move that start, or take fewer robots.",
        ),
        false => Error::new(
            "",
            format!(
                "in the scenario made of this, {}: {}",
                error.field, error.message
            ),
            error.cure,
        ),
    }
}
