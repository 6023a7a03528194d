//! Distances between plain shapes.

use nalgebra::{Matrix2, SVector, Vector2};

use crate::geometry::box_index::{EVERYWHERE, Edges};
use crate::scenario::{Keyframe, Obstacle};

pub(super) type Point = Vector2<f64>;

/// Times in a step at which an obstacle that turns is looked at.
const TURNING_LOOKS: usize = 16;

/// The distance from the origin to the segment from `a` to `b`.
pub(super) fn closest_approach<const D: usize>(a: SVector<f64, D>, b: SVector<f64, D>) -> f64 {
    squared_approach(a, b).sqrt()
}

fn squared_approach<const D: usize>(a: SVector<f64, D>, b: SVector<f64, D>) -> f64 {
    let along = b - a;
    let share = -a.dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE);
    (a + along * share.clamp(0.0, 1.0)).norm_squared()
}

/// A rectangle along the axes.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    low: Point,
    high: Point,
}

impl Extent {
    pub fn around(points: impl Iterator<Item = Point>) -> Self {
        let (low, high) = (
            Point::repeat(f64::INFINITY),
            Point::repeat(f64::NEG_INFINITY),
        );
        points.fold(Self { low, high }, |all, point| Self {
            low: all.low.inf(&point),
            high: all.high.sup(&point),
        })
    }

    /// Its edges, moved out by `room`.
    pub fn edges(&self, room: f64) -> Edges {
        let edges = [
            self.low.x - room,
            self.low.y - room,
            self.high.x + room,
            self.high.y + room,
        ];
        if edges.iter().all(|edge| edge.is_finite()) {
            edges
        } else {
            EVERYWHERE
        }
    }

    /// No point of this is nearer than that to a point of the other.
    pub fn gap(&self, other: &Self) -> f64 {
        (self.low - other.high).sup(&(other.low - self.high)).max()
    }
}

/// An obstacle: the points within `radius` of a polygon, convex or not, or of one point.
pub(super) struct Pillar {
    pub corners: Vec<Point>,
    pub radius: f64,
    path: Vec<Keyframe>,
    /// From the origin to its farthest corner, if it turns.
    lever: f64,
    /// When it exists.
    span: [f64; 2],
    /// Holds its corners at all times.
    pub extent: Extent,
}

impl Pillar {
    pub fn new(obstacle: &Obstacle) -> Self {
        let ((corners, radius), path) = (obstacle.outline(), obstacle.path());
        let corners: Vec<Point> = corners.iter().map(|&corner| corner.into()).collect();
        let turns = path.iter().any(|key| key.turn != 0.0);
        let lever = corners.iter().map(Point::norm).fold(0.0, f64::max) * f64::from(turns);
        let around = if turns {
            vec![Point::repeat(-lever), Point::repeat(lever)]
        } else {
            corners.clone()
        };
        let places = path
            .iter()
            .map(|keyframe| keyframe.offset.into())
            .chain([Point::zeros()]);
        let extent =
            Extent::around(places.flat_map(|at: Point| around.iter().map(move |c| c + at)));
        Self {
            corners,
            radius,
            path: path.to_vec(),
            lever,
            span: obstacle.span(),
            extent,
        }
    }

    pub fn still(corners: Vec<Point>, radius: f64) -> Self {
        Self {
            extent: Extent::around(corners.iter().copied()),
            corners,
            radius,
            path: Vec::new(),
            lever: 0.0,
            span: [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    /// The shares of a span of time between which it exists, if it does then.
    pub fn presence(&self, [early, late]: [f64; 2]) -> Option<[f64; 2]> {
        let [from, until] = self.span;
        let share =
            |time: f64| ((time - early) / (late - early).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        (from <= late + 1e-12 && until >= early - 1e-12).then(|| [share(from), share(until)])
    }

    /// The last time at which anything about it changes.
    pub fn last_change(&self) -> f64 {
        self.path
            .last()
            .map_or(self.span[0], |key| key.time.max(self.span[0]))
    }

    /// The distance at a time to another that stands still; negative if they overlap.
    pub fn gap(&self, other: &Self, time: f64) -> f64 {
        if self.lever > 0.0 {
            let corners = self
                .corners
                .iter()
                .map(|corner| self.rotation(time) * corner + self.offset(time));
            return Self::still(corners.collect(), self.radius).gap(other, time);
        }
        let offset = self.offset(time);
        if let Some(distance) = self.distance_if_apart(other, offset) {
            return distance - self.radius - other.radius;
        }
        let mine = other
            .edges()
            .map(|(a, b)| self.distance_at_rest(a - offset, b - offset));
        let theirs = self
            .corners
            .iter()
            .map(|corner| other.signed_distance(corner + offset));
        mine.chain(theirs).fold(f64::INFINITY, f64::min) - self.radius - other.radius
    }

    /// Outlines that neither cross nor hold each other are nearest at a corner of one.
    fn distance_if_apart(&self, other: &Self, offset: Point) -> Option<f64> {
        let mut least = f64::INFINITY;
        for (p, q) in self.edges().map(|(p, q)| (p + offset, q + offset)) {
            for (a, b) in other.edges() {
                let parts =
                    |along: Point, [c, d]: [Point; 2]| along.perp(&c) * along.perp(&d) < 0.0;
                if parts(b - a, [p - a, q - a]) && parts(q - p, [a - p, b - p]) {
                    return None;
                }
                least = least
                    .min(squared_approach(a - p, b - p))
                    .min(squared_approach(p - a, q - a));
            }
        }
        let nested = self.holds(other.corners[0] - offset) || other.holds(self.corners[0] + offset);
        (least > 0.0 && !nested).then(|| least.sqrt())
    }

    /// The least distance to the sides of a rectangle round it, given as its ranges.
    pub fn inset(&self, ranges: [[f64; 2]; 2]) -> f64 {
        let side = |axis: usize| {
            (self.extent.low[axis] - ranges[axis][0]).min(ranges[axis][1] - self.extent.high[axis])
        };
        side(0).min(side(1)) - self.radius
    }

    /// How far it goes between two times.
    pub fn travel(&self, [early, late]: [f64; 2]) -> f64 {
        let turns = self
            .path
            .iter()
            .map(|key| key.time)
            .filter(|&time| early < time && time < late);
        let times: Vec<_> = [early].into_iter().chain(turns).chain([late]).collect();
        let way = |leg: &[f64]| {
            (self.offset(leg[1]) - self.offset(leg[0])).norm()
                + self.lever * (self.angle(leg[1]) - self.angle(leg[0])).abs()
        };
        times.windows(2).map(way).sum()
    }

    fn angle(&self, time: f64) -> f64 {
        let done =
            |leg: &[Keyframe]| ((time - leg[0].time) / (leg[1].time - leg[0].time)).clamp(0.0, 1.0);
        let turns = self
            .path
            .windows(2)
            .map(|leg| (leg[1].turn - leg[0].turn) * done(leg));
        self.path.first().map_or(0.0, |first| first.turn) + turns.sum::<f64>()
    }

    fn rotation(&self, time: f64) -> Matrix2<f64> {
        let (sine, cosine) = libm::sincos(self.angle(time));
        Matrix2::new(cosine, -sine, sine, cosine)
    }

    fn offset(&self, time: f64) -> Point {
        let rest = self
            .path
            .first()
            .map_or(Point::zeros(), |first| first.offset.into());
        self.path.windows(2).fold(rest, |offset, leg| {
            let done = (time - leg[0].time) / (leg[1].time - leg[0].time);
            offset
                + (Point::from(leg[1].offset) - Point::from(leg[0].offset)) * done.clamp(0.0, 1.0)
        })
    }

    /// Where a point is at a time, as the obstacle at rest would see it.
    pub fn seen(&self, point: Point, time: f64) -> Point {
        match self.path.is_empty() {
            true => point,
            false => self.rotation(time).tr_mul(&(point - self.offset(time))),
        }
    }

    /// The least distance to a point that moves steadily from `from` to `to` between two times;
    /// negative inside.
    pub fn clearance(&self, [from, to]: [Point; 2], [early, late]: [f64; 2]) -> f64 {
        if self.lever > 0.0 {
            let seen = |look: usize| {
                let share = look as f64 / TURNING_LOOKS as f64;
                let time = early + share * (late - early);
                self.seen(from.lerp(&to, share), time)
            };
            let gaps = (0..=TURNING_LOOKS)
                .map(seen)
                .map(|at| self.distance_at_rest(at, at));
            return gaps.fold(f64::INFINITY, f64::min) - self.radius;
        }
        let mut last = from - self.offset(early);
        let mut least = f64::INFINITY;
        // Seen from the obstacle, the point turns at each keyframe.
        let turns = self
            .path
            .iter()
            .filter(|key| early < key.time && key.time < late);
        for turn in turns {
            let next =
                from.lerp(&to, (turn.time - early) / (late - early)) - Point::from(turn.offset);
            least = least.min(self.distance_at_rest(last, next));
            last = next;
        }
        least.min(self.distance_at_rest(last, to - self.offset(late))) - self.radius
    }

    fn edges(&self) -> impl Iterator<Item = (Point, Point)> {
        let next = |k: usize| *self.corners.get(k + 1).unwrap_or(&self.corners[0]);
        (0..self.corners.len()).map(move |k| (self.corners[k], next(k)))
    }

    pub fn distance_at_rest(&self, a: Point, b: Point) -> f64 {
        let passing = self
            .corners
            .iter()
            .map(|corner| closest_approach(a - corner, b - corner));
        let passing = passing.fold(f64::INFINITY, f64::min);
        if self.corners.len() == 1 {
            return passing;
        }
        let crossing = |(p, q): (Point, Point)| {
            let slant = (b - a).perp(&(q - p));
            let (on_path, on_edge) = (
                (p - a).perp(&(q - p)) / slant,
                (p - a).perp(&(b - a)) / slant,
            );
            ((0.0..=1.0).contains(&on_path) && (0.0..=1.0).contains(&on_edge)).then_some(on_path)
        };
        let mut crossings: Vec<f64> = self.edges().filter_map(crossing).collect();
        crossings.sort_by(f64::total_cmp);
        let middles = crossings
            .windows(2)
            .map(|pair| a.lerp(&b, (pair[0] + pair[1]) / 2.0));
        let probes = [a, b].into_iter().chain(middles);
        probes
            .map(|point| self.signed_distance(point))
            .fold(passing, f64::min)
    }

    fn signed_distance(&self, point: Point) -> f64 {
        let squares = self
            .edges()
            .map(|(p, q)| squared_approach(p - point, q - point));
        let nearest = squares.fold(f64::INFINITY, f64::min).sqrt();
        if self.holds(point) { -nearest } else { nearest }
    }

    /// The ray due east crosses the outline an odd number of times from inside.
    fn holds(&self, point: Point) -> bool {
        let edges = self.edges().map(|(p, q)| (p - point, q - point));
        edges.fold(false, |inside, (p, q)| {
            inside ^ ((p.y > 0.0) != (q.y > 0.0) && (p.perp(&q) > 0.0) == (q.y > 0.0))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn clearance(obstacle: &str, from: [f64; 2], to: [f64; 2]) -> f64 {
        let pillar = Pillar::new(&serde_json::from_str(obstacle).unwrap());
        pillar.clearance([from.into(), to.into()], [0.0, 1.0])
    }

    #[test]
    fn a_notch_is_outside_and_a_step_through_a_wall_is_inside() {
        let cup = r#"{"shape": "polygon",
            "points": [[0,0], [5,0], [5,4], [4,4], [4,1], [1,1], [1,4], [0,4]]}"#;
        assert_eq!(clearance(cup, [2.5, 9.0], [2.5, 3.0]), 1.5);
        assert_eq!(clearance(cup, [2.0, 1.25], [2.0, 1.25]), 0.25);
        assert_eq!(clearance(cup, [2.0, 0.25], [2.0, 0.25]), -0.25);
        assert_eq!(clearance(cup, [-1.0, 3.0], [3.0, 3.0]), -0.5);
        assert_eq!(clearance(cup, [-4.0, 6.0], [9.0, 6.0]), 2.0);
    }

    #[test]
    fn an_obstacle_that_darts_out_and_back_within_a_step_is_seen() {
        let dart = r#"{"shape": "circle", "center": [0, 0], "radius": 0.5, "path": [
            {"time": 0.25, "offset": [0, 0]},
            {"time": 0.5, "offset": [0, 2]},
            {"time": 0.75, "offset": [0, 0]}]}"#;
        assert_eq!(clearance(dart, [0.0, 3.0], [0.0, 3.0]), 0.5);
    }
}
