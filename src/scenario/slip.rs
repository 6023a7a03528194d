//! Wheel slip.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::world::is_zero;

/// The most that a ground robot slips; those left out are 0. Each is a bound of its own, in the
/// robot's frame: all may be met at once, and at once with `noise`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Slip {
    /// Metres along its heading, for each metre driven.
    pub along: f64,
    /// Metres across its heading, for each metre driven.
    pub across: f64,
    /// Radians of its heading, for each metre driven.
    pub heading: f64,
    /// Radians of its heading, for each radian turned.
    #[serde(skip_serializing_if = "is_zero")]
    pub turn: f64,
}
