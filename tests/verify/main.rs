//! Plans under random and worst-case noise.

mod closed_forms;
mod examples;
mod random_scenes;
mod tampering;

use leeway::{Mode, Options, Plan, Report, Scenario, VerifyOptions};

fn example(id: &str) -> Scenario {
    let found = leeway::scenario::examples()
        .iter()
        .find(|example| example.id == id);
    Scenario::read(found.unwrap().text.as_bytes()).unwrap()
}

fn solve(scenario: &Scenario, mode: Mode) -> Plan {
    let mut options = Options::default();
    options.mode = mode;
    leeway::solve(scenario, &options).unwrap()
}

fn verify(plan: &Plan, rollouts: usize) -> Report {
    let mut options = VerifyOptions::default();
    options.rollouts = rollouts;
    leeway::verify(plan, &options).unwrap()
}
