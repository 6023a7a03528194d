//! A picture of a floor: dark walls on a light or transparent ground.

use serde_json::Value;

use super::grid::{self, Grid};
use super::{Options, image};
use crate::Error;

/// The lightest shade that is still wall. It is the grey that ROS gives to unknown cells.
const WALL: u32 = 205;

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Value, Error> {
    let image = image::read(bytes)?;
    let Some(scale) = options.scale else {
        let (width, height) = (image.width, image.pixels.len() / image.width);
        return Err(Error::new(
            "options.scale",
            format!("the image has {width} × {height} pixels, but no scale"),
            "Give the metres to a pixel. If it belongs to a ROS map, import that YAML file.",
        ));
    };
    let cells = grid::cells(image, |pixel| {
        let darkness_on_white = (255 - u32::from(pixel.grey)) * u32::from(pixel.alpha) / 255;
        255 - darkness_on_white > WALL
    });
    let grid = Grid {
        cells,
        cell_size: scale,
        origin: [0.0; 3],
    };
    grid.despeckled(options.despeckle)
        .scenario(options.simplify)
}
