//! The proof for shaped bodies, on hand-made plans whose clearance is known.

use std::f64::consts::{FRAC_PI_2, PI};

use fastrand::Rng;
use leeway::{Plan, Status, VerifyOptions, certify};
use serde_json::{Value, json};

use crate::hand_made::hand_made;

/// A pole that reaches 1 m ahead of its axle.
fn pole(fields: Value) -> Value {
    let mut agent = json!({
        "model": "dubins", "start": {}, "limits": {}, "noise": 0,
        "body": [{"shape": "polygon", "points": [[0, -0.01], [1, -0.01], [1, 0.01], [0, 0.01]]}],
    });
    agent
        .as_object_mut()
        .unwrap()
        .extend(fields.as_object().unwrap().clone());
    agent
}

fn post([x, y]: [f64; 2]) -> Value {
    json!([{"shape": "circle", "center": [x, y], "radius": 0.05}])
}

fn status(plan: &Plan) -> Status {
    certify(plan).unwrap().status
}

fn breaks_in_rollouts(plan: &Plan) -> bool {
    let mut options = VerifyOptions::default();
    options.rollouts = 32;
    let report = leeway::verify(plan, &options).unwrap();
    report.random.failures + report.adversary.failures > 0
}

#[test]
fn a_body_fits_where_its_circle_would_not() {
    let scenario = json!({"steps": 2, "agents": [pole(json!({}))], "obstacles": post([0.5, 0.2])});
    let margin = certify(&hand_made(scenario, &[0.0; 2])).unwrap().tightest[0].margin;
    assert!((0.14 - 1e-9..=0.14).contains(&margin), "{margin}");
}

#[test]
fn an_error_in_heading_swings_the_far_end() {
    for (error, expected) in [(0.1, Status::Certified), (0.2, Status::Unsafe)] {
        let agent = pole(json!({"start_error": {"heading": error}}));
        let plan = hand_made(
            json!({"steps": 2, "agents": [agent], "obstacles": post([0.95, 0.22])}),
            &[0.0; 2],
        );
        assert_eq!(
            (status(&plan), breaks_in_rollouts(&plan)),
            (expected, expected == Status::Unsafe)
        );
    }
}

#[test]
fn a_turn_between_two_steps_sweeps_more_than_its_chord() {
    // The chord of a quarter turn passes 0.71 m from the axle.
    for (between_steps, expected) in [(true, Status::Unsafe), (false, Status::Certified)] {
        let scenario = json!({
            "steps": 1, "dt": 1, "between_steps": between_steps, "agents": [pole(json!({}))], "obstacles": post([0.7, 0.7]),
        });
        let plan = hand_made(scenario, &[FRAC_PI_2, 0.0]);
        assert_eq!(
            (status(&plan), breaks_in_rollouts(&plan)),
            (expected, between_steps)
        );
    }
}

#[test]
fn a_joint_turns_its_part_further_than_the_heading() {
    // Facing north with a hitch of 0.8, the trailer's middle is at 0.475 (sin 0.8, −cos 0.8).
    let agent = json!({"model": "car_with_trailer", "start": {"heading": FRAC_PI_2, "hitch": 0.8}, "noise": 0});
    let read = |x: f64| {
        let scenario = json!({"steps": 1, "agents": [agent], "obstacles": post([x, -0.331])});
        leeway::Scenario::from_value(scenario).and_then(|it| it.resolved())
    };
    assert!(read(0.341).is_err() && read(-0.341).is_ok());
}

#[test]
fn no_certified_drive_of_a_random_body_touches_a_post() {
    let (dice, mut counts) = (&mut Rng::with_seed(3), [0; 2]);
    for _ in 0..400 {
        let mut about = |size: f64| size * (2.0 * dice.f64() - 1.0);
        let corner = [0.4 + about(0.3), about(0.4)];
        let agent = json!({
            "model": "car_with_trailer", "limits": {}, "start": {"heading": about(PI), "hitch": about(0.8)},
            "noise": {"x": 0.003, "y": 0.003, "heading": 0.03, "hitch": 0.03},
            "body": [
                {"shape": "polygon", "points": [[0, -0.1], corner, [0, 0.1]]},
                {"shape": "circle", "center": [-0.5, about(0.2)], "radius": 0.1, "joint": "hitch"},
            ],
        });
        let scenario = json!({"steps": 4, "dt": 0.3, "agents": [agent], "obstacles": post([about(0.8), about(0.8)])});
        if leeway::Scenario::read(scenario.to_string().as_bytes()).is_ok() {
            let plan = hand_made(scenario, &[about(0.6), about(0.7)]);
            let (certified, breaks) = (
                status(&plan) == Status::Certified,
                breaks_in_rollouts(&plan),
            );
            assert!(!(certified && breaks), "{}", json!(plan.scenario));
            counts = [
                counts[0] + usize::from(certified),
                counts[1] + usize::from(breaks),
            ];
        }
    }
    assert!(counts[0] > 100 && counts[1] > 20, "{counts:?}");
}
