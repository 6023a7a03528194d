//! Distances for the lab's own checks. Those to obstacles may be too small, but never too large.

use std::f64::consts::TAU;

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

/// So many points, evenly spaced round a circle.
pub(super) fn ring([x, y]: Point, radius: f64, count: u32) -> impl Iterator<Item = Point> {
    (0..count).map(move |k| {
        let (sin, cos) = (TAU * f64::from(k) / f64::from(count)).sin_cos();
        [x + radius * cos, y + radius * sin]
    })
}

/// The corners of an outline on the floor, and how far it reaches beyond them.
pub(super) type Patch<'a> = (&'a [Point], f64);

pub(super) fn sides(corners: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    corners
        .iter()
        .copied()
        .zip(corners.iter().copied().cycle().skip(1))
}

fn encloses(corners: &[Point], [x, y]: Point) -> bool {
    let is_east = |&(a, b): &(Point, Point)| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1])
    };
    sides(corners).filter(is_east).count() % 2 == 1
}

/// The distance between two patches; at most 0 if they overlap.
pub(super) fn between((a, a_reach): Patch, (b, b_reach): Patch) -> f64 {
    let turn = |(from, to): (Point, Point), at: Point| {
        (to[0] - from[0]) * (at[1] - from[1]) - (to[1] - from[1]) * (at[0] - from[0])
    };
    let parts = |line, (from, to)| turn(line, from) * turn(line, to) < 0.0;
    let off = |corners: &[Point], at: Point| match encloses(corners, at) {
        true => 0.0,
        false => sides(corners)
            .map(|(from, to)| off_segment(at, from, to))
            .fold(f64::INFINITY, f64::min),
    };
    let offs = a
        .iter()
        .map(|&at| off(b, at))
        .chain(b.iter().map(|&at| off(a, at)));
    let cross = sides(a).any(|one| sides(b).any(|other| parts(one, other) && parts(other, one)));
    offs.fold(if cross { 0.0 } else { f64::INFINITY }, f64::min) - a_reach - b_reach
}

/// Whether an obstacle has anything between two heights. One that only touches from below is floor.
pub(super) fn is_between(obstacle: &Obstacle, [low, high]: [f64; 2]) -> bool {
    let [bottom, top] = obstacle.heights();
    top > low && bottom <= high
}

/// The least distance from a patch to an obstacle as seen from above, during a `span` of time.
pub(super) fn ground_gap(obstacle: &Obstacle, patch: Patch, span: [f64; 2]) -> f64 {
    if obstacle.span()[0] > span[1] || obstacle.span()[1] < span[0] {
        return f64::INFINITY;
    }
    let ((corners, radius), offset, angle) = (
        obstacle.outline(),
        obstacle.offset(span[0]),
        obstacle.turn(span[0]),
    );
    let lever = corners
        .iter()
        .map(|&it| apart(it, [0.0; 2]))
        .fold(0.0, f64::max);
    let moved = |time: f64| {
        apart(obstacle.offset(time), offset) + lever * (obstacle.turn(time) - angle).abs()
    };
    let turns = obstacle
        .path()
        .iter()
        .map(|key| key.time.clamp(span[0], span[1]));
    let (travel, (sin, cos)) = (turns.map(moved).fold(0.0, f64::max), angle.sin_cos());
    let placed = corners
        .iter()
        .map(|[x, y]| [cos * x - sin * y + offset[0], sin * x + cos * y + offset[1]]);
    between((&placed.collect::<Vec<_>>(), radius + travel), patch)
}

/// The same from a point in space. A ball is exact, and any other shape counts as the prism round it.
pub(super) fn gap(obstacle: &Obstacle, [x, y, z]: [f64; 3], span: [f64; 2]) -> f64 {
    let beside = ground_gap(obstacle, (&[[x, y]], 0.0), span);
    let [bottom, top] = obstacle.heights();
    match obstacle {
        Obstacle::Sphere { center, radius, .. } => {
            (beside + radius).max(0.0).hypot(z - center[2]) - radius
        }
        _ => beside.max(0.0).hypot((bottom - z).max(z - top).max(0.0)),
    }
}
