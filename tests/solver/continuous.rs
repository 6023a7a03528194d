//! Clearance and limits at every instant.

use leeway::rollout::Simulator;
use leeway::{Plan, Status, certify};
use serde_json::{Value, json};

use crate::hand_made::hand_made;
use crate::{case, certified, solve};

/// The least margin as proved, and as a rollout in substeps finds it.
fn margins(plan: &Plan) -> [f64; 2] {
    let survey = Simulator::new(plan).unwrap().survey(0, 1).unwrap();
    let found = survey
        .least_margins
        .iter()
        .map(|it| it.margin)
        .fold(f64::MAX, f64::min);
    [certify(plan).unwrap().tightest[0].margin, found]
}

fn wall(x: f64) -> Value {
    json!([{"shape": "polygon", "points": [[x, -9], [9, -9], [9, 9], [x, 9]]}])
}

#[test]
fn braking_strays_from_the_chord_by_an_eighth_of_a_dt_squared() {
    // Out and back within one step: the chord is a point.
    let agent = json!({"model": "unicycle", "start": {"speed": 0.5}, "limits": {}, "noise": 0, "radius": 0.1});
    let mut limited = agent.clone();
    limited["limits"] = json!({"x": [null, 0.2]});
    for mut scenario in [
        json!({"agents": [agent], "obstacles": wall(0.3)}),
        json!({"agents": [agent], "arena": {"x": [-9, 0.3], "y": [-9, 9]}}),
        json!({"agents": [limited]}),
    ] {
        (scenario["dt"], scenario["steps"], scenario["continuous"]) =
            (json!(1), json!(1), json!(true));
        for margin in margins(&hand_made(scenario, &[0.0, -1.0])) {
            assert!((margin - 0.075).abs() < 1e-9, "{margin}");
        }
    }
}

#[test]
fn a_turn_is_bounded_closely_by_its_sagitta_and_costs_nothing_on_its_inside() {
    let (turn, radius): (f64, f64) = (0.4, 0.5);
    let agent = json!({"model": "dubins", "start": {"heading": 0.5 * (std::f64::consts::PI - turn)}, "limits": {}, "noise": 0, "radius": 0.1});
    let scenario =
        json!({"dt": 1, "steps": 1, "continuous": true, "agents": [agent], "obstacles": wall(0.2)});
    let sagitta = radius * (1.0 - (0.5 * turn).cos());
    let [proved, found] = margins(&hand_made(scenario.clone(), &[turn, radius * turn]));
    assert!((found - (0.1 - sagitta)).abs() < 1e-6, "{found}");
    assert!((found - 0.1 * sagitta..found).contains(&proved), "{proved}");

    let mut mirrored = scenario;
    mirrored["agents"][0]["start"]["heading"] = json!(0.5 * (std::f64::consts::PI + turn));
    let [proved, _] = margins(&hand_made(mirrored, &[-turn, radius * turn]));
    // All that it loses is the error of integrating over a whole second.
    assert!((0.1 - 3e-5..=0.1).contains(&proved), "{proved}");
}

#[test]
fn a_body_that_swings_out_and_back_within_a_step_is_seen() {
    let spinner = json!({
        "states": ["x", "y", "heading", "spin"], "inputs": ["torque"], "position": ["x", "y"], "heading": "heading",
        "equations": {"x": "0", "y": "0", "heading": "spin", "spin": "torque"},
    });
    let status = |continuous: bool, post: f64| {
        let scenario = json!({
            "dt": 1, "steps": 1, "continuous": continuous, "models": {"spinner": spinner},
            "obstacles": [{"shape": "circle", "center": [0.95, post], "radius": 0.01}],
            "agents": [{"model": "spinner", "start": {"spin": 0.5}, "noise": 0,
                "body": [{"shape": "polygon", "points": [[0, -0.01], [1, -0.01], [1, 0.01], [0, 0.01]]}]}],
        });
        let plan = hand_made(scenario, &[-1.0]);
        (certify(&plan).unwrap().status, margins(&plan)[1] > 0.0)
    };
    assert_eq!(status(false, 0.12), (Status::Certified, true));
    assert_eq!(status(true, 0.12), (Status::Unsafe, false));
    assert_eq!(status(true, 0.15), (Status::Certified, true));
}

#[test]
fn a_lag_much_shorter_than_the_step_is_still_bounded() {
    let lagging = json!({
        "states": ["x", "y", "v"], "inputs": ["command"], "position": ["x", "y"],
        "equations": {"x": "v", "y": "0", "v": "(command - v) / 0.05"},
    });
    let agent = json!({"model": "lagging", "start": {"v": 0.5}, "noise": 0, "radius": 0.1});
    let scenario = json!({"steps": 3, "substeps": 4, "continuous": true, "models": {"lagging": lagging}, "agents": [agent], "obstacles": wall(0.2)});
    let [proved, found] = margins(&hand_made(scenario, &[-0.5]));
    assert!(0.05 < proved && proved <= found, "{proved} {found}");
}

#[test]
fn a_timed_limit_holds_in_the_steps_that_it_reaches_into() {
    let timed = json!([{"from": 0.05, "until": 0.15, "limits": {"x": [null, 0.12]}}]);
    let agent =
        json!({"model": "dubins", "start": {}, "limits": {}, "noise": 0, "timed_limits": timed});
    for (continuous, holds) in [(false, true), (true, false)] {
        let plan = hand_made(
            json!({"steps": 3, "continuous": continuous, "agents": [agent]}),
            &[0.0, 1.0],
        );
        assert_eq!(margins(&plan).map(|margin| margin > 0.0), [holds; 2]);
    }
}

#[test]
fn the_u_turn_is_certified_and_the_robot_that_cannot_brake_is_not() {
    assert!(certified(&case("sensors/u-turn")).arrived);
    let mut scenario = case("sensors/brake");
    assert_eq!(solve(&scenario).status, Status::Unsafe);
    scenario.continuous = false;
    let mut plan = certified(&scenario);
    plan.scenario.continuous = true;
    assert!(margins(&plan).iter().all(|&margin| margin < -0.001));
}

#[test]
fn the_tube_holds_the_error_of_integration_and_that_shrinks_with_substeps() {
    assert_error_is_held("(u - v) / 0.05", 1e-4);
}

#[test]
fn so_it_does_across_a_kink() {
    // The state passes 0.5 in the step, where the term is too small to be felt but has no series.
    assert_error_is_held("(u - v) / 0.05 + 1e-9 * abs(v - 0.5)", 1e-4);
}

fn assert_error_is_held(equation: &str, finest: f64) {
    let lagging = json!({"states": ["v"], "inputs": ["u"], "equations": {"v": equation}});
    let mut earlier = f64::INFINITY;
    for substeps in [1, 2, 4, 8] {
        let agent = json!({"model": "lagging", "start": {"v": 1}, "noise": 0});
        let scenario = json!({"steps": 1, "substeps": substeps, "continuous": true, "models": {"lagging": lagging}, "agents": [agent]});
        let agent = &hand_made(scenario, &[0.0]).agents[0];
        let error = (agent.states[1][0] - (-2.0_f64).exp()).abs();
        let tube = agent.tube.as_ref().unwrap().states[1][0];
        assert!(
            error <= tube && tube < 0.25 * earlier,
            "{substeps}: {error} {tube}"
        );
        earlier = tube;
    }
    assert!(earlier < finest, "{earlier}");
}

#[test]
fn rollouts_brake_as_hard_as_limits_constraints_and_the_worst_grip_let_them() {
    let cart = json!({"states": ["x", "y", "v"], "inputs": ["a"], "position": ["x", "y"],
        "params": {"grip": 1}, "equations": {"x": "v", "y": "0", "v": "grip * a"}});
    for (field, value, brakes) in [
        ("limits", json!({"a": [-0.5, 1]}), 0.5),
        ("constraints", json!(["a^2 <= 0.25^2"]), 0.25),
        ("params", json!({"grip": [0.4, 1]}), 0.4),
    ] {
        let mut agent = json!({"model": "cart", "start": {"v": 0.5}, "noise": {"y": 1e-6}, "radius": 0.1, "limits": {"a": [-1, 1]}});
        agent[field] = value;
        let scenario = json!({"steps": 1, "end_at_rest": true, "models": {"cart": cart}, "agents": [agent], "obstacles": wall(1.0)});
        let survey = Simulator::new(&hand_made(scenario, &[0.0]))
            .unwrap()
            .attack();
        let clearance = survey
            .least_margins
            .iter()
            .find(|it| it.label.contains("obstacles"));
        let way = 0.85 - clearance.unwrap().margin;
        let best = 0.5 * 0.5 / (2.0 * brakes);
        assert!(
            (0.98 * best..1.05 * best).contains(&way),
            "{field}: {way} {best}"
        );
    }
}

#[test]
fn a_robot_that_rolls_on_for_ever_fails_its_rollouts() {
    let agent = json!({"model": "unicycle", "start": {"speed": 0.5}, "noise": 0, "limits": {"accel": [0, 1]}});
    let plan = hand_made(
        json!({"steps": 1, "end_at_rest": true, "agents": [agent]}),
        &[0.0, 0.0],
    );
    let failure = Simulator::new(&plan)
        .unwrap()
        .survey(0, 1)
        .unwrap()
        .first_failure;
    assert!(failure.unwrap().label.contains("standstill"));
}
