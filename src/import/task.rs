//! What the robots of every imported problem share.

use std::f64::consts::FRAC_1_SQRT_2;

use serde_json::{Value, json};

use crate::Error;

/// Adds robots to a map. Each pays for its time, and the solver chooses the horizon.
pub(super) fn add_robots(map: &mut Value, dt: f64, mut types: Value, agents: Vec<Value>) {
    for kind in types
        .as_object_mut()
        .into_iter()
        .flat_map(|it| it.values_mut())
    {
        kind["cost"] = json!({"time": 1});
    }
    map["dt"] = dt.into();
    map["horizon"] = "auto".into();
    map["types"] = types;
    map["agents"] = agents.into();
}

/// The tolerance on x and y that keeps a robot within `distance` of its goal.
pub(super) fn position_tolerance(distance: f64) -> Value {
    let each = (distance * FRAC_1_SQRT_2 * 1e6).floor() / 1e6;
    json!({"x": each, "y": each})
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
