//! Distances on the floor.

use leeway::scenario::Obstacle;

use super::orders::Point;

pub(super) fn apart(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

pub(super) fn off_segment(at: Point, from: Point, to: Point) -> f64 {
    let side = [to[0] - from[0], to[1] - from[1]];
    let share = ((at[0] - from[0]) * side[0] + (at[1] - from[1]) * side[1])
        / (side[0].powi(2) + side[1].powi(2)).max(f64::MIN_POSITIVE);
    apart(
        at,
        [0, 1].map(|axis| from[axis] + share.clamp(0.0, 1.0) * side[axis]),
    )
}

/// Its corners, and how far it reaches beyond them.
pub(super) fn outline(obstacle: &Obstacle) -> (&[[f64; 2]], f64) {
    match obstacle {
        Obstacle::Circle { center, radius, .. } => (std::slice::from_ref(center), *radius),
        Obstacle::Polygon { points, .. } => (points, 0.0),
        _ => (&[[0.0; 2]], f64::INFINITY),
    }
}
