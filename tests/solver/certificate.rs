//! The certificate against closed forms, and on plans that were spoiled.

use fastrand::Rng;
use leeway::plan::ConstraintKind;
use leeway::{Dynamics, Plan, Status, certify};
use serde_json::{Value, json};

use crate::{certified, example, scene};

const GAIN: f64 = 4.0;
const STEPS: usize = 20;

/// Integrators at height 1 that hold `velocities` under the feedback u = −GAIN · error.
fn hand_made(mut scenario: Value, velocities: &[[f64; 3]]) -> Plan {
    scenario["steps"] = json!(STEPS);
    let scenario = scene(scenario).resolved().unwrap();
    let agent = |(agent, velocity): (&leeway::scenario::Agent, &[f64; 3])| {
        let start = agent.start.as_ref().unwrap();
        let at = |t: usize| [0, 1, 2].map(|k| start[k] + 0.1 * t as f64 * velocity[k]);
        json!({
            "name": agent.name,
            "states": (0..=STEPS).map(at).collect::<Vec<_>>(),
            "inputs": vec![velocity; STEPS],
            "gains": vec![[-GAIN, 0.0, 0.0, 0.0, -GAIN, 0.0, 0.0, 0.0, -GAIN]; STEPS],
        })
    };
    let agents: Vec<_> = scenario.agents.iter().zip(velocities).map(agent).collect();
    serde_json::from_value(
        json!({"version": 1, "scenario": scenario, "status": "certified", "agents": agents}),
    )
    .unwrap()
}

fn flyer(x: f64, y: f64) -> Value {
    json!({"model": "integrator", "start": {"x": x, "y": y, "z": 1}, "limits": {}, "noise": 0.01, "start_error": 0.01})
}

/// The reach along an axis at step `t`: a geometric series.
fn reach(t: usize) -> f64 {
    0.01 * (1.0 - (1.0 - 0.1 * GAIN).powi(t as i32 + 1)) / (0.1 * GAIN)
}

#[test]
fn a_tube_is_the_geometric_series_of_its_closed_loop() {
    let certificate = certify(&hand_made(
        json!({"agents": [flyer(0.0, 0.0)]}),
        &[[0.3, 0.0, 0.0]],
    ))
    .unwrap();
    for t in 0..STEPS {
        let (state, input) = (
            certificate.tubes[0].states[t][1],
            certificate.tubes[0].inputs[t][0],
        );
        assert!(
            (0.0..1e-10).contains(&(state - reach(t)))
                && (0.0..1e-10).contains(&(input - GAIN * reach(t)))
        );
        let corner = certificate.outlines[0][t][0];
        assert!((corner[0] - 0.03 * t as f64 - reach(t)).abs() < 1e-9);
    }
}

#[test]
fn along_a_diagonal_a_box_of_noise_reaches_further_than_a_ball() {
    for (noise_set, factor) in [("ball", 1.0), ("box", 2.0_f64.sqrt())] {
        let pair = json!({"noise_set": noise_set, "agents": [flyer(0.0, 0.0), flyer(1.0, 1.0)]});
        let margin = certify(&hand_made(pair, &[[0.0; 3]; 2])).unwrap().tightest[0].margin;
        let expected = 2.0_f64.sqrt() - 0.2 - 2.0 * factor * reach(STEPS);
        assert!(
            (0.0..1e-9).contains(&(expected - margin)),
            "{noise_set}: {margin}, not {expected}"
        );
    }
}

#[test]
fn robots_that_pass_through_each_other_between_steps_are_unsafe() {
    for (between_steps, status) in [(true, Status::Unsafe), (false, Status::Certified)] {
        let pair =
            json!({"between_steps": between_steps, "agents": [flyer(-2.5, 0.0), flyer(2.5, 0.0)]});
        let certificate =
            certify(&hand_made(pair, &[[10.0, 0.0, 0.0], [-10.0, 0.0, 0.0]])).unwrap();
        assert_eq!(certificate.status, status);
        assert!(
            certificate
                .failure
                .is_none_or(|failure| failure
                    .at
                    .is_some_and(|at| (at.kind, at.step) == (ConstraintKind::Collision, 2)))
        );
    }
}

#[test]
fn a_margin_is_certified_down_to_zero_and_no_further() {
    for (extra, status) in [(1e-8, Status::Certified), (-1e-8, Status::Unsafe)] {
        let room = reach(STEPS) + extra;
        let mut limited = flyer(0.0, 0.0);
        limited["limits"] = json!({"z": [null, 1.0 + room]});
        let wall = [
            [0.1 + room, -1.0],
            [1.0, -1.0],
            [1.0, 1.0],
            [0.1 + room, 1.0],
        ];
        for scenario in [
            json!({"agents": [limited]}),
            json!({"agents": [flyer(0.0, 0.0)], "arena": {"x": [-0.1 - room, 1], "y": [-1, 1]}}),
            json!({"agents": [flyer(0.0, 0.0)], "obstacles": [{"shape": "polygon", "points": wall}]}),
            json!({"agents": [flyer(0.0, 0.0)], "obstacles": [{"shape": "circle", "center": [0, 0.6 + room], "radius": 0.5}]}),
        ] {
            assert_eq!(
                certify(&hand_made(scenario.clone(), &[[0.0; 3]]))
                    .unwrap()
                    .status,
                status,
                "{scenario}"
            );
        }
    }
}

/// Rolls a robot's states out again from its inputs.
fn roll_out(plan: &mut Plan, robot: usize) {
    let (dynamics, agent) = (
        Dynamics::new(&plan.scenario, robot).unwrap(),
        &mut plan.agents[robot],
    );
    for (t, input) in agent.inputs.iter().enumerate() {
        agent.states[t + 1] = dynamics.step(t, &agent.states[t], input).unwrap();
    }
}

#[test]
fn spoiled_plans_are_refused() {
    let (plan, mut rng) = (certified(&example("corridor")), Rng::with_seed(5));
    assert_eq!(
        certify(&plan).unwrap().tubes[0],
        plan.agents[0].tube.clone().unwrap()
    );
    for round in 0..60 {
        let (mut spoiled, robot, t) = (plan.clone(), rng.usize(..2), rng.usize(..10));
        let agent = &mut spoiled.agents[robot];
        match round % 6 {
            0 => agent.states[t][rng.usize(..4)] += 1e-6,
            1 => agent.inputs[t][rng.usize(..2)] += 1e-5,
            2 => agent.response = None,
            3 => agent
                .response
                .iter_mut()
                .flatten()
                .flatten()
                .flatten()
                .for_each(|entry| *entry *= 1.0 + rng.f64()),
            4 => {
                spoiled.scenario.agents[robot].noise =
                    serde_json::from_value(json!(0.00205 + 0.01 * rng.f64())).unwrap()
            }
            _ => {
                agent.inputs[t][0] += if rng.bool() { 0.5 } else { -0.5 };
                roll_out(&mut spoiled, robot);
            }
        }
        let certificate = certify(&spoiled).unwrap();
        assert!(
            certificate.status == Status::Unsafe && certificate.failure.is_some(),
            "round {round}"
        );
    }
}

#[test]
fn numbers_that_are_not_finite_or_overflow_never_pass() {
    let plan = hand_made(json!({"agents": [flyer(0.0, 0.0)]}), &[[0.0; 3]]);
    for value in [f64::NAN, f64::INFINITY, 1e300] {
        let (mut state, mut gain) = (plan.clone(), plan.clone());
        state.agents[0].states[3][0] = value;
        gain.agents[0].gains.as_mut().unwrap()[3][0] = value;
        for spoiled in [state, gain] {
            assert!(
                certify(&spoiled)
                    .ok()
                    .is_none_or(|certificate| certificate.status == Status::Unsafe)
            );
        }
    }
}

#[test]
fn huge_entries_of_a_response_that_cancel_do_not_hide_their_rounding() {
    // The two inputs cancel in `x`, but their rounding errors do not.
    let model = json!({"states": ["x", "y"], "inputs": ["a", "b"], "equations": {"x": "a + b", "y": "0"}, "position": ["x", "y"]});
    let agent =
        json!({"model": "twin", "start": {}, "noise": {"x": 0.01}, "limits": {"x": [-0.25, 0.25]}});
    let scenario = scene(json!({"steps": STEPS, "models": {"twin": model}, "agents": [agent]}));
    let status = |size: f64| {
        let row = |t: usize| vec![[size, 0.0, -size, 0.0]; t + 1];
        let agent = json!({
            "name": "robot1", "states": vec![[0.0; 2]; STEPS + 1], "inputs": vec![[0.0; 2]; STEPS],
            "response": (0..STEPS).map(row).collect::<Vec<_>>(),
        });
        let plan = json!({"version": 1, "scenario": scenario.resolved().unwrap(), "status": "certified", "agents": [agent]});
        let certificate = certify(&serde_json::from_value(plan).unwrap()).unwrap();
        (certificate.status, certificate.tubes[0].states[STEPS][0])
    };
    let (plain, huge) = (status(0.0), status(1e10));
    assert!(plain.0 == Status::Certified && (plain.1 - 0.2).abs() < 1e-9);
    // Each input sums up to 20 terms of 1e8, and rounds by an ulp of that.
    assert!(
        huge.1 - plain.1 > 0.1 * 20.0 * 1e8 * f64::EPSILON,
        "{huge:?}"
    );
    assert_eq!(status(1e17).0, Status::Unsafe);
}
