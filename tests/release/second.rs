//! What release 0.2 added.

#[path = "../samples/release-0.2/api.rs"]
mod api;
#[path = "../samples/release-0.2/examples/replan.rs"]
mod replan;
#[path = "../samples/release-0.2/seeded.rs"]
mod seeded;

use leeway::{Plan, Scenario, Status, link};
use serde_json::{Value, json};

use crate::{assert_verifies_and_exports, listed, lost};

/// Fields that hold words, which may change.
const WORDS: [&str; 3] = ["label", "message", "cure"];

/// The paths of the `stored` values that are missing or different in what was `read` from them.
fn dropped(stored: &Value, read: &Value, path: &str) -> Vec<String> {
    match stored {
        Value::Object(fields) => (fields.iter())
            .filter(|(key, _)| !WORDS.contains(&key.as_str()))
            .flat_map(|(key, it)| dropped(it, &read[key], &format!("{path}.{key}")))
            .collect(),
        Value::Array(items) if read.as_array().map(Vec::len) == Some(items.len()) => (0..)
            .zip(items)
            .flat_map(|(k, it): (usize, _)| dropped(it, &read[k], &format!("{path}[{k}]")))
            .collect(),
        Value::Number(number) if number.as_f64() == read.as_f64() => Vec::new(),
        _ if stored == read => Vec::new(),
        _ => vec![path.into()],
    }
}

#[track_caller]
fn assert_whole(text: &str, read: &Value) {
    let stored = serde_json::from_str(text).unwrap();
    assert_eq!(dropped(&stored, read, ""), [""; 0]);
}

#[track_caller]
fn assert_opens_whole_and_verifies(text: &str) {
    let plan = Plan::read(text.as_bytes()).unwrap();
    assert_whole(text, &json!(plan));
    assert_verifies_and_exports(&plan, Status::Certified);
}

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
