//! Limits on the lists that names are looked up in. They come first, to keep every search short.

use super::value::{Checked, at_most};
use crate::input::field;
use crate::limits;
use crate::scenario::Scenario;

pub(in crate::scenario) fn counts(scenario: &Scenario) -> Checked {
    at_most("agents", scenario.agents.len(), limits::ROBOTS, "robots")?;
    at_most("types", scenario.types.len(), limits::ROBOTS, "types")?;
    at_most("models", scenario.models.len(), limits::MODELS, "models")?;
    for (name, model) in &scenario.models {
        for (key, count, most) in [
            ("states", model.states.len(), limits::STATES),
            ("inputs", model.inputs.len(), limits::INPUTS),
            ("params", model.params.len(), limits::PARAMETERS),
            ("definitions", model.definitions.len(), limits::DEFINITIONS),
        ] {
            at_most(&field(&field("models", name), key), count, most, key)?;
        }
    }
    Ok(())
}
