//! ROS maps: a YAML file and its image. A cell is free where Nav2's map server gives it an
//! occupancy of 0, and blocked otherwise.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use super::grid::{self, Grid};
use super::image::{self, Pixel};
use super::source::Source;
use super::{Options, Refusal, yaml};
use crate::Error;
use crate::input::quoted;

/// Metres from the origin at which a double still resolves a micrometre.
const FARTHEST: f64 = 1e9;

#[derive(Deserialize, JsonSchema)]
struct Metadata {
    image: String,
    resolution: f64,
    origin: [f64; 3],
    negate: String,
    occupied_thresh: f64,
    free_thresh: f64,
    #[serde(default)]
    mode: Mode,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Mode {
    #[default]
    Trinary,
    Scale,
    Raw,
}

pub(super) fn read(source: &Source, options: &Options) -> Result<Value, Refusal> {
    let map = yaml::read_mended(source.file.bytes, mend_yaw, |map: Metadata| {
        map.check()?;
        Ok((map.free_shades()?, map))
    });
    let (free, map) = map.map_err(|error| source.file.refusal(error))?;
    let file = source.companion(&map.image)?;
    let image = image::read(file.bytes).map_err(|error| file.refusal(error))?;
    let is_known = |pixel: Pixel| pixel.alpha == u8::MAX || matches!(map.mode, Mode::Raw);
    let cells = grid::cells(image, |it| is_known(it) && free[usize::from(it.grey)]);
    if cells.all_blocked() {
        let cure = "Check \"negate\", \"free_thresh\" and \"mode\" against the image.";
        let error = Error::new("", "no cell of the map is free", cure);
        return Err(source.file.refusal(error));
    }
    let grid = Grid {
        cells,
        cell_size: map.resolution,
        origin: map.origin,
    };
    grid.despeckled(options.despeckle)
        .scenario(options.simplify)
        .map_err(|it| file.refusal(it))
}

/// `map_saver` writes a yaw of `-nan` for a map whose orientation was never set, and such a map is not turned.
fn mend_yaw(fields: &mut Value) {
    let is_nan = |text: &str| {
        text.trim_start_matches(['-', '+', '.'])
            .eq_ignore_ascii_case("nan")
    };
    if let Some(yaw) = fields
        .pointer_mut("/origin/2")
        .filter(|it| it.as_str().is_some_and(is_nan))
    {
        *yaw = "0".into();
    }
}

impl Metadata {
    fn check(&self) -> Result<(), Error> {
        if self.image.trim().is_empty() {
            return Err(Error::new("image", "no image is named", "Give its path."));
        }
        grid::check_cell_size("resolution", self.resolution)?;
        if self.origin.iter().any(|it| it.abs() > FARTHEST) {
            let cure = "Give x and y in metres and the yaw in radians, each at most 1e9 in size.";
            return Err(Error::new("origin", "a value is out of range", cure));
        }
        for (key, threshold) in [
            ("free_thresh", self.free_thresh),
            ("occupied_thresh", self.occupied_thresh),
        ] {
            if !(0.0..=1.0).contains(&threshold) {
                let message = format!("{threshold} is out of range");
                return Err(Error::new(key, message, "Give a share from 0 to 1."));
            }
        }
        match self.free_thresh > self.occupied_thresh {
            true => Err(Error::new(
                "free_thresh",
                "this is above \"occupied_thresh\", so a cell could be both free and occupied",
                "Lower it; 0.196 and 0.65 are usual.",
            )),
            false => Ok(()),
        }
    }

    /// For each shade of grey, whether it is free.
    fn free_shades(&self) -> Result<[bool; 256], Error> {
        let negate = match &*self.negate.to_lowercase() {
            "1" | "true" | "yes" | "on" => true,
            "0" | "false" | "no" | "off" => false,
            other => {
                let message = format!("{} is neither true nor false", quoted(other));
                return Err(Error::new("negate", message, "Write 0 or 1."));
            }
        };
        // In single precision, as Nav2 computes, for the shades that lie on a threshold.
        let (free, occupied) = (self.free_thresh as f32, self.occupied_thresh as f32);
        Ok(std::array::from_fn(|grey| {
            let shade = grey as f32 / 255.0;
            let darkness = if negate { shade } else { 1.0 - shade };
            match self.mode {
                Mode::Trinary => darkness <= free,
                Mode::Scale => {
                    darkness <= free || 100.0 * (darkness - free) < 0.5 * (occupied - free)
                }
                Mode::Raw => grey == 0,
            }
        }))
    }
}
