//! Where a robot stands, as the search sees it, and how that changes over time.

use serde::{Deserialize, Serialize};

use crate::geometry::{Place, Point, between, raised};

/// Angles are not wrapped.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pose {
    pub at: Point,
    pub heading: f64,
    /// The state that follows from driving, such as a trailer's hitch.
    pub joint: f64,
    pub height: f64,
}

impl Pose {
    pub fn place(self) -> Place {
        raised(self.at, self.height)
    }

    pub fn towards(self, other: Self, share: f64) -> Self {
        let [height, heading, joint] = between(
            [self.height, self.heading, self.joint],
            [other.height, other.heading, other.joint],
            share,
        );
        Self {
            at: between(self.at, other.at, share),
            height,
            heading,
            joint,
        }
    }
}

/// The pose that a robot is to end in; an angle that is `None` is free.
#[derive(Debug, Clone, Copy)]
pub(super) struct Destination {
    pub at: Point,
    pub height: f64,
    pub heading: Option<f64>,
    pub joint: Option<f64>,
}

impl Destination {
    /// With every angle free.
    pub fn anyhow([x, y, height]: Place) -> Self {
        Self {
            at: [x, y],
            height,
            heading: None,
            joint: None,
        }
    }

    pub fn place(self) -> Place {
        raised(self.at, self.height)
    }
}

/// Poses at times, with steady motion between them.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Track {
    pub knots: Vec<(f64, Pose)>,
    /// When the task is done, of a robot that drives on. Otherwise the last pose is held for ever.
    pub done: Option<f64>,
}

impl Track {
    pub fn new(knots: Vec<(f64, Pose)>) -> Self {
        Self { knots, done: None }
    }

    pub fn duration(&self) -> f64 {
        self.done.unwrap_or(self.knots[self.knots.len() - 1].0)
    }

    pub fn end(&self) -> Pose {
        self.knots[self.knots.len() - 1].1
    }

    pub fn at(&self, time: f64) -> Pose {
        let next = self.knots.partition_point(|knot| knot.0 <= time);
        match (
            next.checked_sub(1).map(|k| self.knots[k]),
            self.knots.get(next),
        ) {
            (Some((early, from)), Some(&(late, to))) => {
                from.towards(to, (time - early) / (late - early))
            }
            (Some(_), None) => self.end(),
            (None, _) => self.knots[0].1,
        }
    }

    /// Has a track that was found in the plane climb steadily to a `height`, from a time on and at no more than a `rate`.
    pub fn climb(&mut self, height: f64, from: f64, rate: f64) {
        let (start, last) = (self.knots[0].1.height, self.knots[self.knots.len() - 1]);
        if height == start {
            return;
        }
        let until = self.duration().max(from + (height - start).abs() / rate);
        if until > last.0 && self.done.is_none() {
            self.knots.push((until, last.1));
        }
        let next = self.knots.partition_point(|knot| knot.0 <= from);
        self.knots.insert(next.max(1), (from, self.at(from)));
        for (time, pose) in &mut self.knots {
            // A track of no duration gives 0 / 0, which `max` takes as 0.
            let share = ((*time - from) / (until - from)).max(0.0);
            pose.height = start + (height - start) * share.min(1.0);
        }
    }

    /// The mean pose over a `window` of time, which turns jumps of speed into ramps.
    pub fn around(&self, time: f64, window: f64) -> Pose {
        let (early, late) = (time - 0.5 * window, time + 0.5 * window);
        let first = self.knots.partition_point(|knot| knot.0 <= early);
        let inner = self.knots[first..]
            .iter()
            .map(|knot| knot.0)
            .take_while(|&it| it < late);
        let (mut mean, mut done) = (self.at(early), early);
        for until in inner.chain([late]) {
            if until > done {
                mean = mean.towards(
                    self.at(done.midpoint(until)),
                    (until - done) / (until - early),
                );
                done = until;
            }
        }
        mean
    }

    /// Each stretch of steady motion: its two times and its two poses. The last never ends, unless it drives on.
    pub fn legs(&self) -> impl Iterator<Item = ([f64; 2], [Pose; 2])> {
        let moves = self.knots.windows(2).filter(|leg| leg[1].0 > leg[0].0);
        let rest = ([self.duration(), f64::INFINITY], [self.end(); 2]);
        moves
            .map(|leg| ([leg[0].0, leg[1].0], [leg[0].1, leg[1].1]))
            .chain(self.done.is_none().then_some(rest))
    }
}
