//! What a file does not say itself.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::Format;
use super::grid;
use crate::Error;

const DROP: &str = "Leave this option out.";
const EXACT: &str = "this file's obstacles are kept exact";

/// Options of an import. One that does not apply to the file is an error.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ImportOptions")]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Take only the first so many robots. Default all. On a race track, the number of cars; default 1.
    pub robots: Option<usize>,
    /// Metres to a pixel; a floor plan needs it.
    pub scale: Option<f64>,
    /// The metres by which an image's walls may grow, to need fewer obstacles. Default 0.1, or
    /// a hundredth of the map's longer side if that is less. For an OctoMap the default is one cell,
    /// or none if a cell is over 0.1.
    pub simplify: Option<f64>,
    /// Removes each speck of an image that stands free, and is no longer than so many metres.
    pub despeckle: Option<f64>,
    /// The laps of a race track. Default 1.
    pub laps: Option<f64>,
}

impl Options {
    pub(super) fn check(&self, format: Format) -> Result<(), Error> {
        use Format::{CentreLine, DbCbs, Image, Lsc, MovingAiMap, OctoMap, Ros};
        let refuse = |key: &str, message: &str, cure: &str| {
            Err(Error::new(format!("options.{key}"), message, cure))
        };
        match (self.robots, format) {
            (Some(_), MovingAiMap) => {
                let cure = "Import a .scen file, which names this map and lists robots.";
                return refuse("robots", "a map has no robots", cure);
            }
            (Some(_), Ros | Image | OctoMap) => {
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
        match self.laps {
            Some(_) if format != CentreLine => {
                return refuse("laps", "only a race track has laps", DROP);
            }
            Some(laps) if !(0.01..=1e3).contains(&laps) => {
                return refuse(
                    "laps",
                    "the value is out of range",
                    "Give from 0.01 to 1000.",
                );
            }
            _ => {}
        }
        for (key, metres) in [("simplify", self.simplify), ("despeckle", self.despeckle)] {
            let has_voxels = matches!(format, OctoMap | DbCbs | Lsc);
            match metres {
                Some(_) if has_voxels && key == "despeckle" => {
                    return refuse(key, "only an image has its specks removed", DROP);
                }
                Some(_) if !has_voxels && !matches!(format, Ros | Image) => {
                    return refuse(key, EXACT, DROP);
                }
                Some(metres) if !(0.0..=1e3).contains(&metres) => {
                    return refuse(key, "the value is out of range", "Give from 0 to 1000 m.");
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// For a problem that might have had an OctoMap, and has none.
    pub(super) fn check_exact(&self) -> Result<(), Error> {
        self.simplify
            .map_or(Ok(()), |_| Err(Error::new("options.simplify", EXACT, DROP)))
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
