//! A floor of square cells, and the arena and obstacles that stand for it.

use serde_json::{Value, json};

use super::cover::{self, Cells, Leniency};
use super::image::{Image, Pixel};
use super::shapes::{polygon, rectangle, tidy};
use crate::geometry::{Point, convex};
use crate::{Error, limits};

const MOST_CELLS: usize = 1 << 25;
const MOST_CELLS_A_SIDE: usize = 1 << 14;
/// Metres by which an image's walls may grow unless the user says otherwise. More gives fewer
/// obstacles, and less room beside them.
const GROWTH: f64 = 0.1;
/// On a small floor, such as a table, the growth is at most this share of its longer side.
const GROWTH_SHARE: f64 = 0.01;
/// Metres up to which a gap counts as a door, and is kept clear.
const DOOR: f64 = 1.0;

pub(super) fn check_size(width: usize, height: usize) -> Result<(), Error> {
    let (fault, cure) = if width == 0 || height == 0 {
        ("empty", "Check that it is the right file.".to_owned())
    } else if width.max(height) > MOST_CELLS_A_SIDE || width * height > MOST_CELLS {
        let most = format!("{MOST_CELLS_A_SIDE} a side and {MOST_CELLS} in all");
        ("too large", format!("Crop or shrink it to at most {most}."))
    } else {
        return Ok(());
    };
    let message = format!("a map of {width} × {height} cells is {fault}");
    Err(Error::new("", message, cure))
}

pub(super) fn check_cell_size(field: &str, metres: f64) -> Result<(), Error> {
    match (1e-5..=1e3).contains(&metres) {
        true => Ok(()),
        false => Err(Error::new(
            field,
            "the size of a pixel is out of range",
            "Give it in metres, from 0.00001 to 1000, such as 0.05.",
        )),
    }
}

/// The cells of an image, whose top row is the northmost.
pub(super) fn cells(image: Image, is_free: impl Fn(Pixel) -> bool) -> Cells {
    let rows = image.pixels.chunks_exact(image.width).rev();
    let blocked = rows.flatten().map(|&pixel| !is_free(pixel));
    Cells::new(image.width, blocked.collect())
}

pub(super) struct Grid {
    pub cells: Cells,
    /// The side of a cell in metres.
    pub cell_size: f64,
    /// Where the lower left corner is, and the angle by which the grid is turned about it.
    pub origin: [f64; 3],
}

impl Grid {
    /// Without the specks that are no longer than so many `metres`.
    pub fn despeckled(mut self, metres: Option<f64>) -> Self {
        if let Some(metres) = metres {
            self.cells
                .clear_specks((metres / self.cell_size + 1e-6) as usize);
        }
        self
    }

    /// A scenario with no robots. Obstacles may grow by `growth` metres, or else by the default.
    pub fn scenario(&self, growth: Option<f64>) -> Result<Value, Error> {
        if self.cells.all_blocked() {
            let cure =
                "Check that it is the right file, and that walls are dark and floor is light.";
            return Err(Error::new("", "no cell of the map is free", cure));
        }
        let [width, height] = self.cells.size().map(|cells| cells as f64);
        let usual = GROWTH.min(GROWTH_SHARE * width.max(height) * self.cell_size);
        let leniency = Leniency {
            growth: growth.unwrap_or(usual) / self.cell_size,
            door: DOOR / self.cell_size,
        };
        let outlines = cover::outlines(&self.cells, leniency, limits::OBSTACLES);
        let mut outlines = outlines.ok_or_else(too_detailed)?;
        for corner in outlines.iter_mut().flatten() {
            *corner = self.place(*corner);
        }

        let floor = rectangle([0.0; 2], [width, height]).map(|corner| self.place(corner));
        let [[west, south], [east, north]] = convex::bounds(&floor);
        outlines.extend(outside(floor));
        if outlines.len() > limits::OBSTACLES
            || outlines.iter().map(Vec::len).sum::<usize>() > limits::ALL_CORNERS
            || outlines.iter().any(|it| it.len() > limits::POLYGON_CORNERS)
        {
            return Err(too_detailed());
        }
        let obstacles: Vec<Value> = outlines.iter().map(|it| polygon(it)).collect();
        Ok(json!({"arena": {"x": [west, east], "y": [south, north]}, "obstacles": obstacles}))
    }

    fn place(&self, corner: Point) -> Point {
        let [x, y] = corner.map(|cells| cells * self.cell_size);
        let [east, north, yaw] = self.origin;
        let (sin, cos) = libm::sincos(yaw);
        [east + cos * x - sin * y, north + sin * x + cos * y].map(tidy)
    }
}

/// The triangles between a turned floor, counter-clockwise, and the arena round it.
fn outside(floor: [Point; 4]) -> impl Iterator<Item = Vec<Point>> {
    (0..4).filter_map(move |i| {
        let (from @ [x0, y0], to @ [x1, y1]) = (floor[i], floor[(i + 1) % 4]);
        let corner = if (x1 > x0) == (y1 > y0) {
            [x1, y0]
        } else {
            [x0, y1]
        };
        (x0 != x1 && y0 != y1).then(|| vec![from, corner, to])
    })
}

fn too_detailed() -> Error {
    let (obstacles, corners) = (limits::OBSTACLES, limits::ALL_CORNERS);
    Error::new(
        "",
        format!("the map needs more than {obstacles} obstacles or {corners} corners"),
        "Crop it to where the robots drive, or clear it of specks (the option despeckle does), text and hatching.",
    )
}
