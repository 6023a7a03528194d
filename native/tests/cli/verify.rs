use serde_json::{Value, json};

use crate::desk::{Desk, assert_says};

#[test]
fn a_certified_plan_passes_through_a_pipe() {
    let report = Desk::new().ok("leeway solve - -o - < small.json | leeway verify - --rollouts 50");
    assert_says(
        &report,
        &[
            "passed",
            "0 of 50 rollouts fail",
            "95% confidence",
            "Adversary",
        ],
    );
}

#[test]
fn the_seed_decides_the_noise() {
    let desk = Desk::new();
    desk.ok("leeway solve small.json -o plan.json");
    let report = |seed: u32| -> Value {
        let script = format!("leeway verify plan.json --rollouts 20 --seed {seed} --json");
        serde_json::from_str(&desk.ok(&script)).unwrap()
    };
    assert_eq!(report(1), report(1));
    assert_ne!(report(1)["random"], report(2)["random"]);
}

#[test]
fn the_open_loop_corridor_fails_and_names_the_constraint() {
    let desk = Desk::new();
    desk.ok("leeway solve corridor --mode nominal -o plan.json");
    let outcome = desk.fails("leeway verify plan.json --rollouts 100", 3, &["clearance"]);
    assert_says(&outcome.stdout, &["FAILED"]);
}

#[test]
fn an_edited_plan_fails() {
    let desk = Desk::new();
    desk.ok("leeway solve small.json -o plan.json");
    let mut plan = desk.json("plan.json");
    plan["agents"][0]["states"][9][1] = json!(0.25);
    desk.write("plan.json", plan.to_string());
    let outcome = desk.fails("leeway verify plan.json --json", 3, &["robot1"]);
    assert_says(
        &outcome.stdout,
        &[r#""status":"unsafe""#, r#""claimed":"certified""#],
    );
}

#[test]
fn a_time_limit_ends_the_rollouts_and_is_said_to() {
    let desk = Desk::new();
    desk.ok("leeway solve small.json -o plan.json");
    let report = desk.ok("leeway verify plan.json --rollouts 100000000 --time-limit 0.2");
    assert_says(&report, &["passed so far", "time limit"]);
    desk.fails(
        "leeway verify plan.json --time-limit -1",
        2,
        &["time_limit", "above 0"],
    );
}

#[test]
fn what_is_not_a_plan_is_wrong_input() {
    let desk = Desk::new();
    desk.fails("leeway verify small.json", 2, &["small.json"]);
    desk.ok("leeway solve small.json -o plan.json; head -c 5000 plan.json > cut.json");
    desk.fails("leeway verify cut.json", 2, &["cut.json"]);
}
