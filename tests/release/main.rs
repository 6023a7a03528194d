//! What was released keeps working. The files under `samples/release-*` are never edited.

#[path = "../samples/release-0.1/api.rs"]
mod api;
#[path = "../samples/release-0.1/examples/control.rs"]
mod control;
#[path = "../samples/release-0.1/examples/replan.rs"]
mod replan;
#[path = "../samples/release-0.1/seeded.rs"]
mod seeded;
#[path = "../samples/release-0.1/examples/solve.rs"]
mod solve;

use leeway::scenario::Named;
use leeway::{Options, Plan, Scenario, Status, VerifyOptions, export};

macro_rules! frozen {
    ($path:literal) => {
        include_str!(concat!("../samples/", $path))
    };
}

mod later;
mod second;
mod whole;

#[test]
fn the_rust_examples_run_unchanged() {
    solve::main().unwrap();
    control::main().unwrap();
    replan::main().unwrap();
}

#[test]
fn its_plans_keep_their_status_and_still_verify_and_export() {
    for (text, status) in [
        (frozen!("plan-1.json"), Status::Certified),
        (frozen!("release-0.1/plans/passing.json"), Status::Certified),
        (frozen!("release-0.1/plans/flight.json"), Status::Certified),
        (
            frozen!("release-0.1/plans/linearized.json"),
            Status::Linearized,
        ),
        (frozen!("release-0.1/plans/nominal.json"), Status::Nominal),
    ] {
        assert_verifies_and_exports(&Plan::read(text.as_bytes()).unwrap(), status);
    }
}

fn assert_verifies_and_exports(plan: &Plan, status: Status) {
    let report = leeway::verify(plan, &VerifyOptions::default()).unwrap();
    assert!(report.passed, "{report:?}");
    assert_eq!(leeway::certify(plan).unwrap().status, status);
    let rows = export::csv(plan).unwrap().lines().count();
    assert_eq!(rows, 1 + plan.agents.len() * (plan.scenario.steps + 1));
}

/// The names of the scenes that are no longer certified.
fn lost(scenes: impl Iterator<Item = (String, Scenario)>) -> Vec<String> {
    let status = |scene| leeway::solve(&scene, &Options::default()).map(|plan| plan.status);
    let lost = |(name, scene)| (status(scene) != Ok(Status::Certified)).then_some(name);
    scenes.filter_map(lost).collect()
}

fn listed(text: &str) -> impl Iterator<Item = (String, Scenario)> {
    let scenes: Named<_> = serde_json::from_str(text).unwrap();
    let read = |(name, value)| (name, Scenario::from_value(value).unwrap());
    scenes.into_iter().map(read)
}

#[test]
fn its_examples_and_hard_cases_stay_certified() {
    assert_eq!(lost(listed(frozen!("release-0.1/certified.json"))), [""; 0]);
}

#[test]
fn its_seeded_scenes_stay_certified() {
    let scenes = seeded::FAMILIES.into_iter().flat_map(|(name, family)| {
        let count = if name == "roomy" { 500 } else { 50 };
        (100_000..100_000 + count).map(move |seed| (format!("{name} {seed}"), family(seed)))
    });
    assert_eq!(lost(scenes), [""; 0]);
}
