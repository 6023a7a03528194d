//! The shortest way round the obstacles that stand still, by A* on a visibility graph.

use std::f64::consts::{PI, TAU};

use crate::geometry::{bearing_vector, distance, dot, shifted};
use crate::problem::{Part, Problem, Robot};

type Point = [f64; 2];

/// Sides of the polygon that stands for an obstacle grown by the clearance.
const SIDES: usize = 12;

/// Where a robot's centre may go.
pub(super) struct Floor<'a> {
    parts: Vec<&'a Part>,
    /// Low and high along east and north.
    pub bounds: [[f64; 2]; 2],
    /// The least distance from the centre to an obstacle.
    pub clearance: f64,
}

impl<'a> Floor<'a> {
    /// The floor for a robot that keeps `berth` between its body and everything else.
    pub fn new(problem: &'a Problem, robot: &Robot, berth: f64) -> Self {
        let mut bounds = [[f64::NEG_INFINITY, f64::INFINITY]; 2];
        for limit in robot
            .limits
            .iter()
            .filter(|limit| limit.steps.len() > problem.steps)
        {
            if let Some(axis) = robot.system.position[..2]
                .iter()
                .position(|&k| k == limit.component)
            {
                let [low, high] = bounds[axis];
                bounds[axis] = [
                    low.max(limit.bounds[0] + berth),
                    high.min(limit.bounds[1] - berth),
                ];
            }
        }
        let parts = problem.parts.iter().filter(|part| !part.moves()).collect();
        Self {
            parts,
            bounds,
            clearance: robot.radius + berth,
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

    pub fn admits(&self, point: Point) -> bool {
        let inside =
            |axis: usize| (self.bounds[axis][0]..=self.bounds[axis][1]).contains(&point[axis]);
        inside(0) && inside(1) && self.is_clear(point, point, self.clearance)
    }

    /// The corners that a shortest way can turn at.
    fn corners(&self) -> impl Iterator<Item = Point> {
        let around = move |part: &&'a Part| {
            let (part, room) = (
                *part,
                1.01 * (part.radius + self.clearance) / libm::cos(PI / SIDES as f64),
            );
            (0..SIDES).map(move |k| {
                let normal = bearing_vector(TAU * k as f64 / SIDES as f64);
                let farther = |best: Point, &c: &Point| {
                    if dot(normal, c) > dot(normal, best) {
                        c
                    } else {
                        best
                    }
                };
                shifted(
                    part.corners.iter().fold(part.corners[0], farther),
                    room.max(1e-6),
                    normal,
                )
            })
        };
        self.parts
            .iter()
            .flat_map(around)
            .filter(|&corner| self.admits(corner))
    }

    /// The corners of the shortest way from `start` to `goal`, both included.
    pub fn route(&self, start: Point, goal: Point) -> Option<Vec<Point>> {
        let ends = [self.clearance_at(start), self.clearance_at(goal)];
        if self.is_clear(start, goal, ends[0].min(ends[1])) {
            return Some(vec![start, goal]);
        }
        let points: Vec<Point> = [start, goal].into_iter().chain(self.corners()).collect();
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
            if lengths[from].is_infinite() {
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
                    && self.is_clear(points[from], points[to], clearance(from).min(clearance(to)))
                {
                    (lengths[to], parents[to]) = (length, from);
                }
            }
        }
    }
}
