//! Distances to the obstacles that stand still, to the arena's edge, and to what binds only one robot: the
//! walls of its lane, and its own constraints on its position.

use crate::dynamics::{Inequality, System};
use crate::geometry::box_index::{BoxIndex, union};
use crate::geometry::{Point, dot};
use crate::geometry::{between, direction, ground, length};
use crate::problem::Robot;
use crate::problem::{Part, Problem, SegmentGap};

/// Low and high along east and north.
pub(super) type Extent = [[f64; 2]; 2];

pub(super) struct Walls<'a> {
    edges: Vec<(Point, f64)>,
    parts: Vec<&'a Part>,
    index: BoxIndex,
    /// The robot whose own `constraints` count.
    robot: Option<&'a Robot>,
    constraints: Vec<&'a Inequality>,
    /// No gap is reported as more than this.
    pub reach: f64,
}

impl<'a> Walls<'a> {
    pub fn new(problem: &'a Problem, robot: Option<&'a Robot>, reach: f64) -> Self {
        let fence = robot.into_iter().flat_map(|it| it.fence.iter());
        let parts: Vec<_> = problem
            .parts
            .iter()
            .filter(|part| !part.moves())
            .chain(fence)
            .collect();
        Self {
            robot,
            constraints: robot.into_iter().flat_map(constraints_on_place).collect(),
            edges: problem.walls().collect(),
            index: BoxIndex::new(parts.iter().map(|part| part.edges)),
            parts,
            reach,
        }
    }

    /// The nearest wall to a disc that moves along a segment.
    pub fn nearest(&self, a: Point, b: Point) -> SegmentGap {
        let mut nearest = self.nearest_solid(a, b);
        if let Some(robot) = self.robot.filter(|_| !self.constraints.is_empty()) {
            for share in [0.0, 0.5, 1.0].into_iter().take(if a == b { 1 } else { 3 }) {
                let own = self.forbidden(between(a, b, share)).map(|it| SegmentGap {
                    share,
                    gap: it.gap + robot.girth,
                    ..it
                });
                nearest = own.filter(|it| it.gap < nearest.gap).unwrap_or(nearest);
            }
        }
        nearest
    }

    /// To first order, how far a position is from breaking an own constraint.
    pub fn forbidden(&self, at: Point) -> Option<SegmentGap> {
        let system = &self.robot?.system;
        let gap = |inequality: &&Inequality| {
            let (value, slopes) = evaluate(inequality, system, at, 0.0);
            let normal = direction(slopes).map_or([1.0, 0.0], |it| it.map(|axis| -axis));
            SegmentGap {
                normal,
                share: 0.0,
                gap: (-value / length(slopes).max(1e-9))
                    .max(-self.reach)
                    .min(self.reach),
            }
        };
        self.constraints
            .iter()
            .map(gap)
            .min_by(|a, b| a.gap.total_cmp(&b.gap))
    }

    pub fn solid_gap(&self, point: Point) -> f64 {
        self.nearest_solid(point, point).gap
    }

    fn nearest_solid(&self, a: Point, b: Point) -> SegmentGap {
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

/// A robot's own constraints that read its place on the floor, and nothing else.
pub(super) fn constraints_on_place(robot: &Robot) -> impl Iterator<Item = &Inequality> {
    let (system, start) = (&robot.system, ground(robot.system.place(&robot.start)));
    system.inequalities.iter().filter(move |it| {
        let is_placed =
            !it.reads.is_empty() && it.reads.iter().all(|k| system.ground_axes().contains(k));
        is_placed
            && [0.37, 137.0]
                .iter()
                .all(|&time| evaluate(it, system, start, time) == evaluate(it, system, start, 0.0))
    })
}

/// Such a constraint's value, and its slopes by east and north.
fn evaluate(inequality: &Inequality, system: &System, at: Point, time: f64) -> (f64, Point) {
    let mut runner = inequality.derivatives.runner::<f64>();
    [0, 1]
        .into_iter()
        .for_each(|axis| *runner.variable(system.position[axis]) = at[axis]);
    *runner.variable(system.width()) = time;
    runner.run();
    let slope = |axis: usize| {
        inequality
            .reads
            .iter()
            .position(|&k| k == system.position[axis])
            .map_or(0.0, |k| *runner.output(1 + k))
    };
    (*runner.output(0), [0, 1].map(slope))
}
