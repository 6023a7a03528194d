//! Random models with lag, drag, weak brakes and parameter ranges, whose goals are at a wall.

use leeway::{Mode, Scenario, Status};
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::{solve, verify};

/// `LEEWAY_SCENES` asks for a longer search.
const SCENES: u64 = 24;

fn scene(seed: u64) -> Value {
    let rng = &mut Rng::seed_from_u64(seed);
    let (lag, brakes) = (rng.random_range(0.03..0.4), rng.random_range(0.15..1.0));
    let drag = [
        "0",
        "drag * v",
        "drag * v * abs(v)",
        "drag * (1 + 0.5 * sin(t)) * v",
    ][rng.random_range(0..4)];
    let grip = match rng.random_range(-0.2..0.25) {
        spread if spread > 0.0 => json!([1.0 - spread, 1.0 + spread]),
        _ => json!(1),
    };
    let mut model = json!({
        "states": ["x", "y", "heading", "v"], "inputs": ["u", "turn"], "position": ["x", "y"], "heading": "heading",
        "params": {"lag": lag, "grip": grip, "drag": rng.random_range(0.05..0.8)},
        "equations": {"x": "v * cos(heading)", "y": "v * sin(heading)", "heading": "turn"},
    });
    model["equations"]["v"] = json!(match rng.random_range(0..3) {
        0 => format!("grip * u - {drag}"),
        1 => format!("(grip * u - v) / lag - {drag}"),
        _ => {
            model["states"] = json!(["x", "y", "heading", "v", "force"]);
            model["equations"]["force"] = json!("(u - force) / lag");
            format!("grip * force - {drag}")
        }
    });
    let mut agent = json!({
        "model": "cart", "start": {}, "goal": {"x": 0.7, "y": rng.random_range(-0.3..0.3)},
        "noise": {"x": 2e-4, "y": 2e-4, "heading": 5e-4, "v": rng.random_range(0.0..0.002)},
        "limits": {"u": [-brakes, 1], "turn": [-1.5, 1.5]}, "cost": {"terminal": {"x": 500, "y": 50}},
    });
    for (field, value) in [
        (
            "constraints",
            json!([format!("u^2 + (0.2 * turn)^2 <= {brakes}^2")]),
        ),
        (
            "slip",
            json!({"along": 0.02, "across": 0.01, "heading": 0.02, "turn": 0.02}),
        ),
        ("measurement_error", json!(0.001)),
        ("delay", json!(rng.random_range(1..=2))),
        ("stop_time", json!(rng.random_range(0.2..1.0))),
    ] {
        if rng.random_bool(0.3) {
            agent[field] = value;
        }
    }
    json!({
        "steps": 50, "continuous": true, "end_at_rest": true, "noise_set": if rng.random() { "ball" } else { "box" },
        "arena": {"x": [-1, 0.8], "y": [-1, 1]}, "models": {"cart": model}, "agents": [agent],
    })
}

#[test]
fn no_certified_plan_breaks_on_the_true_equations_or_in_its_stop() {
    let count = std::env::var("LEEWAY_SCENES").map_or(SCENES, |count| count.parse().unwrap());
    let mut at_the_wall = 0;
    for seed in 0..count {
        let text = scene(seed).to_string();
        let plan = solve(&Scenario::read(text.as_bytes()).unwrap(), Mode::Certified);
        println!("{text}");
        if plan.status == Status::Certified {
            let report = verify(&plan, 48);
            assert!(report.passed, "seed {seed}: {:?}", report.problems);
            at_the_wall += u64::from(plan.agents[0].states[50][0] > 0.45);
        }
    }
    assert!(4 * at_the_wall >= 3 * count, "{at_the_wall} of {count}");
}
