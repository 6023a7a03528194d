//! Distances to the obstacles that stand still and to the arena's edge, by way of a grid of buckets.

use super::pose::Point;
use crate::geometry::{between, dot};
use crate::problem::{Part, Problem, Separation};

/// More makes a query quicker on a large floor, and the grid slower to fill.
const MOST_BUCKETS_ACROSS: f64 = 512.0;

/// Low and high along east and north.
pub(super) type Extent = [[f64; 2]; 2];

pub(super) struct Walls<'a> {
    edges: Vec<(Point, f64)>,
    corner: Point,
    side: f64,
    size: [usize; 2],
    buckets: Vec<Vec<&'a Part>>,
    /// No gap is reported as more than this.
    pub reach: f64,
}

impl<'a> Walls<'a> {
    /// For queries within `extent`.
    pub fn new(problem: &'a Problem, extent: Extent, reach: f64) -> Self {
        let spans = extent.map(|[low, high]| high - low);
        let side = (spans[0].max(spans[1]) / MOST_BUCKETS_ACROSS).max(0.5 * reach);
        let size = spans.map(|span| (span / side) as usize + 1);
        let mut walls = Self {
            edges: problem.walls().collect(),
            corner: extent.map(|span| span[0]),
            side,
            size,
            buckets: vec![Vec::new(); size[0] * size[1]],
            reach,
        };
        for part in problem.parts.iter().filter(|part| !part.moves()) {
            let span = |axis: usize| {
                walls.cell(axis, part.edges[axis] - reach)
                    ..=walls.cell(axis, part.edges[axis + 2] + reach)
            };
            let [columns, rows] = [span(0), span(1)];
            for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
                walls.buckets[y * size[0] + x].push(part);
            }
        }
        walls
    }

    fn cell(&self, axis: usize, value: f64) -> usize {
        (((value - self.corner[axis]) / self.side) as usize).min(self.size[axis] - 1)
    }

    /// The nearest wall to a segment, which must be short beside `reach`.
    pub fn nearest(&self, a: Point, b: Point) -> Separation {
        let mut nearest = Separation {
            normal: [0.0; 2],
            share: 0.0,
            gap: self.reach,
        };
        for &(normal, level) in &self.edges {
            let [at_a, at_b] = [a, b].map(|point| dot(normal, point) - level);
            if at_a.min(at_b) < nearest.gap {
                nearest = Separation {
                    normal,
                    share: f64::from(at_b < at_a),
                    gap: at_a.min(at_b),
                };
            }
        }
        let [x, y] = between(a, b, 0.5);
        for part in &self.buckets[self.cell(1, y) * self.size[0] + self.cell(0, x)] {
            let beside = |axis: usize| {
                (part.edges[axis] - a[axis].max(b[axis]))
                    .max(a[axis].min(b[axis]) - part.edges[axis + 2])
            };
            if beside(0).max(beside(1)) < nearest.gap {
                let found = part.separate(a, b);
                if found.gap < nearest.gap {
                    nearest = found;
                }
            }
        }
        nearest
    }

    pub fn gap(&self, point: Point) -> f64 {
        self.nearest(point, point).gap
    }
}
