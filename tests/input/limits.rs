//! Real use is well inside the limits, and what is past them is refused.

use leeway::scenario::Agent;
use leeway::{Plan, Scenario, limits};

use crate::{SCENARIO, assert_says, edited, read};

fn fleet(robots: usize, model: &str, steps: usize) -> Scenario {
    let robot = |i| Agent::new(format!("r{i}"), model).with_start([("x", i as f64)]);
    (0..robots)
        .map(robot)
        .fold(Scenario::new(0.1, steps), Scenario::with_agent)
}

#[test]
fn large_fleets_and_long_horizons_are_read() {
    for scenario in [
        fleet(240, "unicycle", 400),
        fleet(72, "unicycle", 800),
        fleet(limits::ROBOTS, "quadrotor", 60),
        fleet(1, "unicycle", limits::STEPS),
    ] {
        let text = serde_json::to_string_pretty(&scenario.resolved().unwrap()).unwrap();
        assert_eq!(read(&text).unwrap().agents.len(), scenario.agents.len());
    }
}

#[test]
fn too_many_robots_or_steps_are_refused() {
    for (scenario, words) in [
        (fleet(limits::ROBOTS + 1, "dubins", 1), "2001 robots"),
        (fleet(1, "dubins", limits::STEPS + 1), "100001 steps"),
        (
            fleet(limits::ROBOTS, "dubins", limits::STEPS),
            "robots × steps × (states + inputs)",
        ),
    ] {
        assert_says(&scenario.resolved().unwrap_err(), words);
    }
}

#[test]
fn a_type_cannot_multiply_a_small_file_into_a_huge_scenario() {
    let mut scenario = fleet(limits::ROBOTS, "dubins", 10);
    let mut heavy = Agent::default();
    heavy.constraints = Some(vec![format!("x < 1{}", " ".repeat(3000)); 500]);
    scenario.types.insert("heavy".into(), heavy);
    for agent in &mut scenario.agents {
        agent.kind = Some("heavy".into());
    }
    assert_says(&scenario.resolved().unwrap_err(), "types written out");
}

#[test]
fn huge_or_deep_files_are_refused() {
    let list = |entry: &str, count: usize| format!("[{}]", vec![entry; count].join(","));
    assert_says(
        &read(&" ".repeat(limits::SCENARIO_BYTES + 1)).unwrap_err(),
        "16 MiB",
    );
    assert_says(&read(&list("0", 100_001)).unwrap_err(), "100000 entries");
    assert_says(
        &read(&list(&list("0", 1000), 1000)).unwrap_err(),
        "1000000 values",
    );
    let deep = "[".repeat(1 << 20);
    assert_says(&read(&deep).unwrap_err(), "nest");
    assert_says(&Plan::read(deep.as_bytes()).unwrap_err(), "nest");
}

#[test]
fn a_model_has_limits_on_its_states_and_terms() {
    let states: String = (0..30).map(|i| format!("\"s{i}\", ")).collect();
    let wide = edited(SCENARIO, "\"states\": [", &format!("\"states\": [{states}"));
    assert_says(&read(&wide).unwrap_err(), "33 states");
    let sum = vec!["push"; 100].join("+");
    let parts: String = (0..210).map(|i| format!("\"d{i}\": \"{sum}\", ")).collect();
    let long = edited(
        SCENARIO,
        "\"definitions\": {",
        &format!("\"definitions\": {{{parts}"),
    );
    assert_says(&read(&long).unwrap_err(), "at most 40000");
}
