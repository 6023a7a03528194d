//! Convex things in space. The proof trusts only their [`Volume::support`] and their boxes: any direction
//! gives a sound margin, so a mistake in choosing one could lose a proof but not forge one.

use super::convex::edges;
use super::polyhedron::{Face, faces};
use super::separation::extreme;
use super::{
    Place, Point, UP, between, cross, difference, direction, dot, ground, length, nearest_share,
    rightward, shifted,
};

/// Tangents that are tried in seeking where a segment comes closest, and the metres that count as there.
const MOST_TANGENTS: usize = 8;
const CLOSE_ENOUGH: f64 = 1e-7;

#[derive(Debug, Clone)]
enum Shape {
    /// What lies within the radius of a convex polygon on the floor, between two heights.
    Prism { corners: Vec<Point>, z: [f64; 2] },
    /// What lies within the radius of a convex hull. A ball has one point, and no faces.
    Hull {
        points: Vec<Place>,
        faces: Vec<Face>,
    },
}

#[derive(Debug, Clone)]
pub(crate) struct Volume {
    shape: Shape,
    radius: f64,
    /// Low and high along each axis.
    pub bounds: [[f64; 2]; 3],
}

/// A plane that parts a segment from something.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Plane {
    /// A unit vector towards the segment.
    pub normal: Place,
    /// Where along the segment the two are closest, from 0 to 1.
    pub share: f64,
    /// The room between them; negative if they overlap.
    pub gap: f64,
}

impl Volume {
    /// The `corners` run counter-clockwise; a cylinder has one.
    pub fn prism(corners: Vec<Point>, radius: f64, z: [f64; 2]) -> Self {
        Self::new(Shape::Prism { corners, z }, radius)
    }

    pub fn hull(points: Vec<Place>, radius: f64) -> Self {
        let faces = faces(&points);
        Self::new(Shape::Hull { points, faces }, radius)
    }

    fn new(shape: Shape, radius: f64) -> Self {
        let mut volume = Self {
            shape,
            radius,
            bounds: Default::default(),
        };
        volume.bounds = [0, 1, 2].map(|axis| {
            let along = |sign: f64| [0, 1, 2].map(|k| if k == axis { sign } else { 0.0 });
            [-1.0, 1.0].map(|sign| sign * volume.support(along(sign)))
        });
        volume
    }

    /// The farthest that it reaches along a unit vector.
    pub fn support(&self, normal: Place) -> f64 {
        match &self.shape {
            Shape::Prism { corners, z } => {
                let level = ground(normal);
                dot(level, extreme(corners, level))
                    + self.radius * length(level)
                    + normal[2] * z[usize::from(normal[2] > 0.0)]
            }
            Shape::Hull { points, .. } => {
                let reaches = points.iter().map(|&point| dot(normal, point));
                reaches.fold(f64::MIN, f64::max) + self.radius
            }
        }
    }

    /// A lower bound on its distance from a segment, if that is positive.
    #[inline(always)]
    pub fn least_gap(&self, a: Place, b: Place) -> f64 {
        let apart = |k: usize| {
            let [low, high] = self.bounds[k];
            (low - a[k].max(b[k])).max(a[k].min(b[k]) - high).max(0.0)
        };
        match length([apart(0), apart(1), apart(2)]) {
            0.0 => f64::MIN,
            gap => gap,
        }
    }

    /// The distance to a point, negative inside, and the direction in which that grows.
    pub fn away(&self, point: Place) -> (f64, Place) {
        match &self.shape {
            Shape::Prism { corners, z } => {
                let (aside, [x, y]) = away_from_polygon(corners, ground(point));
                let (aside, below) = (aside - self.radius, point[2] < z[0].midpoint(z[1]));
                let (beyond, up) = match below {
                    true => (z[0] - point[2], -1.0),
                    false => (point[2] - z[1], 1.0),
                };
                let rim = [aside * x, aside * y, beyond * up];
                match direction(rim).filter(|_| aside > 0.0 && beyond > 0.0) {
                    Some(normal) => (length(rim), normal),
                    None if aside > beyond => (aside, [x, y, 0.0]),
                    None => (beyond, [0.0, 0.0, up]),
                }
            }
            Shape::Hull { points, faces } => {
                let facing = faces.iter().filter(|it| it.level(point) > 0.0);
                let outside = (facing.map(|it| it.away(point))).min_by(|a, b| a.0.total_cmp(&b.0));
                let inside = || {
                    let levels = faces.iter().map(|it| (it.level(point), it.normal));
                    levels.max_by(|a, b| a.0.total_cmp(&b.0))
                };
                let (gap, normal) = outside.or_else(inside).unwrap_or_else(|| {
                    let offset = difference(point, points[0]);
                    (length(offset), direction(offset).unwrap_or(UP))
                });
                (gap - self.radius, normal)
            }
        }
    }

    /// The plane that leaves most room between it and the segment from `a` to `b`.
    pub fn separate(&self, a: Place, b: Place) -> Plane {
        let travel = difference(b, a);
        let at = |share: f64| {
            let (gap, normal) = self.away(between(a, b, share));
            Plane { normal, share, gap }
        };
        let slope = |plane: &Plane| dot(plane.normal, travel);
        let mut before = at(0.0);
        if slope(&before) >= 0.0 {
            return before;
        }
        let mut after = at(1.0);
        if slope(&after) <= 0.0 {
            return after;
        }
        // The distance is convex along the segment, so its least lies above where two tangents meet.
        let mut share = 0.5;
        for _ in 0..MOST_TANGENTS {
            let (falling, rising) = (slope(&before), slope(&after));
            let span = after.share - before.share;
            let on = (before.gap - after.gap + rising * span) / (rising - falling);
            share = before.share + on.max(0.0).min(span);
            let next = at(share);
            let is_there = next.gap - (before.gap + falling * on) < CLOSE_ENOUGH;
            *(if slope(&next) < 0.0 {
                &mut before
            } else {
                &mut after
            }) = next;
            if is_there {
                break;
            }
        }
        let along = |normal: Place| Plane {
            normal,
            share,
            gap: dot(normal, a).min(dot(normal, b)) - self.support(normal),
        };
        let weight = slope(&before) / (slope(&before) - slope(&after));
        let level = direction(between(before.normal, after.normal, weight));
        let best = along(level.unwrap_or(after.normal));
        if best.gap >= 0.0 {
            return best;
        }
        // It passes through, and the way out may be to a side, or back.
        let right = direction(cross(travel, UP)).unwrap_or([1.0, 0.0, 0.0]);
        let sides = [right, direction(cross(right, travel)).unwrap_or(UP)];
        let ends = [(before.normal, 1.0), (after.normal, 0.0)];
        (sides
            .into_iter()
            .flat_map(|it| [it, shifted([0.0; 3], -1.0, it)]))
        .map(along)
        .chain(ends.map(|(normal, share)| Plane {
            share,
            ..along(normal)
        }))
        .fold(best, |best, it| if it.gap > best.gap { it } else { best })
    }
}

/// The same as [`Volume::away`], on the floor.
fn away_from_polygon(corners: &[Point], point: Point) -> (f64, Point) {
    let (mut inside, mut outside) = ((f64::MIN, [1.0, 0.0]), (f64::MAX, [1.0, 0.0]));
    for [a, b] in edges(corners) {
        let normal = direction(rightward(difference(b, a)));
        match normal.map(|it| (dot(it, difference(point, a)), it)) {
            Some(behind) if behind.0 <= 0.0 && corners.len() > 2 => {
                inside = if behind.0 > inside.0 { behind } else { inside };
            }
            _ => {
                let offset = difference(point, between(a, b, nearest_share(a, b, point)));
                if length(offset) < outside.0 {
                    outside = (
                        length(offset),
                        direction(offset).or(normal).unwrap_or([1.0, 0.0]),
                    );
                }
            }
        }
    }
    if outside.0 < f64::MAX {
        outside
    } else {
        inside
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cube() -> [Volume; 2] {
        let square = vec![[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
        let corners = square.iter().flat_map(|&[x, y]| [[x, y, 0.0], [x, y, 2.0]]);
        [
            Volume::hull(corners.collect(), 0.0),
            Volume::prism(square, 0.0, [0.0, 2.0]),
        ]
    }

    #[test]
    fn a_cube_has_its_distances_as_a_prism_and_as_a_hull() {
        for cube in cube() {
            for (point, gap) in [
                ([3.0, 0.5, 1.0], 2.0),
                ([4.0, 0.0, 6.0], 5.0),
                ([2.0, -3.0, -2.0], 3.0),
                ([0.0, 0.1, 1.75], -0.25),
            ] {
                assert!((cube.away(point).0 - gap).abs() < 1e-12, "{point:?}");
            }
            let over_an_edge = cube.separate([0.0, 0.0, 5.0], [4.0, 0.0, 1.0]);
            assert!((over_an_edge.gap - 2.0_f64.sqrt()).abs() < 1e-6);
            assert!((over_an_edge.share - 0.5).abs() < 0.01);
            let through = cube.separate([-5.0, 0.0, 1.8], [5.0, 0.0, 1.8]);
            assert!((through.gap + 0.2).abs() < 1e-9 && through.normal[2] > 0.99);
        }
    }

    #[test]
    fn the_plane_leaves_the_room_that_the_nearest_sampled_point_has() {
        let dice = &mut fastrand::Rng::with_seed(5);
        let mut place = |size: f64| [0; 3].map(|_| size * (dice.f64() - 0.5));
        for round in 0..400 {
            let points: Vec<_> = (0..9).map(|_| place(2.0)).collect();
            let outline =
                crate::geometry::convex::hull(points.iter().map(|&p| ground(p)).collect());
            let volume = match round % 4 {
                0 => Volume::hull(points, 0.0),
                1 => Volume::hull(vec![points[0]], 0.7),
                2 => Volume::prism(outline, 0.0, [-0.3, 0.4]),
                _ => Volume::prism(vec![outline[0]], 0.6, [-0.3, 0.4]),
            };
            let (a, b) = (place(5.0), place(5.0));
            let sampled = (0..=2000).map(|k| volume.away(between(a, b, f64::from(k) / 2000.0)).0);
            let (least, plane) = (sampled.fold(f64::MAX, f64::min), volume.separate(a, b));
            let room =
                dot(plane.normal, a).min(dot(plane.normal, b)) - volume.support(plane.normal);
            assert!((plane.gap - room).abs() < 1e-9, "{round}");
            assert!(volume.least_gap(a, b) <= least + 1e-12 && room <= least + 1e-9);
            assert!(
                least < 0.05 || room > least - 1e-3,
                "{round}: {room} {least}"
            );
        }
    }
}
