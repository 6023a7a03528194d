//! Covers the occupied cells with few convex prisms.
//!
//! The cells are cut into blocks. The largest takes in its neighbours for as long as the box round
//! them all keeps to the [`Room`], then the largest of the rest does, and so on. The boxes are trimmed, and then join
//! in the same way by their convex hulls, which suits walls that run askew. A free cell is thus taken
//! only where that saves a solid, so the rim of a clean window stays where it is.

use std::collections::BTreeSet;

use super::room::Room;
use super::trim::trim;
use super::{Block, Voxels};
use crate::geometry::{Point, convex};
use crate::import::gather::gather;
use crate::import::shapes::rectangle;
use crate::limits;

/// Blocks beyond which a map is refused without a try.
const MOST_BLOCKS: usize = 100 * limits::OBSTACLES;
/// Boxes beyond which it is refused before they are joined by their hulls.
const MOST_BOXES: usize = 4 * limits::OBSTACLES;
/// Cells round a block in which its neighbours are sought.
const NEIGHBOURHOOD: i32 = 3;
const NONE: u32 = u32::MAX;

pub(in crate::import) struct Prism {
    /// Convex, and counter-clockwise.
    pub outline: Vec<Point>,
    pub z: [i32; 2],
}

pub(in crate::import) struct Cover<'a> {
    voxels: &'a Voxels,
    room: Room,
    /// They hold exactly the occupied cells.
    blocks: Vec<Block>,
    /// For each cell, the block that it is in.
    owners: Vec<u32>,
}

impl<'a> Cover<'a> {
    /// Solids may grow by `growth` cells along each axis, but not into those `kept`. None if the map is far too detailed.
    pub fn new(voxels: &'a Voxels, growth: usize, kept: &[Block]) -> Option<Self> {
        let (blocks, owners) = cut(voxels)?;
        Some(Self {
            voxels,
            room: Room::new(voxels, growth, kept),
            blocks,
            owners,
        })
    }

    /// None if a scenario could not hold them.
    pub fn prisms(self) -> Option<Vec<Prism>> {
        let mut boxes = self.boxes()?;
        trim(&mut boxes, self.voxels, &self.room);
        let prisms = self.hulls(&boxes)?;
        let corners: usize = prisms.iter().map(|it| it.outline.len()).sum();
        (corners <= limits::ALL_CORNERS).then_some(prisms)
    }

    fn boxes(&self) -> Option<Vec<Block>> {
        let neighbours = |index: usize, visit: &mut dyn FnMut(usize)| {
            let near = self.blocks[index]
                .grown(NEIGHBOURHOOD)
                .within(self.voxels.extent);
            let cells = near
                .into_iter()
                .flat_map(|it| self.voxels.extent.rows(it))
                .flat_map(|row| &self.owners[row]);
            cells
                .filter(|&&it| it != NONE)
                .for_each(|&it| visit(it as usize));
        };
        let join = |so_far: &Block, next: usize| {
            Some(self.blocks[next].around(Some(*so_far))).filter(|&it| self.room.holds(it))
        };
        gather(
            self.blocks.iter().map(|it| it.volume()),
            MOST_BOXES,
            |seed| self.blocks[seed],
            neighbours,
            join,
        )
    }

    /// A box that joins no other stays a box, since that has the fewest corners.
    fn hulls(&self, boxes: &[Block]) -> Option<Vec<Prism>> {
        let contents: Vec<_> = boxes.iter().map(|&it| self.outline_within(it)).collect();
        let neighbours = |index: usize, visit: &mut dyn FnMut(usize)| {
            let near = boxes[index].grown(1);
            (0..boxes.len())
                .filter(|&i| boxes[i].within(near).is_some())
                .for_each(visit);
        };
        let alone = |seed: usize| (Prism::from(boxes[seed]), contents[seed].clone());
        let join = |(Prism { z, .. }, content): &(Prism, Vec<Point>), next: usize| {
            let outline = convex::hull([&content[..], &contents[next]].concat());
            let z = [z[0].min(boxes[next].low[2]), z[1].max(boxes[next].high[2])];
            let fits =
                outline.len() <= limits::POLYGON_CORNERS && self.room.holds_prism(&outline, z);
            fits.then(|| {
                (
                    Prism {
                        outline: outline.clone(),
                        z,
                    },
                    outline,
                )
            })
        };
        let volumes = boxes.iter().map(|it| it.volume());
        let solids = gather(volumes, limits::OBSTACLES, alone, neighbours, join)?;
        Some(solids.into_iter().map(|it| it.0).collect())
    }

    /// The convex outline of a box's occupied cells.
    fn outline_within(&self, block: Block) -> Vec<Point> {
        let Voxels { extent, occupied } = self.voxels;
        let ends = extent.rows(block).flat_map(|row| {
            let mut cells = row.filter(|&it| occupied[it]);
            [cells.next(), cells.next_back()]
        });
        let columns: BTreeSet<_> = ends
            .flatten()
            .map(|it| extent.cell(it).low)
            .map(|[x, y, _]| [x, y])
            .collect();
        let corners = columns
            .iter()
            .flat_map(|&[x, y]| [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]]);
        convex::hull(corners.map(|it| it.map(f64::from)).collect())
    }
}

impl From<Block> for Prism {
    fn from(Block { low, high }: Block) -> Self {
        let [from, to] = [low, high].map(|[x, y, _]| [x, y].map(f64::from));
        Self {
            outline: rectangle(from, to).to_vec(),
            z: [low[2], high[2]],
        }
    }
}

/// Blocks that hold exactly the occupied cells, and each cell's block. They grow upwards first, as walls and trees do.
fn cut(voxels: &Voxels) -> Option<(Vec<Block>, Vec<u32>)> {
    let Voxels { extent, occupied } = voxels;
    let (mut blocks, mut owners) = (Vec::new(), vec![NONE; occupied.len()]);
    for first in 0..owners.len() {
        let is_open = |cell: usize| occupied[cell] && owners[cell] == NONE;
        if !is_open(first) {
            continue;
        }
        if blocks.len() == MOST_BLOCKS {
            return None;
        }
        let mut block = extent.cell(first);
        for axis in [2, 0, 1] {
            while block.high[axis] < extent.high[axis] {
                let mut layer = block;
                (layer.low[axis], layer.high[axis]) = (block.high[axis], block.high[axis] + 1);
                if !extent.rows(layer).flatten().all(is_open) {
                    break;
                }
                block.high = layer.high;
            }
        }
        for row in extent.rows(block) {
            owners[row].fill(blocks.len() as u32);
        }
        blocks.push(block);
    }
    Some((blocks, owners))
}
