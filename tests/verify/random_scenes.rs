//! The guarantee, on random mixed scenes with noise large enough for linearisation to fail.

use std::f64::consts::{PI, TAU};

use leeway::{Mode, Scenario, Status};
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::{solve, verify};

/// `LEEWAY_SCENES` asks for a longer search.
const SCENES: u64 = 40;

/// A robot that crosses the middle from the place at `angle`.
fn robot(rng: &mut Rng, name: &str, angle: f64) -> Value {
    let (x, y, heading) = (1.5 * angle.cos(), 1.5 * angle.sin(), angle + PI);
    let noise = rng.random_range(0.004..0.016);
    let mut robot = match rng.random_range(0..8) {
        0..=2 => json!({"model": "unicycle", "limits": {"speed": [-1, 1.2], "turn_rate": [-3, 3]},
            "noise": {"x": noise, "y": noise, "heading": 2.0 * noise, "speed": noise}}),
        3 | 4 => json!({"model": "dubins", "limits": {"speed": [-1, 1], "turn_rate": [-2, 2]},
            "noise": {"x": noise, "y": format!("{noise} * (1 + 0.5*sin(3*x))"), "heading": 3.0 * noise}}),
        5 => json!({"model": "skiff", "limits": {"speed": [-1, 1.2]}, "noise": 0.5 * noise,
            "noise_matrix": {"x": [0, noise, 0], "heading": [noise, 0, format!("{noise} * cos(y)")]},
            "constraints": ["speed^2 + 0.2*turn_rate^2 <= 1.1*gain"]}),
        6 => json!({"model": "integrator", "noise": 2.0 * noise}),
        _ => json!({"model": "quadrotor",
            "noise": {"x": 0.3 * noise, "y": 0.3 * noise, "z": 0.3 * noise, "vx": 0.2 * noise}}),
    };
    let flies = robot["model"] == "integrator" || robot["model"] == "quadrotor";
    robot["name"] = name.into();
    robot["radius"] = rng.random_range(0.06..0.15).into();
    robot["start"] = match flies {
        true => json!({"x": x, "y": y, "z": rng.random_range(0.2..0.5)}),
        false => json!({"x": x, "y": y, "heading": heading + rng.random_range(-0.3..0.3)}),
    };
    robot["start_error"] = json!({"x": noise, "y": noise});
    robot["goal"] =
        json!({"x": -x + rng.random_range(-0.2..0.2), "y": -y + rng.random_range(-0.2..0.2)});
    robot
}

fn obstacle(rng: &mut Rng) -> Value {
    let [x, y] = [(); 2].map(|()| rng.random_range(-0.4..0.4));
    let size = rng.random_range(0.1..0.3);
    let notched = [
        [-1.0, -1.0],
        [1.0, -1.0],
        [0.0, -0.3],
        [0.2, 1.0],
        [-1.0, 0.8],
    ];
    let mut obstacle = match rng.random() {
        true => json!({"shape": "circle", "center": [x, y], "radius": size}),
        false => {
            json!({"shape": "polygon", "points": notched.map(|[a, b]| [x + a * size, y + b * size])})
        }
    };
    if rng.random_bool(0.3) {
        let offsets =
            [0.3, 2.1, 3.7].map(|time| (time, [(); 2].map(|()| rng.random_range(-0.3..0.3))));
        obstacle["path"] =
            json!(offsets.map(|(time, offset)| json!({"time": time, "offset": offset})));
    }
    obstacle
}

pub fn scene(seed: u64) -> Value {
    let rng = &mut Rng::seed_from_u64(seed);
    let (count, first) = (rng.random_range(1..=3), rng.random_range(0.0..TAU));
    let mut agents: Vec<Value> = (0..count)
        .map(|k| {
            robot(
                rng,
                &format!("r{k}"),
                first + TAU * f64::from(k) / f64::from(count),
            )
        })
        .collect();
    let mut follow = Vec::new();
    if rng.random_bool(0.35) {
        let start = json!({"x": 2.1 * first.cos(), "y": 2.1 * first.sin(), "heading": first + PI});
        agents.push(json!({"name": "tail", "model": "dubins", "radius": 0.06, "start": start,
            "limits": {"speed": [-1.5, 1.5], "turn_rate": [-3, 3]}, "noise": 0.008, "start_error": 0.008}));
        follow.push(
            json!({"follower": "tail", "leader": "r0", "max_distance": 0.9,
            "half_angle": rng.random_range(0.5..2.2)}),
        );
    }
    let pair =
        json!({"a": "r0", "b": "r1", "constraint": "(a.x - b.x)^2 + 2*(a.y - b.y)^2 >= 0.4"});
    let zone = json!({"center": [rng.random_range(-0.6..0.6), 0], "sigma": 0.4, "peak": 0.006});
    let skiff = json!({"states": ["x", "y", "heading"], "inputs": ["turn_rate", "speed"],
        "position": ["x", "y"], "heading": "heading", "params": {"gain": [0.97, 1.03]},
        "equations": {"x": "gain*speed*cos(heading) + 0.2*tanh(2*y)", "y": "gain*speed*sin(heading)",
            "heading": "turn_rate + 0.2*sin(t)"}});
    json!({
        "dt": 0.25,
        "steps": 20,
        "noise_set": if rng.random() { "ball" } else { "box" },
        "between_steps": rng.random_bool(0.8),
        "stacked_flight": rng.random::<bool>(),
        "arena": {"x": [-2.5, 2.5], "y": [-2.5, 2.5]},
        "models": {"skiff": skiff},
        "agents": agents,
        "follow": follow,
        "obstacles": (0..rng.random_range(1..=2)).map(|_| obstacle(rng)).collect::<Vec<_>>(),
        "noise_zones": Vec::from_iter(rng.random_bool(0.3).then_some(zone)),
        "pair_constraints": Vec::from_iter((count > 1 && rng.random_bool(0.3)).then_some(pair)),
    })
}

#[test]
fn linearized_plans_break_and_certified_ones_never_do() {
    let scenes = std::env::var("LEEWAY_SCENES").map_or(SCENES, |count| count.parse().unwrap());
    let (mut certified, mut broken) = (0, 0);
    for seed in 0..scenes {
        let text = scene(seed).to_string();
        let scenario = Scenario::read(text.as_bytes()).unwrap();
        let plan = solve(&scenario, Mode::Certified);
        if plan.status == Status::Certified {
            let report = verify(&plan, 200);
            assert!(report.passed, "seed {seed}: {:?}\n{text}", report.problems);
            certified += 1;
        }
        let plan = solve(&scenario, Mode::Linearized);
        if plan.status == Status::Linearized {
            broken += u64::from(verify(&plan, 0).adversary.failures > 0);
        }
    }
    println!("of {scenes} scenes, {certified} were certified and {broken} linearized plans broke");
    assert!(
        2 * certified >= scenes,
        "only {certified} of {scenes} scenes were certified"
    );
    assert!(
        4 * broken >= scenes,
        "only {broken} of {scenes} linearized plans broke"
    );
}
