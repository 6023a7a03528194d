//! Typed costs, lanes and discrete models, against closed forms.

use leeway::{Options, Status};
use serde_json::{Value, json};

use crate::{certified, example, largest, scene, series, solve};

/// Robots with one state, x' = x + u, and no position.
fn counters(agents: Value, more: Value) -> leeway::Scenario {
    let mut fields = json!({
        "dt": 1, "steps": 4, "agents": agents,
        "models": {"counter": {"discrete": true, "states": ["x"], "inputs": ["u"], "equations": {"x": "x + u"}}},
    });
    fields
        .as_object_mut()
        .unwrap()
        .extend(more.as_object().unwrap().clone());
    scene(fields)
}

fn counter(name: &str, start: f64, cost: Value) -> Value {
    json!({"name": name, "model": "counter", "start": {"x": start}, "noise": 0.001, "cost": cost})
}

#[test]
fn a_discrete_model_with_typed_costs_finds_the_optimum_of_least_squares() {
    let cost = json!({"running": "u^2", "final": "(x - 5)^2"});
    let plan = certified(&counters(json!([counter("a", 0.0, cost)]), json!({})));
    // 4 u² + (4 u − 5)² is least at u = 1.
    for (t, x) in series(&plan, 0, 0).enumerate() {
        assert!((x - t as f64).abs() < 0.01, "{x} at step {t}");
    }
}

#[test]
fn a_pursuit_with_no_potential_ends_at_its_equilibrium() {
    let effort = json!({"effort": 4});
    let pursuit = json!({"interactions": [{
        "a": "fox", "b": "hare", "a_pays": {"final": "2 * (a.x - b.x)^2"}, "b_pays": {"final": "-0.5 * (a.x - b.x)^2"},
    }]});
    let agents = json!([
        counter("fox", 0.0, effort.clone()),
        counter("hare", 5.0, effort)
    ]);
    let mut options = Options::default();
    options.tolerance = 1e-6;
    let plan = leeway::solve(&counters(agents, pursuit), &options).unwrap();
    assert!(plan.status == Status::Certified && plan.converged);
    // A move of d costs d². With the last gap g, the fox moves 2 g and the hare g / 2, so g = 2.
    let ends = [0, 1].map(|robot| series(&plan, robot, 0).last().unwrap());
    assert!(
        (ends[0] - 4.0).abs() < 0.02 && (ends[1] - 6.0).abs() < 0.02,
        "{ends:?}"
    );
}

#[test]
fn a_game_with_no_equilibrium_is_certified_but_not_called_converged() {
    let bounded = |name| {
        let mut agent = counter(name, 0.0, json!({"effort": 0.01}));
        agent["limits"] = json!({"u": [-1, 1]});
        agent
    };
    // Wherever the seeker goes, the hider is better off at the far end.
    let hiding = json!({"interactions": [{
        "a": "seeker", "b": "hider", "a_pays": {"final": "(a.x - b.x)^2"}, "b_pays": {"final": "-(a.x - b.x - 0.1)^2"},
    }]});
    let plan = solve(&counters(
        json!([bounded("seeker"), bounded("hider")]),
        hiding,
    ));
    assert_eq!(plan.status, Status::Certified);
    assert_eq!(plan.converged, plan.nash_gap.is_some_and(|gap| gap <= 1e-3));
}

#[test]
fn a_lanes_walls_hold_its_own_robot_and_no_other() {
    let lane = json!({"points": [[-1, 0], [1, 0], [2, 1], [2, 3]], "width": 0.6});
    let plan = certified(&scene(json!({"steps": 70, "agents": [
        {"model": "integrator", "radius": 0.1, "start": {"x": 0}, "goal": {"x": 2, "y": 2}, "lane": lane},
        {"model": "integrator", "radius": 0.1, "start": {"x": -0.6, "y": 1}, "goal": {"x": -0.6, "y": -1}},
    ]})));
    assert!(plan.arrived, "{:?}", plan.goal_misses);
    let off_lane = |state: &Vec<f64>| {
        let (x, y) = (state[0], state[1]);
        y.abs()
            .min((y - x + 1.0).abs() / 2f64.sqrt())
            .min((x - 2.0).abs())
    };
    let furthest = largest(plan.agents[0].states.iter().map(off_lane));
    assert!((0.1..0.2).contains(&furthest), "{furthest}");
}

#[test]
fn lane_costs_draw_a_robot_to_the_middle_and_to_the_speed() {
    let plan = certified(&scene(json!({"steps": 60, "agents": [{
        "model": "unicycle", "start": {"y": 0.3, "speed": 0.2},
        "lane": {"points": [[0, 0], [9, 0]], "speed": 0.4},
        "cost": {"lane_keeping": 10, "lane_speed": 10, "effort": 0.1},
    }]})));
    let state = &plan.agents[0].states[45];
    assert!(
        state[1].abs() < 0.01 && (state[3] - 0.4).abs() < 0.01,
        "{state:?}"
    );
}

#[test]
fn a_bound_on_a_norm_holds_from_rest_and_binds() {
    for norm in ["norm(vx, vy)", "sqrt(vx^2 + vy^2)"] {
        let plan = certified(&scene(json!({"steps": 30, "agents": [{
            "model": "integrator", "start": {"x": 0}, "goal": {"x": 2, "y": 2}, "limits": {},
            "constraints": [format!("{norm} <= 0.5")],
        }]})));
        let fastest = largest(plan.agents[0].inputs.iter().map(|u| u[0].hypot(u[1])));
        assert!((0.4..0.5).contains(&fastest), "{norm}: {fastest}");
    }
}

#[test]
fn the_leader_of_the_race_blocks_only_when_it_is_paid_to() {
    let mut unpaid = example("race");
    unpaid.interactions.clear();
    // It starts to the left of its rival.
    let left = |plan: leeway::Plan| plan.agents[0].states[9][1];
    assert!(left(certified(&example("race"))) < left(solve(&unpaid)) - 1.0);
}

#[test]
fn a_wrong_cost_names_its_field() {
    for (cost, field) in [
        (json!({"running": "speed^2"}), "agents[0].cost.running"),
        (json!({"final": "u^2"}), "agents[0].cost.final"),
        (json!({"running": "lane_offset"}), "agents[0].cost.running"),
        (json!({"running": "atan2(x)"}), "agents[0].cost.running"),
    ] {
        let mut scenario = counters(json!([counter("a", 0.0, json!({}))]), json!({}));
        scenario.agents[0].cost = serde_json::from_value(cost).unwrap();
        let error = leeway::solve(&scenario, &Options::default()).unwrap_err();
        assert_eq!(error.field, field, "{error}");
    }
}

#[test]
fn a_stored_scenario_with_typed_costs_opens_whole() {
    let file = include_bytes!("../samples/scenario-1-games.json");
    let (scenario, stored) = (
        leeway::Scenario::read(file).unwrap(),
        serde_json::from_slice::<Value>(file).unwrap(),
    );
    let written = json!(scenario);
    for field in [
        "/interactions",
        "/agents/0/cost/final",
        "/models/counter/discrete",
    ] {
        assert_eq!(written.pointer(field), stored.pointer(field), "{field}");
    }
    assert_eq!(
        (
            scenario.noise_factor,
            scenario.agents[0].lane.as_ref().unwrap().speed
        ),
        (Some(2.0), Some(0.3))
    );
    certified(&scenario);
}
