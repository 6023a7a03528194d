//! Obstacles as convex parts that may move.

use crate::Scenario;
use crate::geometry::box_index::{BoxIndex, EVERYWHERE, Edges};
use crate::geometry::separation::extreme;
use crate::geometry::{
    DISTANCE_ROUNDING, Point, between, difference, direction, distance, dot, nearest_share,
    rightward, squared_distance,
};
use crate::scenario::{Keyframe, Lane, Obstacle};

/// The points within `radius` of a convex polygon; a circle has one corner.
#[derive(Debug, Clone)]
pub(crate) struct Part {
    /// Index of the scenario's obstacle.
    pub obstacle: usize,
    pub corners: Vec<Point>,
    /// It includes an allowance for the rounding in the obstacle's own coordinates.
    pub radius: f64,
    /// Each edge's outward normal, and the part's support along it.
    faces: Vec<(Point, f64)>,
    /// A disc that holds the part at rest.
    pub centre: Point,
    pub extent: f64,
    /// A box that always holds it.
    pub edges: Edges,
    /// Its shift at each step; empty if it never moves.
    offsets: Vec<Point>,
    /// How far it strays in each step from the straight line between those shifts.
    sway: Vec<f64>,
    /// Its shift at the last step and at each keyframe after it; empty if there is none.
    pub later: Vec<Point>,
}

/// Parts, with an index of their boxes. It reads as the list of them.
#[derive(Debug)]
pub(crate) struct Barrier {
    parts: Vec<Part>,
    pub index: BoxIndex,
}

impl Barrier {
    pub(super) fn new(parts: Vec<Part>) -> Self {
        Self {
            index: BoxIndex::new(parts.iter().map(|part| part.edges)),
            parts,
        }
    }
}

impl std::ops::Deref for Barrier {
    type Target = [Part];

    fn deref(&self) -> &[Part] {
        &self.parts
    }
}

/// A direction that parts a segment from an obstacle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SegmentGap {
    /// A unit vector that points away from the obstacle.
    pub normal: Point,
    /// Where along the segment the two are closest, from 0 to 1.
    pub share: f64,
    /// The room between them along the normal; negative if they overlap.
    pub gap: f64,
}

impl Part {
    pub(super) fn all(scenario: &Scenario) -> Vec<Self> {
        let parts = scenario
            .obstacles
            .iter()
            .enumerate()
            .flat_map(|(index, obstacle)| {
                let (outlines, radius) = obstacle.convex();
                let radius = radius + DISTANCE_ROUNDING * (radius + magnitude(obstacle, scenario));
                let part =
                    move |corners| Self::new(index, corners, radius).moving(obstacle, scenario);
                outlines.into_iter().map(part)
            });
        parts.collect()
    }

    /// The stretches of a lane's walls, which are grown by the rounding in working out their ends.
    pub(super) fn of_lane(lane: &Lane) -> Vec<Self> {
        let stretch = |ends: &[Point]| {
            let size: f64 = ends.iter().flatten().map(|it| it.abs()).sum();
            Self::new(
                0,
                ends.to_vec(),
                100.0 * DISTANCE_ROUNDING * (size + lane.width.unwrap_or(0.0)),
            )
        };
        lane.walls()
            .iter()
            .flat_map(|wall| wall.windows(2).map(stretch))
            .collect()
    }

    fn new(obstacle: usize, corners: Vec<Point>, radius: f64) -> Self {
        let edges = corners.iter().zip(corners.iter().cycle().skip(1));
        let normals = edges.filter_map(|(&a, &b)| direction(rightward(difference(b, a))));
        let count = corners.len() as f64;
        let centre = [0, 1].map(|axis| corners.iter().map(|c| c[axis]).sum::<f64>() / count);
        let farthest = corners
            .iter()
            .map(|&c| distance(c, centre))
            .fold(0.0, f64::max);
        let edge = |axis: usize, sign: f64| {
            let reaches = corners.iter().map(|corner| sign * corner[axis] + radius);
            sign * reaches.fold(f64::MIN, f64::max)
        };
        Self {
            obstacle,
            radius,
            faces: normals
                .map(|n| (n, dot(n, extreme(&corners, n)) + radius))
                .collect(),
            centre,
            extent: farthest + radius,
            edges: [edge(0, -1.0), edge(1, -1.0), edge(0, 1.0), edge(1, 1.0)],
            offsets: Vec::new(),
            sway: Vec::new(),
            later: Vec::new(),
            corners,
        }
    }

    fn moving(mut self, obstacle: &Obstacle, scenario: &Scenario) -> Self {
        let path = obstacle.path();
        if path.is_empty() {
            return self;
        }
        self.edges = EVERYWHERE;
        let times = (0..=scenario.steps).map(|t| t as f64 * scenario.dt);
        self.offsets = times.map(|time| obstacle.offset(time)).collect();
        self.sway = vec![0.0; scenario.steps];
        for keyframe in path.iter().filter(|keyframe| keyframe.time > 0.0) {
            let steps = keyframe.time / scenario.dt;
            let t = steps as usize;
            if t < scenario.steps {
                let straight = between(self.offsets[t], self.offsets[t + 1], steps.fract());
                self.sway[t] = self.sway[t].max(distance(straight, keyframe.offset));
            } else {
                self.later.push(keyframe.offset);
            }
        }
        if !self.later.is_empty() {
            self.later.insert(0, self.offsets[scenario.steps]);
        }
        self
    }

    pub fn moves(&self) -> bool {
        !self.offsets.is_empty()
    }

    /// A point at step `t`, as the part at rest would see it.
    #[inline(always)]
    pub fn relative(&self, point: Point, t: usize) -> Point {
        self.offsets
            .get(t)
            .map_or(point, |&offset| difference(point, offset))
    }

    /// How far it strays from a straight line in the step from `t`.
    pub fn sway(&self, t: usize) -> f64 {
        self.sway.get(t).copied().unwrap_or(0.0)
    }

    /// The farthest that the part at rest reaches along a unit vector.
    pub fn support(&self, normal: Point) -> f64 {
        dot(normal, extreme(&self.corners, normal)) + self.radius
    }

    /// A lower bound on the gap of [`Self::separate`], from the enclosing disc.
    #[inline(always)]
    pub fn least_gap(&self, a: Point, b: Point) -> f64 {
        let nearest = between(a, b, nearest_share(a, b, self.centre));
        distance(nearest, self.centre) - self.extent
    }

    /// The direction that leaves most room between the part at rest and the segment from `a` to
    /// `b`. A segment through the very middle passes on the right.
    pub fn separate(&self, a: Point, b: Point) -> SegmentGap {
        let gap = |normal, support: f64| dot(normal, a).min(dot(normal, b)) - support;
        let along = |normal, share| SegmentGap {
            normal,
            share,
            gap: gap(normal, self.support(normal)),
        };
        let nearest = |corner| between(a, b, nearest_share(a, b, corner));
        let room = |corner: Point| squared_distance(nearest(corner), corner);
        let closer = |best: Point, &next: &Point| if room(next) < room(best) { next } else { best };
        let corner = self.corners[1..].iter().fold(self.corners[0], closer);
        let side = direction(rightward(difference(b, a)));
        let normal = direction(difference(nearest(corner), corner)).or(side);
        let mut best = along(normal.unwrap_or([1.0, 0.0]), nearest_share(a, b, corner));
        for &(normal, support) in &self.faces {
            let gap = gap(normal, support);
            if gap > best.gap {
                let share = f64::from(dot(normal, b) < dot(normal, a));
                best = SegmentGap { normal, share, gap };
            }
        }
        if best.gap < 0.0 && !self.faces.is_empty() {
            for normal in side.into_iter().flat_map(|[x, y]| [[x, y], [-x, -y]]) {
                let sideways = along(normal, nearest_share(a, b, extreme(&self.corners, normal)));
                if sideways.gap > best.gap {
                    best = sideways;
                }
            }
        }
        best
    }
}

/// The size of the numbers that an obstacle's place is worked out from.
fn magnitude(obstacle: &Obstacle, scenario: &Scenario) -> f64 {
    let size = |[x, y]: Point| x.abs() + y.abs();
    let drawn = match obstacle {
        Obstacle::Circle { center, .. } => size(*center),
        Obstacle::Polygon { points, .. } => points.iter().copied().map(size).fold(0.0, f64::max),
    };
    let (path, horizon) = (obstacle.path(), scenario.steps as f64 * scenario.dt);
    let shift = path.iter().map(|key| size(key.offset)).fold(0.0, f64::max);
    // A step's time is rounded too, and the obstacle moves meanwhile.
    let speed = |leg: &[Keyframe]| {
        size(difference(leg[1].offset, leg[0].offset)) / (leg[1].time - leg[0].time)
    };
    drawn + 2.0 * shift + horizon * path.windows(2).map(speed).fold(0.0, f64::max)
}
