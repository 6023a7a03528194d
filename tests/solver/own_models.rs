//! Models, noise and constraints that the user typed.

use leeway::{Options, Status};
use serde_json::{Value, json};

use crate::{certified, largest, scene, solve};

/// A point that moves along x by `rate`, with these fields.
fn slider(rate: &str, fields: Value) -> Value {
    let mut agent =
        json!({"name": "slider", "model": "slider", "start": {"x": 0}, "goal": {"x": 1}});
    agent
        .as_object_mut()
        .unwrap()
        .extend(fields.as_object().unwrap().clone());
    json!({
        "steps": 30,
        "models": {"slider": {
            "states": ["x", "y", "w"], "inputs": ["u", "v"], "params": {"gain": 1},
            "equations": {"x": rate, "y": "v", "w": "0"}, "position": ["x", "y"],
        }},
        "agents": [agent],
    })
}

#[test]
fn a_tube_that_reaches_a_singularity_is_unsafe_and_names_the_expression() {
    // Nothing steers w, so its tube grows by 0.01 a step, and reaches 0.1 either way.
    for (place, expression) in [
        ("equations", "1 / (w + 0.1)"),
        ("equations", "tan(w + 1.47)"),
        ("equations", "sqrt(w + 0.1)"),
        ("equations", "log(0.1 - w)"),
        ("noise", "sqrt(w + 0.1)"),
        ("constraints", "1 / (w + 0.1)"),
    ] {
        for (noise, status) in [(0.01, Status::Unsafe), (0.001, Status::Certified)] {
            let small = format!("0.001 * ({expression})");
            let plan = solve(&scene(match place {
                "equations" => slider(&format!("u + {small}"), json!({"noise": {"w": noise}})),
                "noise" => slider("u", json!({"noise": {"w": noise, "x": small}})),
                _ => slider(
                    "u",
                    json!({"noise": {"w": noise}, "constraints": [format!("{small} <= 100")]}),
                ),
            }));
            assert_eq!(
                plan.status, status,
                "{expression} in {place}: {:?}",
                plan.failure
            );
            if let Some(failure) = plan.failure {
                assert!(
                    failure.message.contains(expression) && failure.message.contains(place),
                    "{}",
                    failure.message
                );
            }
        }
    }
}

#[test]
fn a_start_on_a_singularity_is_unsafe_with_a_finite_plan() {
    let plan = solve(&scene(slider("u / w", json!({}))));
    assert!(
        !serde_json::to_string(&plan.agents)
            .unwrap()
            .contains("null")
    );
    assert!(plan.status == Status::Unsafe && plan.failure.unwrap().message.contains("`u / w`"));
}

#[test]
fn a_constant_without_a_value_is_wrong_input() {
    let scenario = scene(slider("u / gain", json!({"params": {"gain": 0}})));
    let error = leeway::solve(&scenario, &Options::default()).unwrap_err();
    assert_eq!(
        (error.field.as_str(), error.span),
        ("models.slider.equations.x", Some([0, 8]))
    );
}

#[test]
fn the_tube_covers_a_parameters_whole_range_and_little_more() {
    let fields = json!({"params": {"gain": [0.8, 1.2]}, "noise": 0});
    let plan = certified(&scene(slider("gain * u", fields)));
    let (agent, mut error) = (&plan.agents[0], 0.0);
    for (input, gains) in agent.inputs.iter().zip(agent.gains.as_ref().unwrap()) {
        error += 0.1 * (0.8 * (input[0] + gains[0] * error) - input[0]);
    }
    let tube = agent.tube.as_ref().unwrap().states[30][0];
    assert!(
        error < -0.01 && (1.0..1.02).contains(&(-tube / error)),
        "{error} in a tube of {tube}"
    );
}

#[test]
fn a_full_noise_matrix_keeps_its_correlation() {
    let margin = |second: f64| {
        let fields = json!({"goal": {}, "noise": 0, "noise_matrix": {"x": [0.01], "y": [second]}, "constraints": ["x - y <= 1"]});
        certified(&scene(slider("u", fields))).tightest[0].margin
    };
    assert!(margin(0.01) > 1.0 - 1e-9 && margin(-0.01) < 0.85);
}

#[test]
fn own_and_pair_constraints_bind_with_room_for_the_tube() {
    let rover = |name: &str, y: f64, goal: f64| json!({"name": name, "model": "dubins", "start": {"y": y}, "goal": {"x": goal, "y": y}});
    let mut fast = rover("fast", 0.0, 3.0);
    fast["constraints"] = json!(["speed^2 <= 0.04 + 0.02 * t"]);
    let plan = certified(&scene(json!({
        "agents": [fast, rover("idle", 1.0, 0.0)],
        "pair_constraints": [{"a": "fast", "b": "idle", "constraint": "(a.x - b.x)^2 <= 1"}],
    })));
    let [fast, idle] = [&plan.agents[0], &plan.agents[1]];
    let lead = largest(
        fast.states
            .iter()
            .zip(&idle.states)
            .map(|(a, b)| a[0] - b[0]),
    );
    let excess = largest(
        fast.inputs
            .iter()
            .enumerate()
            .map(|(t, u)| u[1] * u[1] - 0.04 - 0.002 * t as f64),
    );
    assert!(
        (0.9..1.0).contains(&lead) && (-0.02..0.0).contains(&excess),
        "{lead}, {excess}"
    );
}

#[test]
fn an_unstable_model_is_balanced() {
    let plan = certified(&scene(json!({
        "dt": 0.05,
        "models": {"segway": {
            "states": ["x", "y", "v", "tilt", "rate"], "inputs": ["push"], "position": ["x", "y"],
            "equations": {"x": "v", "y": "0", "v": "push", "tilt": "rate", "rate": "9.81 * sin(tilt) - push * cos(tilt)"},
        }},
        "agents": [{"model": "segway", "start": {"x": 0}, "goal": {"x": 1}, "noise": {"rate": 0.001}, "limits": {"tilt": [-0.2, 0.2]}}],
    })));
    assert!(plan.goal_misses[0].reached);
}
