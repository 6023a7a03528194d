//! The files of `scenarios/`, embedded.

use crate::Error;
use crate::input::unknown_name;

/// An example scenario.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Example {
    /// The file's name without `.json`.
    pub id: &'static str,
    /// The file's text, for [`Scenario::read`](super::Scenario::read).
    pub text: &'static str,
}

macro_rules! embed {
    ($($id:literal,)*) => {
        &[$(Example { id: $id, text: include_str!(concat!("../../scenarios/", $id, ".json")) }),*]
    };
}

/// The example scenarios, in the gallery's order.
pub fn examples() -> &'static [Example] {
    embed![
        "corridor",
        "crowd",
        "intersection",
        "intersection-mild",
        "swap-4",
        "swap-8",
        "swap-16",
        "swap-24",
        "teams",
        "lab",
        "roundabout",
        "warehouse",
        "doorway",
        "delivery",
        "lane-merge",
        "pucks",
        "river",
        "payload",
        "real-sensors",
        "ramp-merge",
        "left-turn",
        "race",
        "three-laps",
        "patrol",
        "window-swarm",
        "gates",
        "formation",
        "parking",
        "trailer",
        "satellite",
        "demo",
    ]
}

/// The example with this `id`.
pub fn example(id: &str) -> Result<&'static Example, Error> {
    let ids = examples().iter().map(|it| it.id);
    let found = examples().iter().find(|it| it.id == id);
    found.ok_or_else(|| unknown_name("", "example", id, ids))
}
