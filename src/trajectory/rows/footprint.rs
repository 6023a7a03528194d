//! Boxes round a robot's way, for leaving out the rows of far things.

use std::ops::Range;

use crate::dynamics::Path;
use crate::problem::Robot;
use crate::tube::Tube;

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
    pub fn update(&mut self, robot: &Robot, path: &Path, tube: &Tube) {
        let steps = path.steps();
        self.places.clear();
        self.places.extend(robot.system.places(path));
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
