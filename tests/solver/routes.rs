//! Scenes that take a manoeuvre or an order of passing.

use leeway::Plan;
use serde_json::json;

use crate::{assert_survives, case, certified, largest, scene, series, solve};

fn route(name: &str) -> Plan {
    let plan = certified(&case(&format!("routes/{name}")));
    assert!(plan.arrived, "{name}: {:?}", plan.goal_misses);
    plan
}

#[test]
fn typed_cars_find_their_manoeuvres_from_rest() {
    for name in ["bicycle-from-rest", "car-open-ground", "parallel-park"] {
        route(name);
    }
    let turn = route("three-point-turn");
    let speeds: Vec<_> = series(&turn, 0, 3).collect();
    assert!(speeds.iter().any(|&it| it > 0.05) && speeds.iter().any(|&it| it < -0.05));
}

#[test]
fn long_ways_and_narrow_doors_are_found() {
    for name in [
        "winding-way",
        "long-hall-one-door",
        "crowded-rooms",
        "hurry",
        "long-body",
    ] {
        route(name);
    }
}

#[test]
fn a_robot_goes_round_one_that_is_parked_in_its_lane() {
    let plan = route("idle-in-lane");
    assert!(largest(series(&plan, 1, 0).map(f64::abs)) < 0.05);
}

#[test]
fn each_built_in_vehicle_parks_beside_its_start() {
    for model in ["car", "car_with_trailer", "omni"] {
        let agent = json!({"model": model, "start": {}, "goal": {"x": 0, "y": 1.5, "heading": 0}, "cost": {"time": 1}});
        let plan = solve(&scene(json!({"horizon": "auto", "agents": [agent]})));
        assert!(plan.arrived, "{model}: {:?}", plan.goal_misses);
        assert!(plan.scenario.models.contains_key(model));
        assert_survives(&plan);
    }
}

#[test]
fn a_users_model_wins_over_a_built_in_one_of_its_name() {
    let model = json!({"states": ["x", "y"], "inputs": ["u", "v"], "equations": {"x": "u", "y": "v"}, "position": ["x", "y"]});
    let plan = certified(&scene(
        json!({"models": {"car": model}, "agents": [{"model": "car", "start": {}, "goal": {"y": 1}}]}),
    ));
    assert_eq!(
        (
            plan.agents[0].states[0].len(),
            &plan.scenario.agents[0].body
        ),
        (2, &None)
    );
}

#[test]
fn a_robot_with_far_to_go_turns_round_rather_than_reverses() {
    let agent = json!({"model": "unicycle", "start": {"heading": 3.1}, "goal": {"x": 6}, "cost": {"time": 1}});
    let plan = certified(&scene(json!({"horizon": "auto", "agents": [agent]})));
    let reversed: f64 = series(&plan, 0, 3).map(|speed| -0.1 * speed.min(0.0)).sum();
    assert!(plan.arrived && reversed < 1.0, "{reversed} m in reverse");
}
