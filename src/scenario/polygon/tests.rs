use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn area(ring: &[Point]) -> f64 {
    edges(ring)
        .map(|[a, b]| a[0] * b[1] - a[1] * b[0])
        .sum::<f64>()
        / 2.0
}

/// By the winding angle, which shares nothing with the code under test.
fn contains(ring: &[Point], p: Point) -> bool {
    let angles = edges(ring).map(|edge| {
        let [a, b] = edge.map(|it| [it[0] - p[0], it[1] - p[1]]);
        (a[0] * b[1] - a[1] * b[0]).atan2(a[0] * b[0] + a[1] * b[1])
    });
    angles.sum::<f64>().abs() > 1.0
}

/// Grows a simple outline by adding each point wherever it first fits. On a coarse grid, corners
/// line up with edges and cuts all the time; turned and scaled, they nearly do.
fn outline() -> impl Strategy<Value = Vec<Point>> {
    let points = prop::collection::vec((0..7, 0..7, 0..64_usize), 0..40);
    let angle = prop_oneof![Just(0.0), 0.0..6.3];
    (points, angle, prop_oneof![Just(1.0), Just(-1.0), Just(0.7)]).prop_map(
        |(points, angle, scale)| {
            let (sin, cos) = f64::sin_cos(angle);
            let place = |x: i32, y: i32| {
                let (x, y) = (f64::from(x - 3) * scale, f64::from(y - 3));
                [x * cos - y * sin, x * sin + y * cos]
            };
            let mut ring = vec![place(2, 2), place(4, 2), place(3, 4)];
            for (x, y, first) in points {
                let grown = (0..ring.len()).map(|k| {
                    let (before, after) = ring.split_at((first + k) % ring.len());
                    distinct_corners(&[before, &[place(x, y)], after].concat())
                });
                let simple = grown.into_iter().find(|it| crossed_edge(it).is_none());
                ring = simple.unwrap_or(ring);
            }
            ring
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn convex_parts_cover_the_outline_exactly_once(
        ring in outline(),
        probes in prop::collection::vec([-4.0..4.0, -4.0..4.0], 60),
    ) {
        let parts = convex_parts(&ring);
        for part in &parts {
            prop_assert!(part.len() >= 3);
            for [a, b] in edges(part) {
                prop_assert!(part.iter().all(|&p| p == a || p == b || turn(a, b, p) > 0.0));
            }
        }
        let total: f64 = parts.iter().map(|it| area(it)).sum();
        prop_assert!((total - area(&ring).abs()).abs() < 1e-9);
        for p in probes {
            let inside = contains(&ring, p);
            prop_assert_eq!(parts.iter().filter(|it| contains(it, p)).count(), usize::from(inside));
            prop_assert_eq!(signed_distance(&ring, p) < 0.0, inside);
        }
        let turns = (0..ring.len()).map(|i| corner(&ring, i)).map(|[a, b, c]| turn(a, b, c));
        let dents = turns.filter(|it| it * area(&ring) < 0.0).count();
        prop_assert!(parts.len() <= 2 * dents + 1);
    }
}

#[test]
fn a_square_with_needless_corners_is_one_part_and_an_l_is_two() {
    let square = [
        [0., 0.],
        [0., 1.],
        [0., 2.],
        [2., 2.],
        [2., 2.],
        [2., 0.],
        [0., 0.],
    ];
    assert_eq!(
        convex_parts(&square),
        [[[2., 0.], [2., 2.], [0., 2.], [0., 0.]]]
    );
    let l = [[0., 0.], [2., 0.], [2., 1.], [1., 1.], [1., 2.], [0., 2.]];
    assert_eq!(convex_parts(&l).len(), 2);
    assert_eq!(signed_distance(&l, [1.5, 1.25]), 0.25);
    assert_eq!(signed_distance(&l, [0.25, 0.5]), -0.25);
}

#[test]
fn outlines_that_cross_touch_or_fold_are_not_simple() {
    let bow_tie = &[[0., 0.], [1., 1.], [1., 0.], [0., 1.]][..];
    let flat = &[[0., 0.], [1., 0.], [2., 0.]];
    let spike = &[[0., 0.], [2., 0.], [1., 0.], [1., 1.]];
    let pinched = &[[0., 0.], [2., 0.], [2., 2.], [1., 0.], [0., 2.]];
    let twice_round = &[[0., 0.], [1., 0.], [0., 1.], [0., 0.], [1., 0.], [0., 1.]];
    for ring in [bow_tie, flat, spike, pinched, twice_round] {
        assert!(crossed_edge(ring).is_some(), "{ring:?}");
    }
}
