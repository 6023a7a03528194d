//! A grid of cubic cells, and the few prisms that cover the occupied ones. Lengths here are in cells.

mod cover;
mod room;
mod trim;

use std::ops::Range;

pub(super) use cover::Cover;

use crate::Error;

const MOST_CELLS: u64 = 1 << 25;

/// The cells from `low` up to, but not including, `high`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Block {
    pub low: [i32; 3],
    pub high: [i32; 3],
}

impl Block {
    /// The least block that holds this and the other.
    pub fn around(self, other: Option<Self>) -> Self {
        let other = other.unwrap_or(self);
        Self {
            low: [0, 1, 2].map(|k| self.low[k].min(other.low[k])),
            high: [0, 1, 2].map(|k| self.high[k].max(other.high[k])),
        }
    }

    /// The cells that are also in the other, if any.
    pub fn within(self, other: Self) -> Option<Self> {
        let low = [0, 1, 2].map(|k| self.low[k].max(other.low[k]));
        let high = [0, 1, 2].map(|k| self.high[k].min(other.high[k]));
        (0..3)
            .all(|k| low[k] < high[k])
            .then_some(Self { low, high })
    }

    fn size(self) -> [usize; 3] {
        [0, 1, 2].map(|k| (self.high[k] - self.low[k]) as usize)
    }

    fn volume(self) -> u64 {
        self.size().iter().map(|&it| it as u64).product()
    }

    fn grown(self, cells: i32) -> Self {
        Self {
            low: self.low.map(|it| it - cells),
            high: self.high.map(|it| it + cells),
        }
    }

    /// Where a part's rows along x lie in a list of all this block's cells.
    fn rows(self, part: Self) -> impl Iterator<Item = Range<usize>> {
        let [width, depth, _] = self.size();
        let [x, y, z] = [0, 1, 2]
            .map(|k| (part.low[k] - self.low[k]) as usize..(part.high[k] - self.low[k]) as usize);
        let starts = z.flat_map(move |z| y.clone().map(move |y| (z * depth + y) * width));
        starts.map(move |start| start + x.start..start + x.end)
    }

    /// The cell at a place in that list.
    fn cell(self, index: usize) -> Self {
        let [width, depth, _] = self.size();
        let offset = [
            index % width,
            index / width % depth,
            index / (width * depth),
        ];
        let low = [0, 1, 2].map(|k| self.low[k] + offset[k] as i32);
        Self {
            low,
            high: low.map(|it| it + 1),
        }
    }
}

pub(super) struct Voxels {
    extent: Block,
    occupied: Vec<bool>,
}

impl Voxels {
    /// With every cell free.
    pub fn new(extent: Block) -> Result<Self, Error> {
        if extent.volume() > MOST_CELLS {
            let [x, y, z] = extent.size();
            return Err(Error::new(
                "",
                format!("what is occupied spans {x} × {y} × {z} cells, which is too large"),
                format!(
                    "Crop the map, or save it with larger cells, to at most {MOST_CELLS} in all."
                ),
            ));
        }
        Ok(Self {
            extent,
            occupied: vec![false; extent.volume() as usize],
        })
    }

    pub fn occupy(&mut self, block: Block) {
        for row in self.extent.rows(block) {
            self.occupied[row].fill(true);
        }
    }
}
