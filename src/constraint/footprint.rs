//! Boxes round a robot's way, for passing over what is far from it.

use std::ops::Range;

use crate::dynamics::Path;
use crate::geometry::box_index::{BoxIndex, EVERYWHERE, Edges, NOWHERE, are_near, union};
use crate::problem::Robot;
use crate::tube::Tube;

/// Steps that share one box, and stretches that share one index of all robots.
const STRETCH: usize = 8;
const EPOCH: usize = 4;

/// Among fewer robots, an index costs more than it saves.
const CROWD: usize = 64;

#[derive(Debug, Clone, Default)]
pub(crate) struct Footprint {
    pub places: Vec<[f64; 3]>,
    /// What body and tube cover from the start of each stretch to that of the next. None without a body.
    boxes: Vec<Edges>,
}

/// Things that a robot comes near, each with a stretch of steps in which it does, in order.
#[derive(Debug)]
pub(crate) struct Neighbours {
    pairs: Vec<(usize, usize)>,
    steps: usize,
}

/// Where all robots are, epoch by epoch.
#[derive(Debug, Default)]
pub(crate) struct Census(Vec<BoxIndex>);

impl Footprint {
    pub fn update(&mut self, robot: &Robot, path: &Path, tube: &Tube) {
        let steps = path.steps();
        self.places.clear();
        self.places.extend(robot.system.places(path));
        self.boxes.clear();
        for first in (0..=steps)
            .step_by(STRETCH)
            .filter(|_| robot.system.has_body())
        {
            let sag = |t: usize| tube.arcs.size(t, &robot.system.position);
            let end = steps.min(first + STRETCH);
            let sags: f64 = (first..end).map(sag).sum();
            let (mut edges, mut sum) = (NOWHERE, 0.0);
            for t in first..=end {
                let ([x, y, _], r) = (self.places[t], robot.radius + tube.radii[t] + sags);
                edges = union(edges, [x - r, y - r, x + r, y + r]);
                sum += x + y + r;
            }
            // A NaN would get lost in the least and the most.
            self.boxes
                .push(if sum.is_finite() { edges } else { EVERYWHERE });
        }
    }

    fn neighbours(&self, mut pairs: Vec<(usize, usize)>) -> Neighbours {
        pairs.sort_unstable();
        Neighbours {
            pairs,
            steps: self.places.len() - 1,
        }
    }

    /// The items of an index that it may come within `gap` of.
    pub fn visits(&self, index: &BoxIndex, gap: f64) -> Neighbours {
        let mut pairs = Vec::new();
        for (stretch, &edges) in self.boxes.iter().enumerate() {
            index.near(edges, gap, |item| pairs.push((item, stretch)));
        }
        self.neighbours(pairs)
    }

    /// Those of so many robots that it may come near. `other` gives a robot's footprint and the gap
    /// that counts as near, which is at most `widest`; or `None` to pass over it.
    pub fn meetings<'a>(
        &self,
        (census, count): (&Census, usize),
        widest: f64,
        other: impl Fn(usize) -> Option<(&'a Self, f64)>,
    ) -> Neighbours {
        let mut pairs = Vec::new();
        let mut compare = |robot: usize, stretches: Range<usize>| {
            let Some((other, gap)) = other(robot).filter(|it| !it.0.boxes.is_empty()) else {
                return;
            };
            let near = |&k: &usize| are_near(self.boxes[k], other.boxes[k], gap);
            pairs.extend(stretches.filter(near).map(|stretch| (robot, stretch)));
        };
        if census.0.is_empty() {
            (0..count).for_each(|robot| compare(robot, 0..self.boxes.len()));
        }
        for (epoch, index) in census.0.iter().enumerate() {
            index.near(self.cover(epoch), widest, |robot| {
                compare(robot, self.stretches(epoch))
            });
        }
        self.neighbours(pairs)
    }

    fn stretches(&self, epoch: usize) -> Range<usize> {
        let [first, end] = [epoch, epoch + 1].map(|it| self.boxes.len().min(it * EPOCH));
        first..end
    }

    fn cover(&self, epoch: usize) -> Edges {
        self.boxes[self.stretches(epoch)]
            .iter()
            .copied()
            .fold(NOWHERE, union)
    }
}

impl Census {
    /// That of robots which are gone through one by one.
    pub const NONE: &Self = &Self(Vec::new());

    pub fn new<'a>(footprints: impl ExactSizeIterator<Item = &'a Footprint> + Clone) -> Self {
        let first = footprints
            .clone()
            .next()
            .filter(|_| footprints.len() >= CROWD);
        let epochs = first.map_or(0, |it| it.places.len().div_ceil(EPOCH * STRETCH));
        let index = |epoch| BoxIndex::new(footprints.clone().map(|it| it.cover(epoch)));
        Self((0..epochs).map(index).collect())
    }
}

impl Neighbours {
    /// Each neighbour, with the steps at which it is near or comes near before the next.
    pub fn each(&self) -> impl Iterator<Item = (usize, Steps<'_>)> {
        let runs = self.pairs.chunk_by(|a, b| a.0 == b.0);
        runs.map(|run| {
            (
                run[0].0,
                Steps {
                    stretch: 0..0,
                    later: run.iter(),
                    last: self.steps,
                },
            )
        })
    }
}

/// The steps of some stretches.
#[derive(Clone)]
pub(crate) struct Steps<'a> {
    stretch: Range<usize>,
    later: std::slice::Iter<'a, (usize, usize)>,
    last: usize,
}

impl Iterator for Steps<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.stretch.is_empty() {
            let first = self.later.next()?.1 * STRETCH;
            self.stretch = first..(first + STRETCH).min(self.last + 1);
        }
        self.stretch.next()
    }
}
