//! Points, segments, polygons and solids. `rollout` keeps its own geometry, so that it can catch mistakes here.

pub(crate) mod box_index;
pub(crate) mod convex;
pub(crate) mod polyhedron;
pub(crate) mod separation;
pub(crate) mod volume;

/// East and north.
pub(crate) type Point = [f64; 2];
/// East, north and up.
pub(crate) type Place = [f64; 3];

pub(crate) const UP: Place = [0.0, 0.0, 1.0];

/// Bounds the rounding in a distance, as a share of the size of the numbers that it came from.
pub(crate) const DISTANCE_ROUNDING: f64 = 16.0 * f64::EPSILON;

#[inline(always)]
pub(crate) fn ground([x, y, _]: [f64; 3]) -> [f64; 2] {
    [x, y]
}

#[inline(always)]
pub(crate) fn raised([x, y]: Point, z: f64) -> Place {
    [x, y, z]
}

#[inline(always)]
pub(crate) fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (1..D).fold(a[0] * b[0], |sum, k| sum + a[k] * b[k])
}

#[inline(always)]
pub(crate) fn difference<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    shifted(a, -1.0, b)
}

/// `a + factor * b`.
#[inline(always)]
pub(crate) fn shifted<const D: usize>(mut a: [f64; D], factor: f64, b: [f64; D]) -> [f64; D] {
    for k in 0..D {
        a[k] += factor * b[k];
    }
    a
}

/// The point at `share` of the way from `a` to `b`.
#[inline(always)]
pub(crate) fn between<const D: usize>(a: [f64; D], b: [f64; D], share: f64) -> [f64; D] {
    shifted(a, share, difference(b, a))
}

#[inline(always)]
pub(crate) fn length<const D: usize>(a: [f64; D]) -> f64 {
    dot(a, a).sqrt()
}

#[inline(always)]
pub(crate) fn squared_distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    let offset = difference(a, b);
    dot(offset, offset)
}

#[inline(always)]
pub(crate) fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    squared_distance(a, b).sqrt()
}

/// The unit vector along `a`, unless `a` is too short to have a direction.
#[inline(always)]
pub(crate) fn direction<const D: usize>(a: [f64; D]) -> Option<[f64; D]> {
    let length = length(a);
    (length > 1e-12).then(|| a.map(|component| component / length))
}

#[inline(always)]
pub(crate) fn cross(a: Place, b: Place) -> Place {
    [[1, 2], [2, 0], [0, 1]].map(|[i, j]| a[i] * b[j] - a[j] * b[i])
}

/// `a` turned a quarter turn clockwise.
#[inline(always)]
pub(crate) fn rightward([x, y]: [f64; 2]) -> [f64; 2] {
    [y, -x]
}

/// `a` turned by the angle of the unit vector `facing`.
#[inline(always)]
pub(crate) fn turned([x, y]: [f64; 2], [cosine, sine]: [f64; 2]) -> [f64; 2] {
    [cosine * x - sine * y, sine * x + cosine * y]
}

/// The unit vector at an angle from east.
pub(crate) fn bearing_vector(angle: f64) -> [f64; 2] {
    let (sine, cosine) = libm::sincos(angle);
    [cosine, sine]
}

/// The angle of `a` from east.
pub(crate) fn bearing([x, y]: [f64; 2]) -> f64 {
    libm::atan2(y, x)
}

/// How far along the segment from `a` to `b` its point nearest to `point` lies, from 0 to 1.
#[inline(always)]
pub(crate) fn nearest_share<const D: usize>(a: [f64; D], b: [f64; D], point: [f64; D]) -> f64 {
    let along = difference(b, a);
    let (reach, squared) = (dot(difference(point, a), along), dot(along, along));
    if reach <= 0.0 {
        0.0
    } else if reach >= squared {
        1.0
    } else {
        reach / squared
    }
}
