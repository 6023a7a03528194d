//! Prints the tables of docs/performance.md. `cargo xtask bench` builds what they need.

mod ablation;
mod casadi;
mod clock;
#[path = "../../tests/common/example.rs"]
mod example;
mod flight;
mod floor;
mod kernel;
#[path = "../../tests/solver/missions.rs"]
mod missions;
mod no_plan;
mod own_models;
mod peers;
mod public;
#[path = "../../native/src/commands/reproduce/published.rs"]
#[expect(dead_code, reason = "only the times are compared here")]
mod published;
mod rates;
mod real_robots;
mod real_time;
mod releases;
mod replanning;
mod robustness;
mod scale;
#[path = "../../tests/solver/scenes.rs"]
mod scenes;
mod suites;
mod vehicles;
mod whole;

use example::example;
use leeway::{Options, Plan, Scenario};

const PARTS: [(&str, fn()); 17] = [
    ("whole", whole::report),
    ("peers", peers::report),
    ("kernel", kernel::report),
    ("own-models", own_models::report),
    ("real-robots", real_robots::report),
    ("replanning", replanning::report),
    ("real-time", real_time::report),
    ("scale", scale::report),
    ("rates", rates::report),
    ("public", public::report),
    ("size", public::report_size),
    ("flight", flight::report),
    ("vehicles", vehicles::report),
    ("robustness", robustness::report),
    ("no-plan", no_plan::report),
    ("ablation", ablation::report),
    ("releases", releases::report),
];

fn main() {
    // Cargo adds `--bench`.
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    if wanted == [clock::CHILD] {
        return clock::serve_child();
    }
    for (name, report) in PARTS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            report();
        }
    }
}

fn solve(scenario: &Scenario) -> Plan {
    leeway::solve(scenario, &Options::default()).expect("the scenario is sound")
}

/// Starts a Markdown table.
fn table(title: &str, columns: &str) {
    println!(
        "\n{title}\n\n| {columns} |\n|{}",
        "---|".repeat(columns.split('|').count())
    );
}
