//! Convex outlines, counter-clockwise.

use crate::geometry::Point;

/// Twice the area of a triangle, positive if it turns left. It is exact for corners of cells.
pub(crate) fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

pub(crate) fn edges(outline: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    (0..outline.len()).map(|i| [outline[i], outline[(i + 1) % outline.len()]])
}

/// The lower left and the upper right corner of the box round some points.
pub(crate) fn bounds(points: &[Point]) -> [Point; 2] {
    let along = |k: usize| points.iter().map(move |point| point[k]);
    [
        [0, 1].map(|k| along(k).fold(f64::INFINITY, f64::min)),
        [0, 1].map(|k| along(k).fold(f64::NEG_INFINITY, f64::max)),
    ]
}

/// Andrew's monotone chain.
pub(crate) fn hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mut hull = Vec::new();
    for _ in ["lower", "upper"] {
        let start = hull.len();
        for &point in &points {
            while matches!(hull[start..], [.., a, b] if turn(a, b, point) <= 0.0) {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    hull
}

/// The triangle that an edge's two neighbours close over it when they are extended, if they meet.
pub(crate) fn cap(outline: &[Point], edge: usize) -> Option<[Point; 3]> {
    let n = outline.len();
    let [before, from, to, after] = [n - 1, 0, 1, 2].map(|k| outline[(edge + k) % n]);
    let (far, near) = (turn(to, after, before), turn(to, after, from));
    let beyond = near / (far - near);
    let tip = [0, 1].map(|k| from[k] + beyond * (from[k] - before[k]));
    (far > near).then_some([from, tip, to])
}
