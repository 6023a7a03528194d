//! Plans under random and worst-case noise.

mod closed_forms;
#[path = "../common/example.rs"]
mod example;
mod examples;
mod random_scenes;
mod real_robots;
mod stops;
mod tampering;

use example::example;
use leeway::{Mode, Options, Plan, Report, Scenario, VerifyOptions};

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
