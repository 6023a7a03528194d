use serde_json::{Value, json};

use super::cover::Cover;
use super::graph::{Edge, Estimate, Graph, Node};
use super::pose::{Pose, Track};
use super::route::Floor;
use super::traffic::{Leg, Outlook, Spacing, Traffic};
use super::walls::{Storey, Walls};
use super::*;
use crate::geometry::distance;
use crate::halt::Halt;

fn rover(start: [f64; 2], goal: [f64; 2]) -> Value {
    json!({"model": "dubins", "radius": 0.1, "start": {"x": start[0], "y": start[1]}, "goal": {"x": goal[0], "y": goal[1]}})
}

fn block([west, east]: [f64; 2], [south, north]: [f64; 2]) -> Value {
    json!({"shape": "polygon", "points": [[west, south], [east, south], [east, north], [west, north]]})
}

/// Nodes a metre and a second apart on the x axis, up to the goal at 4.
struct Line;

fn at(x: f64) -> Pose {
    Pose {
        at: [x, 0.0],
        height: 0.0,
        heading: 0.0,
        joint: 0.0,
    }
}

impl Graph for Line {
    fn start(&self) -> Node {
        0
    }

    fn edges(&mut self, node: Node, _: Pose, into: &mut Vec<Edge>) {
        let edge = |to: Node| Edge {
            to,
            pose: at(to as f64),
            seconds: 1.0,
            surcharge: 0.0,
            turning: None,
        };
        into.extend((node < 4).then(|| edge(node + 1)));
    }

    fn to_go(&mut self, node: Node, _: f64) -> Estimate {
        Estimate {
            cost: (4 - node) as f64,
            exact: true,
        }
    }

    fn finish(&self, node: Node, pose: Pose) -> Option<(f64, Pose)> {
        (node == 4).then_some((0.0, pose))
    }

    fn greed(&self) -> f64 {
        1.0
    }
}

/// The quickest track along the line, while another disc stands at `x` for these `times`.
fn past_a_visitor(x: f64, times: [f64; 2]) -> Track {
    let problem = Problem::of(json!({"agents": [rover([0.0; 2], [4.0, 0.0])]}));
    let (cover, mut traffic) = (
        Cover::of(&problem.robots[0], None),
        Traffic::new(1, 0.2, 0.1),
    );
    traffic.insert(&[Leg {
        heights: [0.0; 2],
        half_height: 0.0,
        owner: 0,
        times,
        ends: [[x, 0.0]; 2],
        radius: 0.1,
    }]);
    let query = sipp::Query {
        start: at(0.0),
        delay: 0.0,
        leaves: f64::INFINITY,
        meeting: 100.0,
        stride: 1.0,
        ceiling: f64::INFINITY,
        most_expansions: 100,
    };
    let spacing = [Spacing::level(0.0)];
    let outlook = Outlook::new(&traffic, &cover, &spacing, 0.0);
    sipp::quickest(&mut Line, outlook, query, at(4.0), &Halt::default())
        .0
        .unwrap()
        .0
}

#[test]
fn a_track_waits_exactly_as_long_as_its_way_or_its_goal_is_taken() {
    for (x, times, arrival) in [
        (2.0, [3.0, 9.0], 4.0),
        (2.0, [0.0, 5.0], 7.0),
        (4.0, [6.0, 8.0], 8.0),
    ] {
        let track = past_a_visitor(x, times);
        assert!(
            (track.duration() - arrival).abs() < 1e-4,
            "{x} {times:?}: {}",
            track.duration()
        );
        assert!((track.at(times[0].midpoint(times[1])).at[0] - x).abs() >= 0.2);
    }
}

#[test]
fn the_route_round_a_pillar_is_two_tangents_and_an_arc() {
    let pillar = json!([{"shape": "circle", "center": [0, 0], "radius": 0.9}]);
    let problem =
        Problem::of(json!({"agents": [rover([-2.0, 0.0], [2.0, 0.0])], "obstacles": pillar}));
    let route = Floor::new(&problem, &problem.robots[0], 0.0)
        .route([-2.0, 0.0], [2.0, 0.0], None)
        .unwrap();
    let length: f64 = route.windows(2).map(|it| distance(it[0], it[1])).sum();
    let shortest = 2.0 * 3.0_f64.sqrt() + FRAC_PI_3;
    assert!((shortest..1.015 * shortest).contains(&length), "{length}");
}

#[test]
fn a_door_is_a_way_only_for_a_body_that_fits_it() {
    let is_shut = |half: f64| {
        let walls = [
            block([-0.1, 0.1], [half, 2.0]),
            block([-0.1, 0.1], [-2.0, -half]),
        ];
        let arena = json!({"x": [-2, 2], "y": [-2, 2]});
        let problem = Problem::of(
            json!({"agents": [rover([-1.0, 1.0], [1.0, 1.0])], "obstacles": walls, "arena": arena}),
        );
        has_no_route(&problem, &problem.robots[0])
    };
    assert_eq!([0.06, 0.12].map(is_shut), [true, false]);
}

#[test]
fn the_nearest_wall_is_the_nearest_of_all() {
    let dice = &mut fastrand::Rng::with_seed(1);
    let mut point = || [10.0 * dice.f64(), 10.0 * dice.f64()];
    let centres: Vec<_> = (0..60).map(|_| point()).collect();
    let pillars: Vec<_> = centres
        .iter()
        .map(|it| json!({"shape": "circle", "center": it, "radius": 0.2}))
        .collect();
    let problem =
        Problem::of(json!({"agents": [rover([-2.0; 2], [-3.0; 2])], "obstacles": pillars}));
    let walls = Walls::new(&problem, Storey::Ground(f64::INFINITY), None, 1.0);
    for place in (0..500).map(|_| point()) {
        let gap = centres
            .iter()
            .map(|&it| distance(it, place) - 0.2)
            .fold(1.0, f64::min);
        assert!((walls.solid_gap(place) - gap).abs() < 1e-9, "{place:?}");
    }
}

#[test]
fn a_schedule_takes_two_robots_through_one_door_in_turn() {
    let walls = [
        block([-0.5, 0.5], [0.17, 2.0]),
        block([-0.5, 0.5], [-2.0, -0.17]),
    ];
    let agents = [
        rover([-1.0, 0.0], [1.5, 0.0]),
        rover([1.0, 0.0], [-1.5, 0.0]),
    ];
    let arena = json!({"x": [-2, 2], "y": [-2, 2]});
    let problem = Problem::of(
        json!({"horizon": "auto", "agents": agents, "obstacles": walls, "arena": arena}),
    );
    let timetable = schedule::schedule(&problem, 0, &WarmStart::default()).unwrap();
    let [a, b] = [0, 1].map(|k| timetable.entries[k].as_ref().unwrap());
    let system = &problem.robots[0].system;
    assert!(a.arrives && b.arrives);
    assert!(
        system
            .places(&a.path)
            .zip(system.places(&b.path))
            .all(|(a, b)| distance(a, b) > 0.19)
    );
}

#[test]
fn a_gait_is_read_from_the_equations() {
    let gait = |agent: Value| {
        let problem = Problem::of(json!({"agents": [agent]}));
        Gait::of(&problem, &problem.robots[0]).unwrap()
    };
    let limits = json!({"speed": [-0.2, 0.7], "turn_rate": [-1.5, 1.5]});
    let wheels = gait(json!({"model": "dubins", "start": {}, "limits": limits}));
    assert_eq!(
        [
            wheels.forward,
            wheels.backward,
            wheels.sideways,
            wheels.spin
        ],
        [0.7, 0.2, 0.0, 1.5]
    );
    let car = gait(
        json!({"model": "car", "start": {}, "params": {"wheelbase": 2}, "limits": {"steering": [-0.5, 0.5]}}),
    );
    assert!(car.is_car() && (car.curvatures[1] - libm::tan(0.5) / 2.0).abs() < 1e-9);
}

#[test]
fn a_schedule_comes_first_only_where_a_manoeuvre_or_the_horizon_needs_one() {
    let first = |fields: Value, cost: Value| {
        let mut scenario = fields;
        scenario["agents"] = json!([rover([0.0; 2], [20.0, 0.0])]);
        scenario["agents"][0]["cost"] = cost;
        let (_, opening) = Openings::new(Problem::of(scenario).into()).next().unwrap();
        (opening.is_scheduled(), opening.is_provisional)
    };
    let (calm, hurried) = (json!({"terminal": 1}), json!({"time": 1}));
    assert_eq!(
        first(
            json!({"obstacles": [block([5.0, 6.0], [-1.0, 1.0])]}),
            calm.clone()
        ),
        (false, false)
    );
    assert_eq!(first(json!({"horizon": "auto"}), calm), (true, true));
    assert_eq!(first(json!({"horizon": "auto"}), hurried), (true, false));
}

#[test]
fn a_warm_start_keeps_what_a_change_does_not_touch() {
    let scene = |goal: f64, obstacles: Value| {
        let agents = [
            rover([0.0; 2], [goal, 0.0]),
            rover([0.0, 3.0], [1.0, 3.0]),
            rover([0.0, 6.0], [1.0, 6.0]),
        ];
        json!({"end_at_rest": true, "agents": agents, "obstacles": obstacles})
    };
    let earlier = crate::Scenario::from_value(scene(1.0, json!([]))).unwrap();
    let earlier = crate::solve(&earlier, &crate::Options::default()).unwrap();
    let mut edited = scene(1.5, json!([block([0.4, 0.6], [3.2, 3.4])]));
    edited["substeps"] = json!(earlier.scenario.substeps);
    let problem = Problem::of(edited);
    let kinds = |warm: WarmStart| {
        let kind = |robot| match warm.of(robot) {
            Earlier::Nothing => "nothing",
            Earlier::Guess(_) => "guess",
            Earlier::Path(_) => "path",
            Earlier::Plan { .. } => "plan",
        };
        problem.robots.iter().map(kind).collect::<Vec<_>>()
    };
    let (_, after_edit) = WarmStart::guesses(&problem, &earlier)
        .keep_untouched(&problem, &earlier)
        .unwrap();
    assert_eq!(kinds(after_edit), ["guess", "guess", "plan"]);
    assert_eq!(
        kinds(WarmStart::under_way(&problem, &earlier, 0)),
        ["nothing", "nothing", "path"]
    );
}

fn alone(agent: Value) -> Problem {
    Problem::of(json!({"agents": [agent]}))
}

#[test]
fn a_gait_is_found_for_robots_that_cannot_stop_or_that_veer() {
    let plane = alone(
        json!({"model": "dubins", "start": {}, "limits": {"speed": [0.25, 0.5], "turn_rate": [-0.25, 0.5]}}),
    );
    let gait = Gait::of(&plane, &plane.robots[0]).unwrap();
    assert_eq!((gait.least, gait.curvatures), (0.25, [1.0, 2.0]));

    let model = json!({"states": ["x", "y", "h"], "inputs": ["v", "w"], "position": ["x", "y"], "heading": "h",
        "equations": {"x": "v * cos(h)", "y": "v * sin(h)", "h": "w + 0.3 * v"}});
    let agent = json!({"model": "m", "start": {}, "limits": {"v": [-1, 1], "w": [-2, 2]}});
    let veering = Problem::of(json!({"models": {"m": model}, "agents": [agent]}));
    let gait = Gait::of(&veering, &veering.robots[0]).unwrap();
    assert!(gait.forward > 0.8 && gait.backward > 0.8 && gait.spin == 2.0);
}

#[test]
fn a_friction_circle_gives_the_curves_and_speeds_of_its_closed_form() {
    use crate::tuning::drive::{BEND_SHARE, GRIP_SHARE};
    let ring: Vec<_> = (0..200)
        .map(|k| {
            crate::geometry::bearing_vector(f64::from(k) * std::f64::consts::TAU / 200.0)
                .map(|it| 4.0 * it)
        })
        .collect();
    let problem = alone(json!({
        "model": "car", "start": {"x": 4, "heading": 1.57}, "lane": {"points": ring, "closed": true, "laps": 1},
        "limits": {"speed": [0, 7], "steering": [-0.5, 0.5], "accel": [-9, 9], "steering_rate": [-3, 3]},
        "constraints": ["accel^2 + (speed^2 * tan(steering) / wheelbase)^2 <= 25"],
    }));
    let robot = &problem.robots[0];
    let profile = profile::Profile::new(
        &problem,
        robot,
        Gait::of(&problem, robot).unwrap(),
        crate::tuning::schedule::CAUTIONS[0],
    );
    let handling = profile.handling.as_ref().unwrap();
    let grip = handling.at(4.0);
    assert!(handling.is_coupled && (grip.curvatures[0] * 16.0 / GRIP_SHARE - 5.0).abs() < 0.05);
    assert!((grip.brake / GRIP_SHARE - 5.0).abs() < 0.01);
    let road = road::Road::new(&problem, &profile, robot.midline.clone().unwrap()).unwrap();
    assert!((road.speed_limit(3.0) - (5.0 * GRIP_SHARE * BEND_SHARE * 4.0).sqrt()).abs() < 0.1);
}

#[test]
fn the_first_approach_is_the_first_visit_and_not_the_nearest() {
    assert_eq!(
        road::first_approach(&[3.0, 1.0, 0.2, 0.1, 2.0, 0.0], 0.3),
        3
    );
    assert_eq!(road::first_approach(&[3.0, 1.0, 2.0, 0.0], 0.3), 3);
}

#[test]
fn an_assignment_is_the_best_of_all_permutations() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..50 {
        let distances: Vec<Vec<f64>> = (0..3)
            .map(|_| (0..3).map(|_| f64::from(random.u8(..))).collect())
            .collect();
        let sum = |order: &[usize]| {
            order
                .iter()
                .zip(&distances)
                .map(|(&k, row)| row[k] * row[k])
                .sum::<f64>()
        };
        let orders = [
            [0, 1, 2],
            [0, 2, 1],
            [1, 0, 2],
            [1, 2, 0],
            [2, 0, 1],
            [2, 1, 0],
        ];
        assert_eq!(
            sum(&assignment::cheapest(&distances)),
            orders.iter().map(|it| sum(it)).fold(f64::MAX, f64::min)
        );
    }
}

#[test]
fn a_command_that_must_stay_near_its_lagging_speed_still_reaches_its_limit() {
    let lagging = |axis: &str| {
        [
            (axis.to_owned(), json!(format!("(m{axis} + v{axis}) / 2"))),
            (
                format!("m{axis}"),
                json!(format!("5 * (v{axis} - m{axis})")),
            ),
        ]
    };
    let axes = ["x", "y", "z"];
    let equations: serde_json::Map<_, _> = axes.into_iter().flat_map(lagging).collect();
    let model = json!({"states": equations.keys().collect::<Vec<_>>(), "inputs": ["vx", "vy", "vz"], "position": axes, "equations": equations});
    let agent = json!({"model": "lagging", "start": {"z": 1}, "limits": {"vx": [-0.4, 0.4], "vy": [-0.4, 0.4], "vz": [-0.3, 0.3]},
        "constraints": (axes.map(|it| format!("abs(v{it} - m{it}) <= 0.08")))});
    let problem = Problem::of(json!({"models": {"lagging": model}, "agents": [agent]}));
    let gait = Gait::of(&problem, &problem.robots[0]).unwrap();
    for (found, right) in [(gait.forward, 0.4), (gait.rise, 0.3), (gait.rising, 0.75)] {
        assert!((found - right).abs() < 1e-3, "{gait:?}");
    }
}
