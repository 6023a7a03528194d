//! A long tube in time and memory that are linear in its steps: the newest columns of Φ are exact,
//! and the older ones are in the [`Tail`]. Of each step, only the rows that constraints combine are
//! kept; along any other axis, its bound serves.

use std::ops::Range;

use super::tail::{Tail, add_scaled};
use super::{ClosedLoop, Disturbance};
use crate::dynamics::Path;
use crate::limits;
use crate::plan::{Band, Triangle};
use crate::problem::{Problem, Robot};
use crate::simd::{LANES, Lanes, Simd};

/// The blocks of exact columns, the newest of which is still filling. A delay adds to them.
const BLOCKS: usize = 3;

#[derive(Debug)]
pub(super) struct Window {
    pub tail: Tail,
    /// The components whose rows are kept.
    kept: Vec<usize>,
    /// Those rows of the exact columns for each source, and of the tail's carrier.
    pub responses: Vec<Triangle>,
    carriers: Vec<f64>,
    /// The tail's shapes at each checkpoint, and where each [`LANES`] steps find theirs.
    shapes: Vec<Lanes>,
    spans: Vec<Range<usize>>,
    /// Along each axis of each stage, the sum of the squares of the columns' noise.
    pub variances: Path,
}

/// The components of a stage that some constraint combines with others.
pub(crate) fn combined_components(problem: &Problem, robot: &Robot) -> Vec<usize> {
    let (system, linked) = (&*robot.system, problem.is_linked(robot.index));
    let is_combined = |k: &usize| {
        system.position.contains(k)
            || (robot.shaped && robot.pieces.iter().any(|piece| piece.angles.contains(k)))
            || system.inequalities.iter().any(|it| it.reads.contains(k))
            || linked
            || problem.is_correlated()
    };
    (0..system.width()).filter(is_combined).collect()
}

/// How many blocks of a robot's columns are exact. Each must have been measured before it leaves.
pub(crate) fn exact_blocks(robot: &Robot) -> usize {
    BLOCKS
        + robot
            .sensor
            .as_ref()
            .map_or(0, |sensor| sensor.delay / LANES)
}

impl Window {
    /// For so many `sources`, in the memory of an `old` one.
    pub fn new(closed_loop: ClosedLoop, sources: usize, old: Option<Box<Self>>) -> Self {
        let ClosedLoop { problem, robot, .. } = closed_loop;
        let (kept, (n, m)) = (combined_components(problem, robot), robot.system.shape());
        let (mut responses, mut carriers, mut shapes) = old
            .map(|it| (it.responses, it.carriers, it.shapes))
            .unwrap_or_default();
        let band = Band {
            blocks: exact_blocks(robot),
            rolling: false,
        };
        responses.resize_with(sources, Triangle::default);
        for response in &mut responses {
            response.reshape(problem.steps + 1, kept.len() * n, Some(band));
        }
        let tail = Tail::new(closed_loop);
        carriers.clear();
        carriers.reserve_exact((problem.steps + 1) * kept.len() * tail.space.dimension());
        shapes.clear();
        Self {
            tail,
            kept,
            responses,
            carriers,
            shapes,
            spans: Vec::new(),
            variances: Path::zeros(n, m, problem.steps),
        }
    }

    /// Keeps step `t` of each of the `sources` and of the tail.
    pub fn record<'a>(
        &mut self,
        t: usize,
        sources: impl Iterator<Item = (&'a Triangle, &'a Disturbance)>,
    ) {
        let n = self.variances.n;
        for (kept, (response, _)) in self.responses.iter_mut().zip(sources) {
            for block in response.blocks(t) {
                for (row, &k) in kept.block_mut(t, block).chunks_exact_mut(n).zip(&self.kept) {
                    row.copy_from_slice(&response.block(t, block)[k * n..][..n]);
                }
            }
        }
        for &k in &self.kept {
            self.carriers.extend_from_slice(self.tail.row(k));
        }
        if t.is_multiple_of(LANES) {
            self.spans
                .push(self.shapes.len()..self.shapes.len() + self.tail.shapes.len());
            self.shapes.extend_from_slice(&self.tail.shapes);
        }
    }

    /// Where the row of component `k` is among those that are kept.
    #[inline(always)]
    pub fn slot(&self, k: usize) -> Option<usize> {
        self.kept.iter().position(|&kept| kept == k)
    }

    /// Those components of `c` that are kept, each by its slot.
    pub fn slots(&self, c: &[(usize, f64)]) -> Vec<(usize, f64)> {
        let kept = |&(k, factor): &(usize, f64)| Some((self.slot(k)?, factor));
        c.iter().filter_map(kept).collect()
    }

    /// How far the tail reaches at step `t`, along those components of `c` that are kept.
    #[inline(always)]
    pub fn tail_reach<S: Simd>(&self, simd: S, t: usize, c: &[(usize, f64)]) -> f64 {
        let d = self.tail.space.dimension();
        let (rows, pulled) = (
            &self.carriers[t * self.kept.len() * d..],
            &mut [0.0; 2 * limits::STATES][..d],
        );
        for &(k, factor) in c {
            if let Some(slot) = self.slot(k) {
                add_scaled(pulled, factor, &rows[slot * d..]);
            }
        }
        self.tail
            .space
            .reach(simd, &self.shapes[self.spans[t / LANES].clone()], pulled)
    }
}
