//! Outlines: whether they are simple, and their convex parts.
//!
//! Every side test is exact, so rounding cannot leave a hole between parts.

use crate::geometry::Point;

/// Twice the signed area of a triangle, positive if it turns left; its sign is exact.
fn turn(a: Point, b: Point, c: Point) -> f64 {
    let coord = |[x, y]: Point| robust::Coord { x, y };
    robust::orient2d(coord(a), coord(b), coord(c))
}

/// Corner `i` of a ring between its neighbours.
fn corner(ring: &[Point], i: usize) -> [Point; 3] {
    let n = ring.len();
    [ring[(i + n - 1) % n], ring[i], ring[(i + 1) % n]]
}

fn edges(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]])
}

fn squared_length([a, b]: [Point; 2]) -> f64 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)
}

/// The outline without corners written twice in a row, such as a closing copy of the first.
pub(super) fn distinct_corners(points: &[Point]) -> Vec<Point> {
    edges(points)
        .filter(|[a, b]| a != b)
        .map(|[a, _]| a)
        .collect()
}

fn without_straight_corners(ring: &[Point]) -> Vec<Point> {
    let corners = (0..ring.len()).map(|i| corner(ring, i));
    let bent = corners.filter(|&[a, b, c]| turn(a, b, c) != 0.0);
    bent.map(|[_, b, _]| b).collect()
}

fn lies_on(p: Point, [a, b]: [Point; 2]) -> bool {
    (0..2).all(|k| a[k].min(b[k]) <= p[k] && p[k] <= a[k].max(b[k])) && turn(a, b, p) == 0.0
}

fn straddles([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    let (first, second) = (turn(a, b, c), turn(a, b, d));
    first.min(second) < 0.0 && first.max(second) > 0.0
}

/// An edge that another part of a ring of distinct corners crosses or touches, if there is one.
pub(super) fn crossed_edge(ring: &[Point]) -> Option<[Point; 2]> {
    let n = ring.len();
    let crossed = |&(i, edge): &(usize, [Point; 2])| {
        edges(ring).enumerate().any(|(j, other)| {
            let touches = j != i && j != (i + 1) % n && lies_on(other[0], edge);
            touches || j > i && straddles(edge, other) && straddles(other, edge)
        })
    };
    edges(ring).enumerate().find(crossed).map(|(_, edge)| edge)
}

/// The distance from `p` to a simple outline, negative inside it.
pub(crate) fn signed_distance(points: &[Point], p: Point) -> f64 {
    let mut inside = false;
    let mut nearest = f64::INFINITY;
    for [a, b] in edges(points).filter(|[a, b]| a != b) {
        inside ^= (a[1] > p[1]) != (b[1] > p[1]) && (turn(a, b, p) > 0.0) == (b[1] > a[1]);
        let along = (p[0] - a[0]) * (b[0] - a[0]) + (p[1] - a[1]) * (b[1] - a[1]);
        let share = (along / squared_length([a, b])).clamp(0.0, 1.0);
        let foot = [0, 1].map(|k| a[k] + share * (b[k] - a[k]));
        nearest = nearest.min(squared_length([p, foot]));
    }
    if inside {
        -nearest.sqrt()
    } else {
        nearest.sqrt()
    }
}

/// Convex, counter-clockwise parts that cover a simple outline exactly, with no repeated or
/// straight corners. Ears are cut off, then joined again wherever that stays convex (Hertel and
/// Mehlhorn).
pub(crate) fn convex_parts(points: &[Point]) -> Vec<Vec<Point>> {
    let mut ring = without_straight_corners(&distinct_corners(points));
    // The first corner in reading order is convex, so it tells the direction.
    let reading_order = |&i: &usize, &j: &usize| {
        let order = ring[i].partial_cmp(&ring[j]);
        order.unwrap_or(std::cmp::Ordering::Equal)
    };
    let Some(first) = (0..ring.len()).min_by(reading_order) else {
        return Vec::new();
    };
    if !is_convex_at(&ring, first) {
        ring.reverse();
    }
    let mut parts = Vec::new();
    let mut cuts = Vec::new();
    while !(0..ring.len()).all(|i| is_convex_at(&ring, i)) {
        let tip = fattest_ear(&ring).expect("a simple outline has an ear");
        let ear = corner(&ring, tip);
        parts.push(ear.to_vec());
        cuts.push([ear[0], ear[2]]);
        ring.remove(tip);
    }
    parts.push(ring);
    cuts.sort_by(|&a, &b| squared_length(b).total_cmp(&squared_length(a)));
    for cut in cuts {
        join_if_convex(&mut parts, cut);
    }
    parts
        .iter()
        .map(|it| without_straight_corners(it))
        .collect()
}

fn is_convex_at(ring: &[Point], i: usize) -> bool {
    let [a, b, c] = corner(ring, i);
    turn(a, b, c) >= 0.0
}

/// The corner whose triangle holds no other corner and is least like a sliver.
fn fattest_ear(ring: &[Point]) -> Option<usize> {
    let fatness = |i: usize| {
        let ear @ [a, b, c] = corner(ring, i);
        (
            turn(a, b, c) / edges(&ear).map(squared_length).sum::<f64>(),
            i,
        )
    };
    let is_ear = |&i: &usize| {
        let ear @ [a, b, c] = corner(ring, i);
        let holds = |p: &Point| edges(&ear).all(|[from, to]| turn(from, to, *p) >= 0.0);
        turn(a, b, c) > 0.0 && !ring.iter().any(|p| holds(p) && !ear.contains(p))
    };
    let mut tips: Vec<_> = (0..ring.len()).map(fatness).collect();
    tips.sort_by(|a, b| b.0.total_cmp(&a.0));
    tips.into_iter().map(|(_, i)| i).find(is_ear)
}

/// Joins the two parts on either side of a cut, if the result is convex.
fn join_if_convex(parts: &mut Vec<Vec<Point>>, [a, b]: [Point; 2]) {
    // A part with this edge, and its corners from the edge's end round to just before its start.
    let side = |edge: [Point; 2]| {
        parts.iter().enumerate().find_map(|(index, part)| {
            let start = edges(part).position(|it| it == edge)?;
            let rest = (1..part.len()).map(|k| part[(start + k) % part.len()]);
            Some((index, rest.collect::<Vec<_>>()))
        })
    };
    let (Some((kept, left)), Some((dropped, right))) = (side([a, b]), side([b, a])) else {
        return;
    };
    let seam = left.len();
    let joined = [left, right].concat();
    if is_convex_at(&joined, 0) && is_convex_at(&joined, seam) {
        parts[kept] = joined;
        parts.remove(dropped);
    }
}

#[cfg(test)]
mod tests;
