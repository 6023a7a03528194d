//! Cuts the blocked cells into rectangles.

use std::ops::Range;

use super::Cells;
use crate::geometry::Point;
use crate::import::shapes::rectangle;

const NONE: u32 = u32::MAX;

pub(super) struct Rectangle {
    x: Range<usize>,
    y: Range<usize>,
}

impl Rectangle {
    pub fn area(&self) -> usize {
        self.x.len() * self.y.len()
    }

    pub fn corners(&self) -> [Point; 4] {
        let corner = |x: usize, y: usize| [x as f64, y as f64];
        rectangle(
            corner(self.x.start, self.y.start),
            corner(self.x.end, self.y.end),
        )
    }
}

pub(super) struct Rectangles {
    pub all: Vec<Rectangle>,
    size: [usize; 2],
    /// For each cell, the rectangle that it is in.
    owners: Vec<u32>,
}

impl Rectangles {
    /// None if it takes more than `most`.
    pub fn cut(cells: &Cells, most: usize) -> Option<Self> {
        let size @ [width, height] = cells.size();
        let (mut all, mut owners) = (Vec::new(), vec![NONE; width * height]);
        for first in 0..owners.len() {
            let is_open = |cell: usize| cells.blocked[cell] && owners[cell] == NONE;
            if !is_open(first) {
                continue;
            }
            if all.len() == most {
                return None;
            }
            // The largest with its lower left corner here.
            let (x, y) = (first % width, first / width);
            let (mut best, mut run) = (Rectangle { x: x..x, y: y..y }, width - x);
            for top in y..height {
                let start = top * width + x;
                run = (start..start + run).take_while(|&it| is_open(it)).count();
                if run == 0 {
                    break;
                }
                if run * (top + 1 - y) > best.area() {
                    (best.x.end, best.y.end) = (x + run, top + 1);
                }
            }
            for row in best.y.clone() {
                owners[row * width..][best.x.clone()].fill(all.len() as u32);
            }
            all.push(best);
        }
        Some(Self { all, size, owners })
    }

    /// Visits the rectangles within `reach` cells of one, the nearest first and some many times.
    pub fn near(&self, index: usize, reach: usize, mut visit: impl FnMut(usize)) {
        let [width, height] = self.size;
        let Rectangle { x, y } = &self.all[index];
        for ring in 1..=reach {
            let [west, south] = [x.start, y.start].map(|it| it.saturating_sub(ring));
            let (east, north) = (
                (x.end + ring).min(width) - 1,
                (y.end + ring).min(height) - 1,
            );
            let along = (west..=east).flat_map(|x| [(x, south), (x, north)]);
            let up = (south..=north).flat_map(|y| [(west, y), (east, y)]);
            let owners = along.chain(up).map(|(x, y)| self.owners[y * width + x]);
            owners
                .filter(|&it| it != NONE)
                .for_each(|it| visit(it as usize));
        }
    }
}
