//! What release 0.2 added.

#[path = "../samples/release-0.2/api.rs"]
mod api;
#[path = "../samples/release-0.2/examples/replan.rs"]
mod replan;
#[path = "../samples/release-0.2/seeded.rs"]
mod seeded;

use leeway::{Plan, Scenario, link};
use serde_json::json;

use crate::whole::{assert_opens_whole_and_verifies, assert_whole};
use crate::{listed, lost};

#[test]
fn its_replanning_example_runs_unchanged() {
    replan::main().unwrap();
}

#[test]
fn its_scenario_and_its_link_open_whole() {
    let text = frozen!("release-0.2/scenario.json");
    let scenario = Scenario::read(text.as_bytes()).unwrap();
    assert_whole(text, &json!(scenario));
    let (linked, options) = link::decode(frozen!("release-0.2/link.txt")).unwrap();
    assert_eq!((linked, options.time_limit), (scenario, Some(2.5)));
}

#[test]
fn its_continuous_plan_opens_whole_and_verifies() {
    assert_opens_whole_and_verifies(frozen!("release-0.2/plans/continuous.json"));
}

#[test]
fn its_plan_that_ends_at_rest_opens_whole_and_verifies() {
    assert_opens_whole_and_verifies(frozen!("release-0.2/plans/end-at-rest.json"));
}

#[test]
fn its_plan_with_slip_opens_whole_and_verifies() {
    assert_opens_whole_and_verifies(frozen!("release-0.2/plans/slip.json"));
}

#[test]
fn its_plan_with_all_three_and_sensors_opens_whole_and_verifies() {
    assert_opens_whole_and_verifies(frozen!("release-0.2/plans/real-robots.json"));
}

#[test]
fn its_examples_and_hard_cases_stay_certified() {
    assert_eq!(lost(listed(frozen!("release-0.2/certified.json"))), [""; 0]);
}

#[test]
fn its_seeded_cars_stay_certified() {
    let cars = (100_000..100_300).map(|seed| (format!("car {seed}"), seeded::car(seed)));
    assert_eq!(lost(cars), [""; 0]);
}

#[test]
fn what_its_proofs_never_covered_is_named_and_the_rest_still_holds() {
    let lapsed = |text: &str| {
        let plan = Plan::read(text.as_bytes()).unwrap();
        leeway::certify(&plan).unwrap().lapsed.join(" ")
    };
    let both = lapsed(frozen!("release-0.2/plans/real-robots.json"));
    assert!(
        both.contains("Runge-Kutta") && both.contains("room to stop"),
        "{both}"
    );
    assert_eq!(lapsed(frozen!("release-0.2/plans/slip.json")), "");
}
