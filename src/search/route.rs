//! The shortest way round the obstacles that stand still, by A* on a visibility graph.

use std::f64::consts::TAU;

use super::walls::Storey;
use crate::dynamics::wrap_angle;
use crate::geometry::{
    Point, bearing, bearing_vector, between, difference, distance, dot, rightward, shifted,
};
use crate::halt::Halt;
use crate::problem::{Part, Problem, Robot};
use crate::tuning::search::{LARGEST_TURN, MOST_CORNERS};

/// Where a robot's centre may go.
pub(super) struct Floor<'a> {
    parts: Vec<&'a Part>,
    halt: &'a Halt,
    /// Low and high along east and north.
    pub bounds: [[f64; 2]; 2],
    /// The least distance from the centre to an obstacle.
    pub clearance: f64,
}

impl<'a> Floor<'a> {
    /// The floor for a robot that keeps `margin` between its body and everything else.
    pub fn new(problem: &'a Problem, robot: &Robot, margin: f64) -> Self {
        let mut bounds = [[f64::NEG_INFINITY, f64::INFINITY]; 2];
        for limit in robot
            .limits
            .iter()
            .filter(|limit| limit.steps.len() > problem.steps)
        {
            if let Some(axis) = robot
                .system
                .ground_axes()
                .iter()
                .position(|&k| k == limit.component)
            {
                let [low, high] = bounds[axis];
                bounds[axis] = [
                    low.max(limit.bounds[0] + margin),
                    high.min(limit.bounds[1] - margin),
                ];
            }
        }
        let parts = Storey::flat(problem, robot).parts(problem).collect();
        Self {
            parts,
            halt: &problem.halt,
            bounds,
            clearance: robot.radius + margin,
        }
    }

    /// Whether a segment keeps `clearance` from the obstacles.
    pub fn is_clear(&self, a: Point, b: Point, clearance: f64) -> bool {
        let clear = |part: &&Part| {
            part.least_gap(a, b) >= clearance || part.separate(a, b).gap >= clearance
        };
        self.parts.iter().all(clear)
    }

    /// The clearance, or as much of it as a point has. Starts and goals may be near a wall.
    pub fn clearance_at(&self, point: Point) -> f64 {
        let gaps = self
            .parts
            .iter()
            .map(|part| part.separate(point, point).gap - 1e-9);
        gaps.fold(self.clearance, f64::min)
    }

    fn admits(&self, point: Point) -> bool {
        let inside =
            |axis: usize| (self.bounds[axis][0]..=self.bounds[axis][1]).contains(&point[axis]);
        inside(0) && inside(1) && self.is_clear(point, point, self.clearance)
    }

    /// The corners that a shortest way can turn at: those of a polygon round each grown part.
    fn corners(&self, start: Point, goal: Point) -> Vec<Point> {
        let mut found = Vec::new();
        for part in &self.parts {
            let count = part.corners.len();
            let outward = |k: usize| {
                bearing(rightward(difference(
                    part.corners[(k + 1) % count],
                    part.corners[k],
                )))
            };
            for (k, &corner) in part.corners.iter().enumerate() {
                let first = outward((k + count - 1) % count);
                let arc = if count == 1 {
                    TAU
                } else {
                    wrap_angle(outward(k) - first).abs()
                };
                let turns = (arc / LARGEST_TURN - 1e-9).ceil().max(1.0);
                let room =
                    (1.01 * (part.radius + self.clearance) + 1e-6) / libm::cos(0.5 * arc / turns);
                let angles =
                    (0..turns as usize).map(|turn| first + arc * (turn as f64 + 0.5) / turns);
                found.extend(angles.map(|angle| shifted(corner, room, bearing_vector(angle))));
            }
        }
        let detour = |corner: &Point| distance(start, *corner) + distance(*corner, goal);
        found.sort_by(|a, b| detour(a).total_cmp(&detour(b)));
        found.truncate(MOST_CORNERS);
        found.retain(|&corner| self.admits(corner));
        found
    }

    /// Two points of the ray that cuts a `route` at its first bend, from the part that it bends round.
    pub fn ray_across(&self, route: &[Point]) -> Option<[Point; 2]> {
        let bend = *route[1..route.len() - 1].first()?;
        let gap = |part: &&&Part| part.separate(bend, bend).gap;
        Some([
            self.parts
                .iter()
                .min_by(|a, b| gap(a).total_cmp(&gap(b)))?
                .centre,
            bend,
        ])
    }

    /// The corners of the shortest way from `start` to `goal`, both included, that crosses no `shunned` ray.
    pub fn route(
        &self,
        start: Point,
        goal: Point,
        shunned: Option<[Point; 2]>,
    ) -> Option<Vec<Point>> {
        let ends = [self.clearance_at(start), self.clearance_at(goal)];
        if self.is_clear(start, goal, ends[0].min(ends[1])) {
            return Some(vec![start, goal]);
        }
        let points: Vec<Point> = [start, goal]
            .into_iter()
            .chain(self.corners(start, goal))
            .collect();
        let clearance = |index: usize| ends.get(index).copied().unwrap_or(self.clearance);
        let mut lengths = vec![f64::INFINITY; points.len()];
        let mut parents = vec![0; points.len()];
        let mut open: Vec<usize> = (0..points.len()).collect();
        lengths[0] = 0.0;
        loop {
            let estimate = |index: usize| lengths[index] + distance(points[index], goal);
            let nearest =
                (0..open.len()).min_by(|&a, &b| estimate(open[a]).total_cmp(&estimate(open[b])))?;
            let from = open.swap_remove(nearest);
            if lengths[from].is_infinite() || self.halt.is_overdue() {
                return None;
            }
            if from == 1 {
                let back =
                    std::iter::successors(Some(1), |&index| (index != 0).then(|| parents[index]));
                let mut route: Vec<Point> = back.map(|index| points[index]).collect();
                route.reverse();
                return Some(route);
            }
            for &to in &open {
                let length = lengths[from] + distance(points[from], points[to]);
                if length < lengths[to]
                    && !shunned.is_some_and(|ray| crosses(ray, points[from], points[to]))
                    && self.is_clear(points[from], points[to], clearance(from).min(clearance(to)))
                {
                    (lengths[to], parents[to]) = (length, from);
                }
            }
        }
    }
}

/// Whether the segment from `a` to `b` meets the ray from `origin` through another point.
fn crosses([origin, through]: [Point; 2], a: Point, b: Point) -> bool {
    let along = difference(through, origin);
    let [first, last] = [a, b].map(|it| dot(difference(it, origin), rightward(along)));
    first * last <= 0.0
        && dot(
            difference(between(a, b, first / (first - last)), origin),
            along,
        ) >= 0.0
}
