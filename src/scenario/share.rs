//! What a share link holds.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Scenario;
use crate::input::{self, fragment};
use crate::{Error, Options};

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Contents<S> {
    scenario: S,
    #[serde(default)]
    options: Options,
}

/// The URL fragment, without `#`, that holds a scenario and its options.
pub fn encode(scenario: &Scenario, options: &Options) -> String {
    let contents = Contents {
        scenario,
        options: options.clone(),
    };
    fragment::pack(&serde_json::to_vec(&contents).expect("all keys are strings"))
}

/// Reads a link: a whole URL, or its fragment with or without `#`.
///
/// A scene that is still being drawn can be shared, so the scenario has the right form but is
/// not checked further; [`Scenario::resolved`] and the solver do that.
pub fn decode(link: &str) -> Result<(Scenario, Options), Error> {
    let contents: Contents<Value> = input::from_value(fragment::unpack(link)?)?;
    contents.options.validate()?;
    Ok((Scenario::from_value(contents.scenario)?, contents.options))
}
