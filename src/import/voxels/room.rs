//! The cells that a solid may take.

use super::{Block, Voxels};
use crate::geometry::{Point, convex};

pub(super) struct Room {
    extent: Block,
    /// For each cell, how many that must stay free lie at or before it in all of x, y and z.
    sums: Vec<u32>,
}

impl Room {
    /// The occupied cells, and those within `growth` of one along each axis that are not `kept`.
    pub fn new(voxels: &Voxels, growth: usize, kept: &[Block]) -> Self {
        let extent = voxels.extent;
        let mut near = voxels.occupied.clone();
        for (stride, length) in axes(extent) {
            spread(&mut near, stride, length, growth);
        }
        for row in kept
            .iter()
            .filter_map(|it| it.within(extent))
            .flat_map(|it| extent.rows(it))
        {
            near[row.clone()].copy_from_slice(&voxels.occupied[row]);
        }
        let mut sums: Vec<u32> = near.into_iter().map(|it| u32::from(!it)).collect();
        for (stride, length) in axes(extent) {
            for sheet in sums.chunks_exact_mut(stride * length) {
                for cell in stride..sheet.len() {
                    sheet[cell] += sheet[cell - stride];
                }
            }
        }
        Self { extent, sums }
    }

    pub fn holds(&self, block: Block) -> bool {
        let [width, depth, _] = self.extent.size();
        let term = |corner: u32| {
            let at = [0, 1, 2].map(|k| {
                [block.high, block.low][(corner as usize >> k) & 1][k] - self.extent.low[k]
            });
            if at.contains(&0) {
                return 0;
            }
            let [x, y, z] = at.map(|it| it as usize - 1);
            let sum = i64::from(self.sums[(z * depth + y) * width + x]);
            if corner.count_ones().is_multiple_of(2) {
                sum
            } else {
                -sum
            }
        };
        (0..8).map(term).sum::<i64>() == 0
    }

    /// Whether it holds every cell that a convex outline, with whole corners, reaches into between two heights.
    pub fn holds_prism(&self, outline: &[Point], [bottom, top]: [i32; 2]) -> bool {
        let [[_, south], [_, north]] = convex::bounds(outline);
        (south as i32..north as i32).all(|row| {
            let [mut west, mut east] = [f64::INFINITY, f64::NEG_INFINITY];
            for [[x0, y0], [x1, y1]] in convex::edges(outline) {
                for y in [row, row + 1].map(f64::from) {
                    if y0 != y1 && y0.min(y1) <= y && y <= y0.max(y1) {
                        let x = x0 + (x1 - x0) * (y - y0) / (y1 - y0);
                        [west, east] = [west.min(x), east.max(x)];
                    }
                }
            }
            self.holds(Block {
                low: [west.floor() as i32, row, bottom],
                high: [east.ceil() as i32, row + 1, top],
            })
        })
    }
}

/// For each axis, how far apart neighbours are in the list of cells, and how many lie along it.
fn axes(extent: Block) -> [(usize, usize); 3] {
    let [width, depth, height] = extent.size();
    [(1, width), (width, depth), (width * depth, height)]
}

/// Marks the cells within `reach` of a marked one along an axis.
fn spread(marks: &mut [bool], stride: usize, length: usize, reach: usize) {
    let (reach, mut done) = (reach.min(length), 0);
    while done < reach {
        // Each pass may double the reach, and leave no hole.
        let cells = (done + 1).min(reach - done);
        let shift = cells * stride;
        for sheet in marks.chunks_exact_mut(stride * length) {
            for cell in shift..sheet.len() {
                sheet[cell - shift] |= sheet[cell];
            }
            for cell in (shift..sheet.len()).rev() {
                sheet[cell] |= sheet[cell - shift];
            }
        }
        done += cells;
    }
}
