//! Plan files.

use leeway::{Plan, Status};

use crate::{assert_says, edited};

/// Two steps of one Dubins car: 3 states and 2 inputs.
pub const SMALL: &str = r#"{
  "version": 1,
  "scenario": {"steps": 2, "agents": [{"name": "r", "model": "dubins", "start": {}}]},
  "status": "certified",
  "agents": [{
    "name": "r",
    "states": [[0, 0, 0], [0.1, 0, 0], [0.2, 0, 0]],
    "inputs": [[0, 1], [0, 1]],
    "tube": {"states": [[0, 0, 0], [1, 1, 1], [2, 2, 2]], "inputs": [[0, 0], [3, 3]]},
    "response": [[[1, 2, 3, 4, 5, 6]], [[0, 0, 0, 0, 0, 0], [6, 5, 4, 3, 2, 1e-7]]]
  }]
}"#;

fn read(text: &str) -> Result<Plan, leeway::Error> {
    Plan::read(text.as_bytes())
}

#[test]
fn a_plan_reads_as_plain_serde_reads_it_with_its_scenario_resolved() {
    let mut expected: Plan = serde_json::from_str(SMALL).unwrap();
    expected.scenario = expected.scenario.resolved().unwrap();
    // The file does not say, and its robot has no goal to miss.
    expected.arrived = true;
    let with_gains = edited(
        SMALL,
        "\"response\": [[[1, 2, 3, 4, 5, 6]], [[0, 0, 0, 0, 0, 0], [6, 5, 4, 3, 2, 1e-7]]]",
        "\"gains\": [[1, 2, 3, 4, 5, 6], [6, 5, 4, 3, 2, 1]]",
    );
    assert_eq!(
        read(&with_gains).unwrap().agents[0].gains.as_ref().unwrap()[1][0],
        6.0
    );
    for text in [
        SMALL.to_owned(),
        serde_json::to_string(&expected).unwrap(),
        format!(
            "\u{feff}// checked\r\n{}",
            edited(SMALL, "[3, 3]", "[3, 3,],")
        ),
        edited(SMALL, "\"status\"", "\"added_by_a_tool\": [1], \"Status\""),
        edited(
            SMALL,
            "\"tube\"",
            "\"colour\": \"red\", \"gains\": null, \"Tube\"",
        ),
    ] {
        assert_eq!(read(&text).as_ref(), Ok(&expected));
    }
}

#[test]
fn a_wrong_plan_is_refused_with_its_field_and_line() {
    for (old, new, field, line, words) in [
        ("\"version\": 1", "\"version\": 2", "version", 2, "newer"),
        (
            "\"steps\": 2",
            "\"stpes\": 2",
            "scenario.stpes",
            3,
            "\"steps\"",
        ),
        (
            "\"steps\": 2",
            "\"steps\": 3",
            "agents[0].states",
            7,
            "3 entries, and the scenario needs 4",
        ),
        ("certified", "proved", "status", 4, "certified"),
        (
            "\"agents\": [{\n",
            "\"agents\": [{}, {\n",
            "agents",
            5,
            "2 entries",
        ),
        ("\"r\",\n", "\"s\",\n", "agents[0].name", 6, "\"r\""),
        (
            "[0.1, 0, 0]",
            "[0.1, 0]",
            "agents[0].states[1]",
            7,
            "2 entries",
        ),
        (
            "[0.1, 0, 0]",
            "[0.1, null, 0]",
            "agents[0].states[1][1]",
            7,
            "finite",
        ),
        (
            "[0.1, 0, 0]",
            "[0.1, 1e999, 0]",
            "agents[0].states[1][1]",
            7,
            "finite",
        ),
        (
            "[0, 1]]",
            "[0, 1], [0, 1]]",
            "agents[0].inputs",
            8,
            "more entries",
        ),
        (
            "\"inputs\": [[0, 1], [0, 1]],",
            "",
            "agents[0].inputs",
            5,
            "missing",
        ),
        ("[3, 3]", "3", "agents[0].tube.inputs[1]", 9, "list of 2"),
        (
            "[0, 0, 0, 0, 0, 0], ",
            "",
            "agents[0].response[1]",
            10,
            "1 entries",
        ),
        (
            "\"response\"",
            "\"gains\": [0], \"response\"",
            "agents[0].gains",
            10,
            "both",
        ),
        (
            "\"response\"",
            "\"tube\": null, \"response\"",
            "agents[0].tube",
            10,
            "twice",
        ),
    ] {
        let error = read(&edited(SMALL, old, new)).unwrap_err();
        assert_eq!((&*error.field, error.line), (field, Some(line)), "{error}");
        assert_says(&error, words);
    }
    assert_says(&read(&SMALL[..300]).unwrap_err(), "cut off");
    assert_says(&read(crate::SCENARIO).unwrap_err(), "solve it first");
}

#[test]
fn the_frozen_plan_is_read_whole_and_still_certified() {
    let text = include_str!("../samples/plan-1.json");
    let plan = read(text).unwrap();
    let mut written: Plan = serde_json::from_str(text).unwrap();
    written.arrived = leeway::verify(&plan, &Default::default()).unwrap().arrived;
    assert_eq!(plan, written);
    assert_eq!(plan.tightest[0].agents, ["lead"]);
    assert_eq!(plan.goal_misses.len(), 1);
    assert_eq!(leeway::certify(&plan).unwrap().status, Status::Certified);
}

#[test]
fn the_frozen_plan_with_an_estimator_opens_and_verifies() {
    let plan = read(include_str!("../samples/plan-1-sensors.json")).unwrap();
    assert!(plan.scenario.continuous && plan.scenario.end_at_rest);
    assert_eq!(plan.agents[0].observer.as_ref().unwrap()[0].len(), 4 * 3);
    let report = leeway::verify(&plan, &Default::default()).unwrap();
    assert!(report.passed && report.status == Status::Certified);
}
