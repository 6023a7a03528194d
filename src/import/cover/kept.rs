//! The floor that no outline may touch: cells away from the walls, and those in doors.

use std::ops::Range;

use super::nearest::{Cell, Nearest};
use super::{Cells, Leniency};
use crate::geometry::{Point, convex, dot, length};

/// Two walls face each other if the cosine of the angle between the ways to them is below this.
const FACING: f64 = -0.87;
/// An outline that enters a cell by less than this only touches it.
const ROUNDING: f64 = 1e-9;

pub(super) struct KeptFloor {
    width: usize,
    /// For each row, its runs of kept cells from west to east.
    runs: Vec<Vec<Range<u16>>>,
}

impl KeptFloor {
    pub fn new(cells: &Cells, leniency: Leniency) -> Self {
        let kept = match leniency.growth + ROUNDING < 1.0 {
            true => cells.blocked.iter().map(|blocked| !blocked).collect(),
            false => away_from_walls_or_in_doors(cells, leniency),
        };
        let runs = |row: &[bool]| {
            let mut end = 0;
            let runs = row.chunk_by(|a, b| a == b).filter_map(|run| {
                let start = end;
                end += run.len() as u16;
                run[0].then_some(start..end)
            });
            runs.collect()
        };
        Self {
            width: cells.width,
            runs: kept.chunks(cells.width).map(runs).collect(),
        }
    }

    /// Whether a convex outline is on the grid, and enters no kept cell from y = `low` to `high`.
    pub fn is_clear_of(&self, outline: &[Point], [low, high]: [f64; 2]) -> bool {
        let [[west, south], [east, north]] = convex::bounds(outline);
        if west.min(south) < 0.0 || east > self.width as f64 || north > self.runs.len() as f64 {
            return false;
        }
        let rows = entered(low, high);
        let mut spans = vec![[f64::INFINITY, f64::NEG_INFINITY]; rows.len()];
        for [a, b] in convex::edges(outline).filter(|[a, b]| a[1] != b[1]) {
            let (bottom, top) = (a[1].min(b[1]), a[1].max(b[1]));
            let x_at =
                |y: f64| a[0] + (b[0] - a[0]) * (y.clamp(bottom, top) - a[1]) / (b[1] - a[1]);
            for row in entered(bottom.max(low), top.min(high)) {
                let (from, to) = (x_at(row as f64), x_at(row as f64 + 1.0));
                let span = &mut spans[row - rows.start];
                *span = [span[0].min(from).min(to), span[1].max(from).max(to)];
            }
        }
        rows.zip(spans).all(|(row, [from, to])| {
            let (columns, runs) = (entered(from, to), &self.runs[row]);
            let next = runs.partition_point(|run| usize::from(run.end) <= columns.start);
            runs.get(next)
                .is_none_or(|run| usize::from(run.start) >= columns.end)
        })
    }
}

/// The rows or columns that a span enters.
fn entered(from: f64, to: f64) -> Range<usize> {
    (from + ROUNDING).floor() as usize..(to - ROUNDING).ceil() as usize
}

fn away_from_walls_or_in_doors(cells: &Cells, leniency: Leniency) -> Vec<bool> {
    let [width, height] = cells.size();
    let nearest = Nearest::new(cells);
    let mut kept = vec![false; width * height];
    let mut below: Vec<Cell> = Vec::new();
    for y in 0..height {
        let row = nearest.in_row(y);
        for x in (0..width).filter(|&x| !cells.is_blocked([x, y])) {
            let (here, wall) = ([x as i32, y as i32], row[x]);
            kept[y * width + x] |= length(between(here, wall)) > leniency.growth + ROUNDING;
            // In the middle of a gap, the nearest wall jumps from one side to the other.
            let west = x.checked_sub(1).map(|x| ([here[0] - 1, here[1]], row[x]));
            let south = below.get(x).map(|&wall| ([here[0], here[1] - 1], wall));
            for (beside, other) in west.into_iter().chain(south) {
                let gap = length(between(wall, other)) - 1.0;
                let (one_way, other_way) = (between(here, wall), between(beside, other));
                if gap > 2.0 * leniency.growth + ROUNDING
                    && gap <= leniency.door + ROUNDING
                    && dot(one_way, other_way) < FACING * length(one_way) * length(other_way)
                {
                    fill_disc(&mut kept, width, [wall, other]);
                }
            }
        }
        below = row;
    }
    (kept.iter_mut().zip(&cells.blocked)).for_each(|(kept, blocked)| *kept &= !blocked);
    kept
}

/// Marks the cells whose centres lie in the disc that just fits between two cells.
fn fill_disc(kept: &mut [bool], width: usize, [a, b]: [Cell; 2]) {
    let [x, y] = [0, 1].map(|k| f64::from(a[k] + b[k]) / 2.0);
    let radius = (length(between(a, b)) - 1.0) / 2.0;
    let inside = |middle: f64, half: f64, end: usize| {
        let last = ((middle + half - ROUNDING).ceil() as usize).min(end);
        ((middle - half + ROUNDING).ceil() as usize).min(last)..last
    };
    for row in inside(y, radius, kept.len() / width) {
        let half = (radius * radius - (row as f64 - y).powi(2)).sqrt();
        kept[row * width..][inside(x, half, width)].fill(true);
    }
}

fn between(from: Cell, to: Cell) -> Point {
    [0, 1].map(|k| f64::from(to[k] - from[k]))
}
