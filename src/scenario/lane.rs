//! A reference path, and where a point is along and beside it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::geometry::{
    Point, between, difference, direction, distance, dot, nearest_share, rightward, shifted,
};

/// What a cost may call a robot's progress along its lane and its offset to the left, in metres.
pub(crate) const LANE_NAMES: [&str; 2] = ["lane_progress", "lane_offset"];

/// Far inside a bend the cross-sections meet. One stretch counts there as no less than this share of itself.
const LEAST_STRETCH: f64 = 0.05;

/// A reference path for one robot. Unless it is closed, it goes straight on beyond both ends.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Lane {
    /// The corners of its middle, in the order of driving.
    pub points: Vec<[f64; 2]>,
    /// With this, a wall runs half of it to either side from the first point to the last, and the
    /// robot's body touches neither. Other robots pass through them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<f64>,
    /// The speed that `cost.lane_speed` draws the robot to, in m/s.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    /// Whether the last point joins the first. Default false.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub closed: bool,
    /// Of a closed lane: the laps to drive, from the start's own place on it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub laps: Option<f64>,
}

impl Lane {
    /// The corners of its middle; those of a closed one end with the first.
    pub(crate) fn middle(&self) -> Vec<Point> {
        let closing = self
            .points
            .first()
            .filter(|_| self.closed && self.points.first() != self.points.last());
        self.points.iter().chain(closing).copied().collect()
    }

    pub(crate) fn midline(&self) -> Midline {
        Midline::new(self.middle(), self.closed)
    }
}

/// A lane's middle, cut into stretches by the lines that halve its bends.
#[derive(Debug, Clone)]
pub(crate) struct Midline {
    pub points: Vec<Point>,
    pub closed: bool,
    /// At each point: the way to the corner of the line that runs 1 m to the left, and the progress.
    pub(super) mitres: Vec<Point>,
    progress: Vec<f64>,
    /// The direction and the length of each stretch.
    stretches: Vec<(Point, f64)>,
}

/// Where a point is on a lane.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Frenet {
    /// As [`LANE_NAMES`] has them, and the slopes of each by east and north.
    pub values: [f64; 2],
    pub slopes: [Point; 2],
}

impl Midline {
    /// The `points` of a `closed` one end with the first.
    pub fn new(points: Vec<Point>, closed: bool) -> Self {
        let count = points.len().saturating_sub(1);
        let left = |k: usize| {
            let k = if closed { k % count.max(1) } else { k };
            let along = direction(difference(*points.get(k + 1)?, points[k]))?;
            Some(rightward(along).map(|it| -it))
        };
        let mitre = |k: usize| match (
            (k + count * usize::from(closed))
                .checked_sub(1)
                .and_then(left),
            left(k),
        ) {
            (Some(a), Some(b)) => shifted(a, 1.0, b).map(|it| it / (1.0 + dot(a, b))),
            (one, other) => one.or(other).unwrap_or_default(),
        };
        let mut progress = vec![0.0];
        for leg in points.windows(2) {
            progress.push(progress[progress.len() - 1] + distance(leg[0], leg[1]));
        }
        let stretch = |k: usize| {
            let length = progress[k + 1] - progress[k];
            (
                difference(points[k + 1], points[k]).map(|it| it / length),
                length,
            )
        };
        Self {
            stretches: (0..progress.len() - 1).map(stretch).collect(),
            mitres: (0..points.len()).map(mitre).collect(),
            points,
            closed,
            progress,
        }
    }

    /// The length of stretch `k` at an `offset` to the left. It is not positive where a bend is too sharp for that.
    fn length_at(&self, k: usize, offset: f64) -> f64 {
        let (along, length) = self.stretches[k];
        length + offset * dot(difference(self.mitres[k + 1], self.mitres[k]), along)
    }

    /// The share of stretch `k` at which a point is, and its coordinates by that stretch.
    #[inline(always)]
    fn by_stretch(&self, k: usize, at: Point) -> (f64, Frenet) {
        let ((along, length), from) = (self.stretches[k], difference(at, self.points[k]));
        let left = rightward(along).map(|it| -it);
        let (offset, [first, last]) = (
            dot(from, left),
            [k, k + 1].map(|end| dot(self.mitres[end], along)),
        );
        let span = self.length_at(k, offset).max(LEAST_STRETCH * length);
        let share = (dot(from, along) - offset * first) / span;
        let forward =
            shifted(along, -(first + share * (last - first)), left).map(|it| it * length / span);
        (
            share,
            Frenet {
                values: [self.progress[k] + share * length, offset],
                slopes: [forward, left],
            },
        )
    }

    /// From the first point to the last.
    pub fn length(&self) -> f64 {
        self.progress[self.stretches.len()]
    }

    /// The coordinates of each of these places in turn. The first is by the nearest stretch, and each later
    /// one follows on, so that laps and crossings are told apart.
    pub fn frenet(&self, places: impl Iterator<Item = Point>) -> Vec<Frenet> {
        let mut cursor = None;
        places
            .map(|at| self.follow(cursor.get_or_insert_with(|| self.nearest(at)), at))
            .collect()
    }

    /// The first of the stretches that are nearest to a place.
    pub fn nearest(&self, at: Point) -> Cursor {
        let gap = |k: &usize| {
            let (a, b) = (self.points[*k], self.points[k + 1]);
            distance(between(a, b, nearest_share(a, b, at)), at)
        };
        let stretch = (0..self.stretches.len())
            .min_by(|a, b| gap(a).total_cmp(&gap(b)))
            .unwrap_or(0);
        Cursor { stretch, lap: 0 }
    }

    /// The coordinates of a place that follows on from the `cursor`, which is moved there.
    #[inline]
    pub fn follow(&self, Cursor { stretch: k, lap }: &mut Cursor, at: Point) -> Frenet {
        let (last, mut found) = (self.stretches.len() - 1, self.by_stretch(*k, at));
        // At the middle of a ring, every stretch may point to the next.
        let mut moves = 0..last;
        while found.0 < 0.0 && (*k > 0 || self.closed) && moves.next().is_some() {
            (*k, *lap) = if *k > 0 {
                (*k - 1, *lap)
            } else {
                (last, *lap - 1)
            };
            found = self.by_stretch(*k, at);
        }
        moves = 0..last;
        while found.0 > 1.0 && (*k < last || self.closed) && moves.next().is_some() {
            (*k, *lap) = if *k < last {
                (*k + 1, *lap)
            } else {
                (0, *lap + 1)
            };
            found = self.by_stretch(*k, at);
        }
        found.1.values[0] += f64::from(*lap) * self.length();
        found.1
    }

    /// The place at this progress and offset.
    pub fn place(&self, progress: f64, offset: f64) -> Point {
        let progress = if self.closed {
            progress.rem_euclid(self.length())
        } else {
            progress
        };
        let k = self
            .progress
            .partition_point(|&it| it <= progress)
            .clamp(1, self.points.len() - 1)
            - 1;
        let share = (progress - self.progress[k]) / self.stretches[k].1;
        let across = between(self.mitres[k], self.mitres[k + 1], share.clamp(0.0, 1.0));
        shifted(
            between(self.points[k], self.points[k + 1], share),
            offset,
            across,
        )
    }
}

/// The stretch that a robot was last beside, and on which lap.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cursor {
    stretch: usize,
    lap: i32,
}
