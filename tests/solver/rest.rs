//! Ending at rest, with room to stop and stay.

use leeway::rollout::Simulator;
use leeway::{Status, certify};
use serde_json::json;

use crate::hand_made::hand_made;
use crate::{case, certified, largest, scene, solve};

#[test]
fn the_final_tube_holds_the_way_to_a_stop() {
    let tube = |fields: serde_json::Value| {
        let mut agent = json!({"model": "unicycle", "start": {}, "noise": 0, "start_error": {"speed": 0.2}, "limits": {"accel": [-0.5, 1]}});
        agent
            .as_object_mut()
            .unwrap()
            .extend(fields.as_object().unwrap().clone());
        let plan = hand_made(
            json!({"steps": 1, "end_at_rest": true, "agents": [agent]}),
            &[0.0, 0.0],
        );
        plan.agents[0].tube.as_ref().unwrap().states[1][0]
    };
    // A step of the plan at 0.2 m/s, and then v² / 2a at best. A linear law takes twice that.
    let least = 0.02 + 0.04;
    let (plain, late) = (tube(json!({})), tube(json!({"delay": 3})));
    assert!((least..3.0 * least).contains(&plain), "{plain}");
    assert!(
        (least + 0.06..3.0 * (least + 0.06)).contains(&late),
        "{late}"
    );
    assert!((tube(json!({"stop_time": 2})) - 0.2 * 2.1).abs() < 1e-9);
}

#[test]
fn robots_that_would_coast_into_each_other_stop_short_instead() {
    let rover = |x: f64, heading: f64| json!({"model": "unicycle", "start": {"x": x, "heading": heading}, "goal": {"x": -x}, "cost": {"terminal": {"x": 50}, "effort": 0.01}});
    let mut scenario =
        scene(json!({"steps": 20, "agents": [rover(-1.0, 0.0), rover(1.0, std::f64::consts::PI)]}));
    let mut coasting = certified(&scenario);
    coasting.scenario.end_at_rest = true;
    assert_eq!(certify(&coasting).unwrap().status, Status::Unsafe);
    assert!(
        Simulator::new(&coasting)
            .unwrap()
            .survey(0, 16)
            .unwrap()
            .failures
            > 0
    );

    scenario.end_at_rest = true;
    let plan = certified(&scenario);
    assert!(
        plan.agents
            .iter()
            .all(|agent| agent.states[20][3].abs() <= 0.01)
    );
}

#[test]
fn a_robot_that_ends_at_a_pillar_has_room_to_brake() {
    let mut scenario = case("truth/cannot-stop");
    scenario.end_at_rest = true;
    assert!(
        certified(&scenario)
            .warnings
            .iter()
            .all(|it| !it.message.contains("cannot stop"))
    );
}

#[test]
fn every_built_in_model_comes_to_rest() {
    for (name, model) in leeway::scenario::builtin_models() {
        let agent = json!({"model": name, "start": {}, "goal": {"x": 1.5, "y": 0.5}});
        let plan = certified(&scene(
            json!({"horizon": "auto", "continuous": true, "end_at_rest": true, "agents": [agent]}),
        ));
        let end = model
            .states
            .iter()
            .zip(plan.agents[0].states.last().unwrap());
        let moving = end.filter(|(state, _)| {
            !["x", "y", "z", "heading", "yaw", "steering", "hitch"].contains(&state.as_str())
        });
        assert!(
            plan.arrived && largest(moving.map(|(_, value)| value.abs())) <= 0.01,
            "{name}"
        );
    }
}

#[test]
fn a_robot_that_cannot_reverse_ends_a_tube_away_from_its_limit() {
    let agent = json!({"model": "unicycle", "start": {}, "goal": {"x": 1}, "noise": 0.001, "limits": {"speed": [0, 0.5], "accel": [-1, 1]}});
    assert!(certified(&scene(json!({"end_at_rest": true, "agents": [agent]}))).arrived);
}

#[test]
fn a_robot_does_not_park_where_an_obstacle_comes_later() {
    let path = json!([{"time": 20, "offset": [0, 0]}, {"time": 25, "offset": [0, -6]}]);
    let mut scenario = scene(json!({
        "steps": 40, "agents": [{"model": "dubins", "start": {}, "goal": {"x": 1}}],
        "obstacles": [{"shape": "circle", "center": [1.1, 3], "radius": 0.2, "path": path}],
    }));
    let mut parked = certified(&scenario);
    parked.scenario.end_at_rest = true;
    assert_eq!(certify(&parked).unwrap().status, Status::Unsafe);
    assert_eq!(
        Simulator::new(&parked)
            .unwrap()
            .survey(0, 16)
            .unwrap()
            .failures,
        16
    );

    scenario.end_at_rest = true;
    let plan = certified(&scenario);
    assert!((0.7..0.8).contains(&plan.agents[0].states[40][0]));
    assert_eq!(
        plan.goal_misses[0].cause,
        Some(leeway::plan::MissCause::Obstacle)
    );
}

#[test]
fn a_robot_that_cannot_stand_still_is_told_so() {
    let mut scenario = case("sensors/u-turn");
    scenario.end_at_rest = true;
    let failure = solve(&scenario).failure.unwrap();
    assert!(
        failure.message.contains("cannot stand still") && failure.cure.contains("end_at_rest"),
        "{failure:?}"
    );
}

#[test]
fn a_goal_in_motion_is_missed_with_the_reason() {
    let agent = json!({"model": "unicycle", "start": {}, "goal": {"x": 1, "speed": 0.3}});
    let plan = certified(&scene(json!({"end_at_rest": true, "agents": [agent]})));
    assert!(
        plan.goal_misses[0]
            .cure
            .as_ref()
            .unwrap()
            .contains("end_at_rest")
    );
}
