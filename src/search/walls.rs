//! Distances to the obstacles that stand still and to the arena's edge.

use crate::geometry::box_index::{BoxIndex, union};
use crate::geometry::{Point, dot};
use crate::problem::{Part, Problem, SegmentGap};

/// Low and high along east and north.
pub(super) type Extent = [[f64; 2]; 2];

pub(super) struct Walls<'a> {
    edges: Vec<(Point, f64)>,
    parts: Vec<&'a Part>,
    index: BoxIndex,
    /// No gap is reported as more than this.
    pub reach: f64,
}

impl<'a> Walls<'a> {
    pub fn new(problem: &'a Problem, reach: f64) -> Self {
        let parts: Vec<_> = problem.parts.iter().filter(|part| !part.moves()).collect();
        Self {
            edges: problem.walls().collect(),
            index: BoxIndex::new(parts.iter().map(|part| part.edges)),
            parts,
            reach,
        }
    }

    /// The nearest wall to a segment.
    pub fn nearest(&self, a: Point, b: Point) -> SegmentGap {
        let mut nearest = SegmentGap {
            normal: [0.0; 2],
            share: 0.0,
            gap: self.reach,
        };
        for &(normal, level) in &self.edges {
            let [at_a, at_b] = [a, b].map(|point| dot(normal, point) - level);
            if at_a.min(at_b) < nearest.gap {
                nearest = SegmentGap {
                    normal,
                    share: f64::from(at_b < at_a),
                    gap: at_a.min(at_b),
                };
            }
        }
        let [from, to] = [a, b].map(|[x, y]| [x, y, x, y]);
        self.index
            .near(union(from, to), nearest.gap.max(1e-9), |k| {
                let found = self.parts[k].separate(a, b);
                if found.gap < nearest.gap {
                    nearest = found;
                }
            });
        nearest
    }

    pub fn gap(&self, point: Point) -> f64 {
        self.nearest(point, point).gap
    }
}
