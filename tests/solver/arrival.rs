//! An automatic horizon, a price on time, and arrival inside the proof.

use leeway::plan::ConstraintKind;
use leeway::{Status, VerifyOptions};
use serde_json::{Value, json};

use crate::{certified, scene, solve};

fn sprinter(fields: Value) -> Value {
    let mut agent = json!({"model": "unicycle", "start": {}, "goal": {"x": 4}, "noise": 1e-4});
    agent
        .as_object_mut()
        .unwrap()
        .extend(fields.as_object().unwrap().clone());
    agent
}

#[test]
fn a_price_on_time_gives_the_bang_bang_time_whatever_the_horizon() {
    // 3.9 m to the tolerance at 0.5 m/s, and half a second lost in speeding up and braking.
    let quickest = 3.9 / 0.5 + 0.5;
    for mut scenario in [json!({"horizon": "auto"}), json!({"steps": 200})] {
        scenario["agents"] = json!([sprinter(json!({"cost": {"time": 1}}))]);
        let plan = certified(&scene(scenario));
        let time = plan.goal_misses[0].arrival_time.unwrap();
        assert!((quickest - 0.1..1.06 * quickest).contains(&time), "{time}");
    }
}

#[test]
fn an_automatic_horizon_fits_the_trip_and_is_written_into_the_plan() {
    for metres in [1.0, 12.0] {
        let agent = sprinter(json!({"goal": {"x": metres}}));
        let plan = certified(&scene(json!({"horizon": "auto", "agents": [agent]})));
        let seconds = 0.1 * plan.scenario.steps as f64;
        assert!(
            plan.arrived && (2.0 * metres..2.4 * metres + 2.0).contains(&seconds),
            "{seconds}"
        );
        assert_eq!(plan.agents[0].inputs.len(), plan.scenario.steps);
    }
}

#[test]
fn a_goal_tolerance_holds_for_the_whole_tube_though_the_cost_pulls_away() {
    let fields =
        json!({"noise": 0.002, "cost": {"effort": 1}, "goal_tolerance": {"x": 0.05, "y": 0.05}});
    let mut plan = certified(&scene(json!({"steps": 120, "agents": [sprinter(fields)]})));
    let agent = &plan.agents[0];
    let farthest = (4.0 - agent.states[120][0]).abs() + agent.tube.as_ref().unwrap().states[120][0];
    assert!((0.045..=0.05).contains(&farthest), "{farthest}");

    plan.scenario.agents[0].goal_tolerance.as_mut().unwrap()["x"] = farthest - 3e-3;
    let at = leeway::certify(&plan).unwrap().failure.unwrap().at.unwrap();
    assert_eq!((at.kind, at.step), (ConstraintKind::Limit, 120));
    assert!(
        leeway::verify(&plan, &VerifyOptions::default())
            .unwrap()
            .adversary
            .failures
            > 0
    );
}

#[test]
fn a_tolerance_that_cannot_be_met_is_never_certified() {
    for (steps, tolerance) in [(40, 0.05), (120, 1e-5)] {
        let agent = sprinter(json!({"goal_tolerance": {"x": tolerance}}));
        let plan = solve(&scene(json!({"steps": steps, "agents": [agent]})));
        assert_eq!((plan.status, plan.arrived), (Status::Unsafe, false));
    }
}
