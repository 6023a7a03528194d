//! Robots parked in open loop, which noise of size e moves at most e a step.

use leeway::Plan;
use leeway::plan::ConstraintKind::{self, Collision, Limit, Obstacle, Own, Pair, Proximity, Sight};
use leeway::rollout::{Gust, Simulator};
use serde_json::{Value, json};

const STEPS: usize = 10;
const NOISE: f64 = 0.01;
const DRIFT: f64 = STEPS as f64 * NOISE;

/// Robot `a` at the origin facing east and `b` 2 m east of it, with these fields added to the
/// scenario and to `a`.
fn parked(scene: Value, first: Value) -> Plan {
    let merged = |mut base: Value, more: Value| {
        base.as_object_mut()
            .unwrap()
            .extend(more.as_object().unwrap().clone());
        base
    };
    let robot = |name: &str, x: f64| {
        json!({"name": name, "model": "dubins", "radius": 0.1, "start": {"x": x, "y": 0},
            "limits": {}, "noise": {"x": NOISE, "y": NOISE}, "start_error": 0})
    };
    let path = |name: &str, x: f64| json!({"name": name, "states": vec![[x, 0.0, 0.0]; STEPS + 1], "inputs": vec![[0, 0]; STEPS]});
    let agents = [merged(robot("a", 0.0), first), robot("b", 2.0)];
    let scenario = merged(json!({"dt": 0.1, "steps": STEPS, "agents": agents}), scene);
    let agents = [path("a", 0.0), path("b", 2.0)];
    let plan = json!({"version": 1, "status": "nominal", "scenario": scenario, "agents": agents});
    Plan::read(plan.to_string().as_bytes()).unwrap()
}

#[track_caller]
fn assert_least(kind: ConstraintKind, scene: Value, first: Value, expected: f64) {
    let survey = Simulator::new(&parked(scene, first)).unwrap().attack();
    let least = survey
        .least_margins
        .iter()
        .find(|least| least.kind == kind)
        .unwrap();
    assert!(
        (least.margin - expected).abs() < 1e-5,
        "{least:?}, not {expected}"
    );
    assert_eq!(survey.failures > 0, expected < 0.0);
}

#[test]
fn the_adversary_finds_the_least_room_of_each_kind_of_constraint() {
    let none = || json!({});
    let obstacle = |shape: Value| json!({"obstacles": [shape]});
    let circle = || obstacle(json!({"shape": "circle", "center": [-3, 4], "radius": 1}));
    let link = json!({"follow": [{"follower": "a", "leader": "b", "max_distance": 2.1, "half_angle": 0.5}]});
    assert_least(Collision, none(), none(), 1.8 - 2.0 * DRIFT);
    assert_least(Obstacle, circle(), none(), 3.9 - DRIFT);
    assert_least(Proximity, link.clone(), none(), 0.1 - 2.0 * DRIFT);
    assert_least(
        Limit,
        none(),
        json!({"limits": {"y": [-0.05, null]}}),
        0.05 - DRIFT,
    );
    assert_least(
        Limit,
        json!({"arena": {"x": [-1, 2.5], "y": [-1, 1]}}),
        none(),
        0.4 - DRIFT,
    );
    assert_least(
        Own,
        none(),
        json!({"constraints": ["3*x + 4*y + t <= 2"]}),
        1.0 - 5.0 * DRIFT,
    );

    let sight = json!({"follow": [{"follower": "a", "leader": "b", "half_angle": 0.5}]});
    assert_least(Sight, sight, none(), 0.5 - DRIFT.asin());
    let pair = json!({"pair_constraints": [{"a": "b", "b": "a", "constraint": "a.x - b.x <= 3"}]});
    assert_least(Pair, pair, none(), 1.0 - 2.0 * DRIFT);
    let timed = json!({"timed_limits": [{"from": 0.1, "until": 0.3, "limits": {"x": [null, 1]}}]});
    assert_least(Limit, none(), timed, 1.0 - 3.0 * NOISE);
    let notched = json!([[-2, -1], [-1, -1], [-1, 0.5], [1, 0.5], [1, 2], [-2, 2]]);
    assert_least(
        Obstacle,
        obstacle(json!({"shape": "polygon", "points": notched})),
        none(),
        0.4 - DRIFT,
    );
}

#[test]
fn a_box_reaches_its_corner_and_the_start_error_counts_once() {
    let scene = json!({"noise_set": "box"});
    let first = json!({"constraints": ["x + y <= 1"], "start_error": {"x": 0.25}});
    assert_least(Own, scene, first, 0.75 - 2.0 * DRIFT);
}

#[test]
fn an_obstacle_that_passes_through_between_two_steps_is_a_failure() {
    let path = json!([{"time": 0.4, "offset": [0, 0]}, {"time": 0.5, "offset": [0, -10]}]);
    let obstacles = json!([{"shape": "circle", "center": [0, 5], "radius": 0.5, "path": path}]);
    let failure = |between_steps: bool| {
        let plan = parked(
            json!({"obstacles": obstacles, "between_steps": between_steps}),
            json!({}),
        );
        Simulator::new(&plan)
            .unwrap()
            .survey(0, 5)
            .unwrap()
            .first_failure
    };
    let hit = failure(true).unwrap();
    assert_eq!(
        (hit.kind, hit.step, hit.agents),
        (Obstacle, 4, vec!["a".to_owned()])
    );
    assert_eq!(failure(false), None);
}

#[test]
fn the_adversary_tries_every_corner_of_the_parameters() {
    let raft = json!({"states": ["x", "y", "heading"], "inputs": ["u", "v"], "position": ["x", "y"],
        "params": {"east": [-0.25, 0.25], "west": [-0.5, 0.5], "size": [0, 0.125]},
        "equations": {"x": "u + east - west", "y": "v", "heading": "0"}});
    let first = json!({"model": "raft", "constraints": ["size - x <= 1"]});
    assert_least(Own, json!({"models": {"raft": raft}}), first, 0.125 - DRIFT);
}

#[test]
fn a_constraint_without_a_value_is_a_failure() {
    let plan = parked(json!({}), json!({"constraints": ["sqrt(x + 0.001) <= 5"]}));
    let report = crate::verify(&plan, 50);
    assert!(
        report.problems[0].contains("had no value"),
        "{:?}",
        report.problems
    );
}

#[test]
fn the_failure_rate_is_that_of_a_coin_where_it_should_be() {
    // Nine steps of ±e never sum to zero, so the robot ends east of its start half the time.
    let first = json!({"noise": {"x": NOISE}, "goal": {"x": 0, "y": 3},
        "timed_limits": [{"from": 0.9, "until": 0.9, "limits": {"x": [null, 0]}}]});
    let simulator = Simulator::new(&parked(json!({"noise_set": "box"}), first)).unwrap();
    let survey = simulator.survey(1, 10_001).unwrap();
    assert!(
        (survey.failure_rate.unwrap().estimate - 0.5).abs() < 0.02,
        "{survey:?}"
    );
    // The mean of x² is the number of steps times e².
    let misses = &survey.goal_misses[0];
    assert!(
        (misses.mean - 3.0 - DRIFT * NOISE / 6.0).abs() < 1e-5,
        "{misses:?}"
    );
    assert!(misses.worst > misses.mean && misses.worst <= 3.0_f64.hypot(DRIFT) + 1e-12);

    let cloud = simulator.cloud(1, 40).unwrap();
    let failed = cloud.iter().filter(|trace| trace.failure.is_some()).count();
    assert_eq!(failed, simulator.survey(1, 40).unwrap().failures);
    assert_ne!(cloud, simulator.cloud(2, 40).unwrap());
}

#[test]
fn two_plans_of_one_scenario_meet_the_same_noise() {
    let open = parked(json!({}), json!({}));
    let mut held = open.clone();
    // The speed undoes the whole error eastward in one step.
    held.agents[0].gains = Some(vec![vec![0.0, 0.0, 0.0, -10.0, 0.0, 0.0]; STEPS]);
    let run = |plan| {
        Simulator::new(plan)
            .unwrap()
            .cloud(7, 3)
            .unwrap()
            .remove(2)
            .agents
            .remove(0)
    };
    let (open, held) = (run(&open).states, run(&held).states);
    for t in 0..STEPS {
        assert!((open[t + 1][0] - open[t][0] - held[t + 1][0]).abs() < 1e-15);
    }
    assert_ne!(open[STEPS][0], held[STEPS][0]);
}

#[test]
fn a_gust_moves_only_its_robot_and_only_while_it_blows() {
    let simulator = Simulator::new(&parked(json!({}), json!({}))).unwrap();
    let trace = simulator.gust(&Gust::new(1, 2..6, [0.0, -3.0])).unwrap();
    for (t, state) in trace.agents[1].states.iter().enumerate() {
        let blown = (t.clamp(2, 6) - 2) as f64;
        assert!(
            (state[1] + 3.0 * NOISE * blown).abs() < 1e-12 && state[0] == 2.0,
            "{t}"
        );
    }
    assert!(
        trace.agents[0]
            .states
            .iter()
            .flatten()
            .all(|&value| value == 0.0)
    );
    assert!(
        simulator
            .gust(&Gust::new(0, 99..usize::MAX, [1.0, 0.0]))
            .is_ok()
    );
    assert!(simulator.gust(&Gust::new(2, 0..1, [1.0, 0.0])).is_err());
    assert!(
        simulator
            .gust(&Gust::new(0, 0..1, [f64::NAN, 0.0]))
            .is_err()
    );
}
