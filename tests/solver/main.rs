//! The solver and its certificate, through the public API.

mod amending;
mod arrival;
mod bodies;
mod certificate;
mod constraints;
mod continuous;
mod drivable;
#[path = "../common/example.rs"]
mod example;
mod flight;
mod games;
mod hand_made;
mod hard_cases;
mod hunted;
mod long;
mod missions;
mod movers;
mod own_models;
mod paper;
mod proof_cases;
mod random;
mod real_time;
mod relay;
mod rest;
mod routes;
mod scenes;
mod sensors;
mod slip;
mod standstill;
mod stepping;
mod studies;
mod tasks;
mod traffic;
mod truth;

use example::example;
use leeway::{Options, Plan, Scenario, Status};
use serde_json::Value;

/// A file of `tests/hard-cases`.
fn case(name: &str) -> Scenario {
    let path = format!(
        "{}/tests/hard-cases/{name}.json",
        env!("CARGO_MANIFEST_DIR")
    );
    Scenario::read(&std::fs::read(path).unwrap()).unwrap()
}

fn scene(value: Value) -> Scenario {
    Scenario::read(value.to_string().as_bytes()).unwrap()
}

fn solve(scenario: &Scenario) -> Plan {
    leeway::solve(scenario, &Options::default()).unwrap()
}

/// Solves, and checks that the plan is certified, converged, and survives the adversary.
fn certified(scenario: &Scenario) -> Plan {
    let plan = solve(scenario);
    assert_eq!(
        plan.status,
        Status::Certified,
        "{}: {:?}",
        scenario.name,
        plan.failure
    );
    assert!(
        plan.converged && plan.nash_gap.unwrap() <= 1e-3,
        "{}: gap {:?}",
        scenario.name,
        plan.nash_gap
    );
    assert_survives(&plan);
    plan
}

fn assert_survives(plan: &Plan) {
    let mut options = leeway::VerifyOptions::default();
    options.rollouts = 32;
    let report = leeway::verify(plan, &options).unwrap();
    assert!(report.passed, "{}: {report:?}", plan.scenario.name);
}

/// One component of a robot's states over time.
fn series(plan: &Plan, robot: usize, component: usize) -> impl Iterator<Item = f64> {
    plan.agents[robot]
        .states
        .iter()
        .map(move |state| state[component])
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::MIN, f64::max)
}
