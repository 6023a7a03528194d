//! Obstacles as convex parts that may move.

use super::motion::{Motion, later_sweeps};
use crate::Scenario;
use crate::geometry::box_index::{BoxIndex, EVERYWHERE, Edges};
use crate::geometry::separation::extreme;
use crate::geometry::volume::{Plane, Volume};
use crate::geometry::{
    DISTANCE_ROUNDING, Place, Point, between, difference, direction, distance, dot, ground,
    nearest_share, raised, rightward, squared_distance, turned,
};
use crate::scenario::{Keyframe, Lane, Obstacle};
use rustc_hash::FxHashSet;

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
    /// What it is in space, if it is no pillar. All else here is then its outline from above.
    pub volume: Option<Box<Volume>>,
    /// `None` if it is always where it is drawn.
    pub(super) motion: Option<Box<Motion>>,
    /// What it sweeps after the last step, as parts that stand still. Only in a plan that ends at rest.
    pub later: Vec<Part>,
}

/// Parts, with an index of their boxes. It reads as the list of them.
#[derive(Debug)]
pub(crate) struct Barrier {
    parts: Vec<Part>,
    pub index: BoxIndex,
    pub has_volumes: bool,
}

impl Barrier {
    pub fn new(parts: Vec<Part>) -> Self {
        Self {
            index: BoxIndex::new(parts.iter().map(|part| part.edges)),
            has_volumes: parts.iter().any(|part| part.volume.is_some()),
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
    /// As flyers meet them, or else as ground robots of this `height` do.
    pub(super) fn all(scenario: &Scenario, height: Option<f64>) -> Vec<Self> {
        let mut parts = Vec::new();
        for (index, obstacle) in scenario.obstacles.iter().enumerate() {
            let rounding = DISTANCE_ROUNDING * magnitude(obstacle, scenario);
            let (outlines, radius) = match height.filter(|_| obstacle.has_height()) {
                Some(height) => obstacle.section(height, rounding),
                None => {
                    let (outlines, radius) = obstacle.convex();
                    (outlines, radius + rounding)
                }
            };
            for corners in outlines {
                let volume = (height.is_none()).then(|| obstacle.volume(&corners, rounding));
                let part = Self {
                    volume: volume.flatten().map(Box::new),
                    ..Self::new(index, corners, radius)
                };
                parts.push(part.moving(obstacle, scenario));
            }
        }
        parts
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
        // A lane that is written out lap after lap has each stretch many times.
        let (walls, mut seen) = (lane.walls(), FxHashSet::default());
        let is_new =
            |ends: &&[Point]| seen.insert([ends[0], ends[1]].map(|at| at.map(f64::to_bits)));
        walls
            .iter()
            .flat_map(|wall| wall.windows(2))
            .filter(is_new)
            .map(stretch)
            .collect()
    }

    pub(super) fn new(obstacle: usize, corners: Vec<Point>, radius: f64) -> Self {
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
            volume: None,
            motion: None,
            later: Vec::new(),
            corners,
        }
    }

    fn moving(mut self, obstacle: &Obstacle, scenario: &Scenario) -> Self {
        if obstacle.is_fixed() {
            return self;
        }
        if !obstacle.path().is_empty() {
            self.edges = EVERYWHERE;
        }
        self.motion = Some(Motion::new(obstacle, &self.corners, scenario).into());
        if scenario.end_at_rest {
            let sweeps = later_sweeps(obstacle, &self.corners, scenario).into_iter();
            self.later = sweeps
                .map(|(corners, bulge)| {
                    let radius = self.radius + bulge;
                    let prism =
                        |it: &Volume| Volume::prism(corners.clone(), radius, it.bounds[2]).into();
                    Self {
                        volume: self.volume.as_deref().map(prism),
                        ..Self::new(self.obstacle, corners, radius)
                    }
                })
                .collect();
        }
        self
    }

    /// Whether it moves, appears or leaves.
    pub fn moves(&self) -> bool {
        self.motion.is_some()
    }

    /// Whether it is always there and never turns, so that [`Self::relative`] says all about it.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.motion.as_ref().is_none_or(|it| it.is_plain)
    }

    /// Whether it counts in the step from `t`, or at that step where clearance holds only there.
    #[inline(always)]
    pub fn exists(&self, t: usize) -> bool {
        self.motion.as_ref().is_none_or(|it| it.steps.contains(&t))
    }

    /// A point at step `t`, as a part that does not turn would see it at rest.
    #[inline(always)]
    pub fn relative(&self, point: Point, t: usize) -> Point {
        self.motion
            .as_ref()
            .map_or(point, |it| difference(point, it.offsets[t]))
    }

    pub fn turns(&self) -> bool {
        self.motion
            .as_ref()
            .is_some_and(|it| !it.facings.is_empty())
    }

    /// A vector, turned as the part is at step `t`.
    #[inline(always)]
    pub fn turned(&self, [x, y, z]: Place, t: usize) -> Place {
        raised(self.facing(t).map_or([x, y], |it| turned([x, y], it)), z)
    }

    /// The other way.
    #[inline(always)]
    pub fn unturned(&self, level: Point, z: f64, t: usize) -> Place {
        let back = |[cosine, sine]: Point| turned(level, [cosine, -sine]);
        raised(self.facing(t).map_or(level, back), z)
    }

    #[inline(always)]
    fn facing(&self, t: usize) -> Option<Point> {
        self.motion.as_ref()?.facings.get(t).copied()
    }

    /// Whether any of it lies between two heights.
    pub fn reaches_into(&self, [low, high]: [f64; 2]) -> bool {
        (self.volume.as_ref()).is_none_or(|it| it.bounds[2][0] < high && low < it.bounds[2][1])
    }

    /// [`Self::separate`] in space.
    pub fn plane(&self, a: Place, b: Place) -> Plane {
        match &self.volume {
            Some(volume) => volume.separate(a, b),
            None => self.upright_plane(a, b),
        }
    }

    /// The same, as if it were a pillar.
    #[inline(always)]
    pub fn upright_plane(&self, a: Place, b: Place) -> Plane {
        let SegmentGap { normal, share, gap } = self.separate(ground(a), ground(b));
        Plane {
            normal: raised(normal, 0.0),
            share,
            gap,
        }
    }

    /// Where one of its points is at step `t`.
    #[inline(always)]
    pub fn placed(&self, point: Point, t: usize) -> Point {
        self.motion.as_ref().map_or(point, |it| it.placed(point, t))
    }

    /// How far any of its points strays from a straight line in the step from `t`.
    pub fn sway(&self, t: usize) -> f64 {
        self.motion
            .as_ref()
            .and_then(|it| it.sway.get(t).copied())
            .unwrap_or(0.0)
    }

    /// How much more than its `radius` it reaches at step `t`. That is convex in time.
    #[inline(always)]
    pub fn growth(&self, t: usize) -> f64 {
        self.motion
            .as_ref()
            .and_then(|it| it.growth.get(t).copied())
            .unwrap_or(0.0)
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
    let (corners, radius) = obstacle.outline();
    // A solid's outline and sections are worked out from its points, and so are rounded too.
    let solid = match obstacle.has_height() {
        true => 100.0 * (size(obstacle.heights()) + corners.iter().copied().map(size).sum::<f64>()),
        false => 0.0,
    };
    let drawn = corners.into_iter().map(size).fold(0.0, f64::max);
    let (path, horizon) = (obstacle.path(), scenario.steps as f64 * scenario.dt);
    let shift = path.iter().map(|key| size(key.offset)).fold(0.0, f64::max);
    // A step's time is rounded too, and the obstacle moves meanwhile.
    let speed = |leg: &[Keyframe]| {
        (size(difference(leg[1].offset, leg[0].offset)) + drawn * (leg[1].turn - leg[0].turn).abs())
            / (leg[1].time - leg[0].time)
    };
    let turns = path.iter().map(|key| key.turn.abs()).fold(0.0, f64::max);
    radius
        + (drawn * (1.0 + 4.0 * turns.ceil())
            + 2.0 * shift
            + horizon * path.windows(2).map(speed).fold(0.0, f64::max))
        + solid
}
