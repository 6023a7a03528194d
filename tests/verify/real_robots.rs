//! The guarantee for real robots, on random scenes: sensors, delay, slip, bodies, arcs and the stop.

use leeway::rollout::Simulator;
use leeway::{Mode, Scenario, Status};
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::{random_scenes, solve, verify};

/// `LEEWAY_SCENES` asks for a longer search.
const SCENES: u64 = 30;

/// A scene of ideal robots with little noise, and the same with what real ones have.
fn scenes(seed: u64) -> [Value; 2] {
    let (rng, mut ideal) = (&mut Rng::seed_from_u64(!seed), random_scenes::scene(seed));
    ideal["between_steps"] = json!(true);
    for agent in ideal["agents"].as_array_mut().unwrap() {
        let fields = agent.as_object_mut().unwrap();
        fields.remove("noise_matrix");
        fields["noise"] = json!(if fields["model"] == "quadrotor" {
            1e-4
        } else {
            0.002
        });
        if fields["start"]["z"].is_null() && rng.random_bool(0.4) {
            let points = [[0.15, 0.06], [-0.08, 0.06], [-0.08, -0.06], [0.15, -0.06]];
            fields.remove("radius");
            fields.insert(
                "body".into(),
                json!([{"shape": "polygon", "points": points}]),
            );
        }
        if fields["start"]["z"].is_null() && rng.random() {
            fields.insert("slip".into(), json!({"along": 0.02, "across": 0.01}));
        }
    }
    let mut real = ideal.clone();
    // A skiff drifts, and so cannot stand.
    real["end_at_rest"] = json!(!real["agents"].to_string().contains("skiff") && rng.random());
    real["continuous"] = json!(true);
    for agent in real["agents"].as_array_mut().unwrap() {
        let agile = agent["model"] == "quadrotor";
        agent["measurement_error"] = json!(rng.random_range(0.0..if agile { 5e-4 } else { 0.01 }));
        agent["delay"] = json!(rng.random_range(0..=if agile { 1 } else { 2 }));
        if agent["model"] == "unicycle" && rng.random() {
            agent["measured"] = json!(["heading", "x", "y"]);
        }
    }
    [ideal, real]
}

#[test]
fn plans_for_ideal_robots_break_and_those_for_real_ones_never_do() {
    let count = std::env::var("LEEWAY_SCENES").map_or(SCENES, |count| count.parse().unwrap());
    let (mut certified, mut broken) = (0, 0);
    for seed in 0..count {
        let texts = scenes(seed).map(|scene| scene.to_string());
        let [ideal, real] = texts
            .each_ref()
            .map(|text| Scenario::read(text.as_bytes()).unwrap());
        let plan = solve(&real, Mode::Certified);
        if plan.status == Status::Certified {
            let report = verify(&plan, 48);
            assert!(
                report.passed,
                "seed {seed}: {:?}\n{}",
                report.problems, texts[1]
            );
            certified += u64::from(plan.goal_misses.iter().all(|miss| miss.distance < 0.5));
        }
        let mut plan = solve(&ideal, Mode::Certified);
        plan.scenario = real;
        broken += u64::from(
            plan.status == Status::Certified
                && Simulator::new(&plan).unwrap().attack().failures > 0,
        );
    }
    println!(
        "of {count} scenes, {certified} were certified near their goals and {broken} ideal plans broke"
    );
    assert!(2 * certified >= count && 3 * broken >= count);
}
