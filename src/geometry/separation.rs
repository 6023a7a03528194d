//! The direction that best parts convex polygons. Any direction gives a sound margin, so a mistake
//! here could lose a proof but not forge one.

use crate::geometry::{
    Point, between, difference, direction, dot, nearest_share, rightward, shifted,
};

/// The Gilbert-Johnson-Keerthi search seldom needs more than four.
const MOST_ITERATIONS: usize = 16;
/// The tangent of the widest turn that is tried, and the trials, which narrow it to 10⁻⁵.
const WIDEST_TURN: f64 = 0.8;
const TURNS: usize = 24;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Separation {
    /// A unit vector towards the first polygon of each pair.
    pub normal: Point,
    /// The least room along it; negative if some pair overlaps.
    pub gap: f64,
}

/// The corner farthest along `normal`.
#[inline(always)]
pub(crate) fn extreme(corners: &[Point], normal: Point) -> Point {
    let farther = |best, &next| {
        if dot(normal, next) > dot(normal, best) {
            next
        } else {
            best
        }
    };
    corners[1..].iter().fold(corners[0], farther)
}

/// The point of the pairs' Minkowski differences that is least along a direction.
#[inline(always)]
fn least(pairs: &[[&[Point]; 2]], normal: Point) -> Point {
    let away = [-normal[0], -normal[1]];
    let offsets = pairs
        .iter()
        .map(|[a, b]| difference(extreme(a, away), extreme(b, normal)));
    let lower = |best, next| {
        if dot(normal, next) < dot(normal, best) {
            next
        } else {
            best
        }
    };
    offsets.reduce(lower).unwrap_or_default()
}

pub(crate) fn along(pairs: &[[&[Point]; 2]], normal: Point) -> Separation {
    Separation {
        normal,
        gap: dot(normal, least(pairs, normal)),
    }
}

/// One direction for all `pairs`, such as two bodies at both ends of a step.
pub(crate) fn separate(pairs: &[[&[Point]; 2]]) -> Separation {
    let along = |normal| along(pairs, normal);
    let mut edge = [difference(pairs[0][0][0], pairs[0][1][0]); 2];
    let (mut nearest, mut best) = (edge[0], along([1.0, 0.0]));
    for _ in 0..MOST_ITERATIONS {
        let Some(normal) = direction(nearest) else {
            break;
        };
        let corner = least(pairs, normal);
        let (gap, distance) = (dot(normal, corner), dot(normal, nearest));
        if gap > best.gap {
            best = Separation { normal, gap };
        }
        if gap >= (1.0 - 1e-9) * distance {
            return best;
        }
        let [a, b] = edge.map(|end| between(end, corner, nearest_share(end, corner, [0.0; 2])));
        (nearest, edge) = match dot(a, a) <= dot(b, b) {
            true => (a, [edge[0], corner]),
            false => (b, [edge[1], corner]),
        };
        if dot(nearest, nearest) >= distance * distance {
            break;
        }
    }

    // They overlap, and the way out is across an edge.
    for corners in pairs.iter().flatten() {
        let edges = corners.iter().zip(corners.iter().cycle().skip(1));
        for [x, y] in edges.filter_map(|(&a, &b)| direction(rightward(difference(b, a)))) {
            for across in [[x, y], [-x, -y]].map(along) {
                if across.gap > best.gap {
                    best = across;
                }
            }
        }
    }
    best
}

/// The unit vector near `normal` at which `margin` is greatest, by golden-section search. Tubes reach
/// further one way than another, so what best parts two outlines need not best part their tubes.
pub(crate) fn turn_to_best(normal: Point, mut margin: impl FnMut(Point) -> f64) -> Point {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let turned = |slope| direction(shifted(normal, slope, rightward(normal))).unwrap_or(normal);
    let mut best = (0.0, margin(normal));
    let [mut low, mut high] = [-WIDEST_TURN, WIDEST_TURN];
    for _ in 0..TURNS {
        let far = if high - best.0 > best.0 - low {
            high
        } else {
            low
        };
        let slope = far + GOLDEN * (best.0 - far);
        let trial = (slope, margin(turned(slope)));
        let worse = if trial.1 > best.1 {
            std::mem::replace(&mut best, trial)
        } else {
            trial
        };
        *(if worse.0 < best.0 {
            &mut low
        } else {
            &mut high
        }) = worse.0;
    }
    turned(best.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::bearing_vector;

    #[test]
    fn the_best_turn_is_found_on_a_curve_and_at_a_kink() {
        for angle in [-0.6, -0.01, 0.0, 0.3] {
            let best = bearing_vector(angle);
            let curve = turn_to_best([1.0, 0.0], |n| dot(n, best));
            let kink = turn_to_best([1.0, 0.0], |n| -dot(n, rightward(best)).abs());
            for found in [curve, kink] {
                assert!(
                    dot(found, rightward(best)).abs() < 2e-5,
                    "{angle}: {found:?}"
                );
            }
        }
    }

    #[test]
    fn no_sampled_direction_leaves_more_room() {
        let dice = &mut fastrand::Rng::with_seed(3);
        let mut polygon = || {
            let (centre, count) = ([4.0 * dice.f64(), 4.0 * dice.f64()], dice.usize(1..8));
            let mut angles: Vec<f64> = (0..count).map(|_| 6.2 * dice.f64()).collect();
            angles.sort_by(f64::total_cmp);
            angles
                .iter()
                .map(|&a| shifted(centre, 1.0, bearing_vector(a)))
                .collect::<Vec<_>>()
        };
        for _ in 0..300 {
            let (a, b) = (polygon(), polygon());
            let room = |n: Point| {
                let gaps = a
                    .iter()
                    .flat_map(|&p| b.iter().map(move |&q| dot(n, difference(p, q))));
                gaps.fold(f64::MAX, f64::min)
            };
            let found = separate(&[[&a, &b]]);
            let sampled = (0..720).map(|k| room(bearing_vector(f64::from(k) * 0.00873)));
            assert!((found.gap - room(found.normal)).abs() < 1e-12);
            assert!(
                found.gap >= sampled.fold(f64::MIN, f64::max) - 1e-8,
                "{a:?} {b:?}"
            );
        }
    }
}
