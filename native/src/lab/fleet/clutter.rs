//! Things that stand in the room and are not on its map, as the cells in which lidars have met them.

use std::collections::BTreeMap;

use super::view::View;
use crate::lab::orders::{Block, Point};

/// Metres.
const CELL: f64 = 0.08;
/// The cells along a side of a tile. Those of one tile make one obstacle.
const TILE: i64 = 6;
/// A cell is solid once it has been met at two times so many seconds apart. Until then it is forgotten after so many.
const CONFIRMED: f64 = 0.4;
const DOUBTED: f64 = 1.5;
/// So that a wild lidar cannot fill the memory.
const MOST_CELLS: usize = 20_000;

type Key = [i64; 2];

#[derive(Default)]
pub(super) struct Clutter {
    /// When each was first met, and whether it is solid.
    cells: BTreeMap<Key, (f64, bool)>,
}

fn key(at: Point) -> Key {
    at.map(|it| (it / CELL).floor() as i64)
}

fn block([x, y]: Key) -> Block {
    let span = |line: i64| [line, line + 1].map(|it| CELL * it as f64);
    Block {
        x: span(x),
        y: span(y),
    }
}

impl Clutter {
    pub fn is_near(&self, at: Point, distance: f64) -> bool {
        let [low, high] = [-distance, distance].map(|side| key(at.map(|it| it + side)));
        let mut near = (low[0]..=high[0])
            .flat_map(|column| self.cells.range([column, low[1]]..=[column, high[1]]));
        near.any(|(&key, &(_, is_solid))| is_solid && block(key).distance(at) <= distance)
    }

    pub fn meet(&mut self, time: f64, at: Point) {
        if self.cells.len() < MOST_CELLS {
            let (first, is_solid) = self.cells.entry(key(at)).or_insert((time, false));
            *is_solid |= time - *first >= CONFIRMED;
        }
    }

    /// Removes the cells within a `range` that a view sees through.
    pub fn sweep(&mut self, view: &View, range: f64) {
        self.cells.retain(|&key, &mut (first, is_solid)| {
            let middle = key.map(|it| CELL * (it as f64 + 0.5));
            let is_gone = || {
                (middle[0] - view.pose.x).hypot(middle[1] - view.pose.y) < range
                    && view.sees_free(middle, 0.5 * CELL)
            };
            (is_solid || view.time - first < DOUBTED) && !is_gone()
        });
    }

    pub fn blocks(&self) -> Vec<Block> {
        let mut tiles = BTreeMap::new();
        for (&key, _) in self.cells.iter().filter(|it| it.1.1) {
            let (cell, joined) = (block(key), |a: [f64; 2], b: [f64; 2]| {
                [a[0].min(b[0]), a[1].max(b[1])]
            });
            let tile = tiles
                .entry(key.map(|it| it.div_euclid(TILE)))
                .or_insert(cell);
            *tile = Block {
                x: joined(tile.x, cell.x),
                y: joined(tile.y, cell.y),
            };
        }
        tiles.into_values().collect()
    }
}
