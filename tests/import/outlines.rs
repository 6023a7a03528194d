//! Outlines grow only outwards, only a little, and leave doors open.

use fastrand::Rng;
use leeway::Scenario;
use leeway::scenario::Agent;

use crate::{Point, assert_refused, edges, import_with, is_covered};

const CELL: f64 = 0.05;
const SIDE: usize = 48;

fn floor_plan(side: usize, is_blocked: impl Fn(usize, usize) -> bool) -> Vec<u8> {
    let cells = (0..side).rev().flat_map(|y| (0..side).map(move |x| (x, y)));
    let pixels = cells.map(|(x, y)| if is_blocked(x, y) { 0 } else { 255 });
    format!("P5 {side} {side} 255\n")
        .bytes()
        .chain(pixels)
        .collect()
}

fn imported(side: usize, is_blocked: impl Fn(usize, usize) -> bool, simplify: f64) -> Scenario {
    let plan = import_with(&[("plan.pgm", &floor_plan(side, is_blocked))], |it| {
        (it.scale, it.simplify) = (Some(CELL), Some(simplify));
    });
    plan.unwrap()
}

/// A cell's centre, across and along a line through `middle` at `angle`, in cells.
fn seen_from(middle: Point, angle: f64, x: usize, y: usize) -> Point {
    let (dx, dy) = (x as f64 + 0.5 - middle[0], y as f64 + 0.5 - middle[1]);
    let (sin, cos) = angle.sin_cos();
    [cos * dy - sin * dx, cos * dx + sin * dy]
}

/// Slanted walls, round pillars and specks.
fn clutter(random: &mut Rng) -> Vec<Vec<bool>> {
    let specks = 0.1 * random.f64().powi(3);
    let mut cells = vec![vec![false; SIDE]; SIDE];
    cells
        .iter_mut()
        .flatten()
        .for_each(|it| *it = random.f64() < specks);
    for _ in 0..random.usize(1..7) {
        let middle = [0; 2].map(|_| random.f64() * SIDE as f64);
        let (angle, is_round) = (random.f64() * 3.2, random.bool());
        let (thickness, length) = (0.5 + 6.0 * random.f64().powi(2), 25.0 * random.f64());
        for (x, y) in (0..SIDE * SIDE).map(|i| (i % SIDE, i / SIDE)) {
            let [across, along] = seen_from(middle, angle, x, y);
            cells[y][x] |= match is_round {
                true => across.hypot(along) < thickness,
                false => across.abs() < thickness && along.abs() < length,
            };
        }
    }
    cells
}

#[test]
fn every_blocked_cell_is_covered_and_no_floor_beyond_the_growth() {
    let mut random = Rng::with_seed(14);
    for case in 0..60 {
        let cells = clutter(&mut random);
        let growth = case % 4;
        let scenario = imported(SIDE, |x, y| cells[y][x], growth as f64 * CELL);
        for (x, y) in (0..SIDE * SIDE).map(|i| (i % SIDE, i / SIDE)) {
            let near = |it: usize| it.saturating_sub(growth)..(it + growth + 1).min(SIDE);
            let is_near = |i: usize, j: usize| {
                cells[j][i] && i.abs_diff(x).pow(2) + j.abs_diff(y).pow(2) <= growth.pow(2)
            };
            let may_be = near(y).any(|j| near(x).any(|i| is_near(i, j)))
                || [x, y, SIDE - 1 - x, SIDE - 1 - y]
                    .iter()
                    .any(|&it| it < growth);
            let (low, high) = (1e-6, 1.0 - 2e-6);
            for [dx, dy] in [
                [low, low],
                [low, high],
                [high, low],
                [high, high],
                [0.4, 0.53],
            ] {
                let point = [(x as f64 + dx) * CELL, (y as f64 + dy) * CELL];
                match is_covered(&scenario, point) {
                    true => assert!(may_be, "case {case}: floor lost at {point:?}"),
                    false => assert!(!cells[y][x], "case {case}: wall lost at {point:?}"),
                }
            }
        }
        // The ordinary checks accept every outline.
        let mut scenario =
            scenario.with_agent(Agent::new("far", "dubins").with_start([("x", -9.0)]));
        scenario.arena = None;
        scenario.resolved().unwrap();
    }
}

fn clearance(scenario: &Scenario, p: Point) -> f64 {
    let distance = |(a, b): (Point, Point)| {
        let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
        let share = ((p[0] - a[0]) * dx + (p[1] - a[1]) * dy) / (dx * dx + dy * dy);
        let share = share.clamp(0.0, 1.0);
        (a[0] + share * dx - p[0]).hypot(a[1] + share * dy - p[1])
    };
    let distances = scenario.obstacles.iter().flat_map(edges).map(distance);
    distances.fold(f64::INFINITY, f64::min)
}

#[test]
fn a_door_or_a_passage_at_any_angle_loses_less_than_a_cell() {
    let mut random = Rng::with_seed(15);
    for case in 0..200 {
        let middle = [0; 2].map(|_| 23.0 + 2.0 * random.f64());
        let angle = if case % 4 == 0 {
            0.0
        } else {
            3.2 * random.f64()
        };
        let (half_door, half_depth) = (3.5 + 5.0 * random.f64(), 1.0 + 8.0 * random.f64().powi(2));
        let is_blocked = |x, y| {
            let [across, along] = seen_from(middle, angle, x, y);
            across.abs() < half_depth && along.abs() > half_door
        };
        // The radius of the widest disc that gets straight through.
        let room = |scenario: Scenario| {
            let (sin, cos) = angle.sin_cos();
            let at = |across: f64, along: f64| {
                let x = middle[0] - sin * across + cos * along;
                [x * CELL, (middle[1] + cos * across + sin * along) * CELL]
            };
            let widest = |across: f64| {
                let offsets = (-6..=6).map(|k| 0.25 * f64::from(k));
                offsets
                    .map(|along| clearance(&scenario, at(across, along)))
                    .fold(0.0, f64::max)
            };
            (-24..=24)
                .map(|k| widest(0.5 * f64::from(k)))
                .fold(f64::INFINITY, f64::min)
        };
        let (exact, simple) = (
            room(imported(SIDE, is_blocked, 0.0)),
            room(imported(SIDE, is_blocked, 0.1)),
        );
        assert!(exact > (half_door - 1.0) * CELL, "case {case}");
        assert!(
            2.0 * (exact - simple) < CELL,
            "case {case}: {exact} became {simple}"
        );
    }
}

#[test]
fn a_slanted_wall_or_a_round_pillar_is_one_obstacle_with_few_corners() {
    for angle in [0.05, 0.4, 0.8, 2.0] {
        let wall = |x, y| {
            let [across, along] = seen_from([48.0; 2], angle, x, y);
            across.abs() < 1.5 && along.abs() < 18.0
        };
        let pillar = |x, y| {
            let [across, along] = seen_from([48.0 + angle; 2], 0.0, x, y);
            across.hypot(along) < 3.0
        };
        for scenario in [imported(96, wall, 0.1), imported(96, pillar, 0.1)] {
            assert_eq!(scenario.obstacles.len(), 1, "{angle}");
            assert!(edges(&scenario.obstacles[0]).count() <= 8, "{angle}");
        }
    }
}

#[test]
fn a_map_of_countless_specks_is_refused() {
    let specks = floor_plan(400, |x, y| x % 4 == 0 && y % 4 == 0);
    let result = import_with(&[("specks.pgm", &specks)], |it| it.scale = Some(1.0));
    assert_refused(result, "more than 5000 obstacles");
}
