//! What a file does not say itself.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::Format;
use super::grid;
use crate::Error;

/// Options of an import. One that does not apply to the file is an error.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ImportOptions")]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Take only the first so many robots. Default all.
    pub robots: Option<usize>,
    /// Metres to a pixel; a floor plan needs it.
    pub scale: Option<f64>,
    /// The metres by which an image's walls may grow, to need fewer obstacles. Default 0.1, or
    /// a hundredth of the map's longer side if that is less.
    pub simplify: Option<f64>,
}

impl Options {
    pub(super) fn check(&self, format: Format) -> Result<(), Error> {
        use Format::{DbCbs, Image, MovingAiMap, MovingAiTasks, Ros};
        const DROP: &str = "Leave this option out.";
        let refuse = |key: &str, message: &str, cure: &str| {
            Err(Error::new(format!("options.{key}"), message, cure))
        };
        match (self.robots, format) {
            (Some(_), MovingAiMap) => {
                let cure = "Import a .scen file, which names this map and lists robots.";
                return refuse("robots", "a map has no robots", cure);
            }
            (Some(_), Ros | Image) => {
                let cure = "Leave this option out, and add robots to the scenario.";
                return refuse("robots", "a map has no robots", cure);
            }
            (Some(0), _) => return refuse("robots", "0 robots are too few", "Take at least 1."),
            _ => {}
        }
        match (self.scale, format) {
            (Some(scale), Image) => grid::check_cell_size("options.scale", scale)?,
            (Some(_), _) => return refuse("scale", "this file has a scale of its own", DROP),
            (None, _) => {}
        }
        match (self.simplify, format) {
            (Some(_), DbCbs | MovingAiMap | MovingAiTasks) => {
                refuse("simplify", "this file's obstacles are kept exact", DROP)
            }
            (Some(metres), _) if !(0.0..=1e3).contains(&metres) => refuse(
                "simplify",
                "the value is out of range",
                "Give from 0 to 1000 m.",
            ),
            _ => Ok(()),
        }
    }

    /// How many of the `listed` robots to take.
    pub(super) fn robot_count(&self, listed: usize) -> Result<usize, Error> {
        let most = listed.min(crate::limits::ROBOTS);
        match self.robots.unwrap_or(listed) {
            count if count <= most => Ok(count),
            count => Err(Error::new(
                "options.robots",
                match count > listed {
                    true => format!("the file lists only {listed} robots"),
                    false => format!("{count} robots are too many"),
                },
                format!("Take at most {most}."),
            )),
        }
    }
}
