//! One robot's plan, as the constraints see it.

use std::ops::Range;

use crate::certificate::Tube;
use crate::dynamics::Path;
use crate::geometry::ground;
use crate::problem::Robot;

#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub robot: &'a Robot,
    pub path: &'a Path,
    pub tube: &'a Tube,
    pub footprint: &'a Footprint,
}

/// A direction in space as components of a stage.
#[derive(Clone, Copy)]
pub(super) struct Components {
    items: [(usize, f64); 3],
    count: usize,
}

impl std::ops::Deref for Components {
    type Target = [(usize, f64)];

    fn deref(&self) -> &Self::Target {
        &self.items[..self.count]
    }
}

impl View<'_> {
    #[inline(always)]
    pub(super) fn place(&self, t: usize) -> [f64; 3] {
        self.footprint.places[t]
    }

    #[inline(always)]
    pub(super) fn ground(&self, t: usize) -> [f64; 2] {
        ground(self.place(t))
    }

    /// A direction in the plane or in space. A ground robot has no component upward.
    #[inline(always)]
    pub(super) fn components(&self, direction: &[f64]) -> Components {
        let mut components = Components {
            items: [(0, 0.0); 3],
            count: 0,
        };
        for (&axis, &factor) in self.robot.system.position.iter().zip(direction) {
            components.items[components.count] = (axis, factor);
            components.count += usize::from(factor != 0.0);
        }
        components
    }

    /// How far the position error can reach in a direction.
    pub(super) fn reach(&self, t: usize, direction: &[f64]) -> f64 {
        let position = &self.robot.system.position;
        match (position.get(2), direction.get(2)) {
            (Some(_), Some(&up)) if up != 0.0 => self.tube.support(t, &self.components(direction)),
            _ => self.tube.planar_support(
                t,
                [position[0], position[1]],
                [direction[0], direction[1]],
            ),
        }
    }

    /// An upper bound on [`Self::reach`] that takes no time.
    #[inline(always)]
    pub(super) fn rough_reach(&self, t: usize, direction: &[f64]) -> f64 {
        let bounds = self.robot.system.place(self.tube.bounds.stage(t));
        direction
            .iter()
            .zip(bounds)
            .map(|(factor, bound)| factor.abs() * bound)
            .sum()
    }
}

/// Steps that share one box.
const STRETCH: usize = 8;

/// Where a robot goes, for discarding far pairs quickly.
#[derive(Debug, Clone, Default)]
pub(crate) struct Footprint {
    pub places: Vec<[f64; 3]>,
    /// West, south, east and north edges of what body and tube cover in each stretch of steps.
    boxes: Vec<[f64; 4]>,
}

impl Footprint {
    pub fn new(robot: &Robot, path: &Path, tube: &Tube) -> Self {
        let mut footprint = Self::default();
        footprint.update(robot, path, tube);
        footprint
    }

    pub fn update(&mut self, robot: &Robot, path: &Path, tube: &Tube) {
        let steps = path.steps();
        self.places.clear();
        self.places
            .extend((0..=steps).map(|t| robot.system.place(path.stage(t))));
        self.boxes.clear();
        for first in (0..=steps).step_by(STRETCH) {
            let mut edges = [f64::MAX, f64::MAX, f64::MIN, f64::MIN];
            for t in first..=steps.min(first + STRETCH) {
                let ([x, y, _], r) = (self.places[t], robot.radius + tube.radii[t]);
                let [west, south, east, north] = edges;
                edges = [
                    west.min(x - r),
                    south.min(y - r),
                    east.max(x + r),
                    north.max(y + r),
                ];
            }
            self.boxes.push(edges);
        }
    }

    /// The stretches of steps in which the robot may come within `gap` of a box that stands still.
    pub fn visits(&self, edges: [f64; 4], gap: f64) -> impl Iterator<Item = Range<usize>> {
        self.stretches_near(std::iter::repeat(edges), gap)
    }

    /// The stretches of steps in which two robots may come within `gap` of each other.
    pub fn meetings(&self, other: &Self, gap: f64) -> impl Iterator<Item = Range<usize>> {
        self.stretches_near(other.boxes.iter().copied(), gap)
    }

    fn stretches_near(
        &self,
        boxes: impl Iterator<Item = [f64; 4]>,
        gap: f64,
    ) -> impl Iterator<Item = Range<usize>> {
        let near = move |(_, (a, b)): &(usize, (&[f64; 4], [f64; 4]))| {
            (a[0] - b[2] < gap) & (b[0] - a[2] < gap) & (a[1] - b[3] < gap) & (b[1] - a[3] < gap)
        };
        let stretch = |(k, _)| k * STRETCH..self.places.len().min((k + 1) * STRETCH);
        self.boxes
            .iter()
            .zip(boxes)
            .enumerate()
            .filter(near)
            .map(stretch)
    }
}
