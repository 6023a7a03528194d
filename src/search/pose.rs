//! Where a robot stands, as the search sees it, and how that changes over time.

use crate::geometry::{Point, between};

/// Angles are not wrapped.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Pose {
    pub at: Point,
    pub heading: f64,
    /// The state that follows from driving, such as a trailer's hitch.
    pub joint: f64,
}

impl Pose {
    pub fn towards(self, other: Self, share: f64) -> Self {
        let [heading, joint] = between(
            [self.heading, self.joint],
            [other.heading, other.joint],
            share,
        );
        Self {
            at: between(self.at, other.at, share),
            heading,
            joint,
        }
    }
}

/// The pose that a robot is to end in; an angle that is `None` is free.
#[derive(Debug, Clone, Copy)]
pub(super) struct Destination {
    pub at: Point,
    pub heading: Option<f64>,
    pub joint: Option<f64>,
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
