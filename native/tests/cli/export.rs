//! Exports, read back by Python's own CSV and XML parsers and by NumPy.

use serde_json::json;

use crate::desk::{Desk, assert_says};

fn check(desk: &Desk, solve: &str) {
    desk.write("check.py", include_str!("check_exports.py"));
    desk.ok(&format!(
        "leeway solve {solve} -o plan.json
        for format in csv npz svg; do leeway export plan.json -o plan.$format; done
        python3 check.py"
    ));
}

#[test]
fn mixed_models_come_back_exactly() {
    check(&Desk::new(), "lab");
}

#[test]
fn an_estimator_comes_back_with_its_whole_law() {
    check(&Desk::new(), "real-sensors");
}

#[test]
fn a_nominal_plan_has_no_tubes() {
    let desk = Desk::new();
    check(&desk, "corridor --mode nominal");
    assert!(!desk.read("plan.csv").contains("tube"));
    assert!(!desk.read("plan.svg").contains("reach of"));
}

#[test]
fn one_step_is_enough() {
    check(&Desk::with_hard_case("one-step"), "case.json");
}

#[test]
fn names_stay_text() {
    let desk = Desk::new();
    let names = ["=cmd|'/c calc'!A1", "</text><script>&\"é,;", " @SUM(1)"];
    let agents: Vec<_> = (names.iter().zip(0..))
        .map(|(name, y)| json!({"name": name, "model": "dubins", "start": {"y": y}}))
        .collect();
    let scenario = json!({"name": "<script>\u{1}\u{ffff}]]>", "steps": 3, "agents": agents});
    desk.write("names.json", scenario.to_string());
    check(&desk, "names.json");
}

#[test]
fn a_state_may_share_its_name_with_a_column() {
    let desk = Desk::new();
    let model = json!({
        "states": ["x", "y", "time"], "inputs": ["tube_x"], "position": ["x", "y"],
        "equations": {"x": "tube_x", "y": "0", "time": "1"},
    });
    let agents = json!([{"model": "clock", "start": {"x": 0}}]);
    desk.write(
        "own.json",
        json!({"steps": 2, "models": {"clock": model}, "agents": agents}).to_string(),
    );
    let table = desk.ok("leeway solve own.json -o - | leeway export - -f csv");
    let header = "robot,step,time,x,y,time_,tube_x,tube_x_,tube_y,tube_time,tube_tube_x";
    assert_eq!(table.lines().next(), Some(header));
}

#[test]
fn a_figure_does_not_repeat_a_forged_status() {
    let desk = Desk::new();
    desk.ok("leeway solve corridor --mode nominal -o plan.json");
    let mut plan = desk.json("plan.json");
    plan["status"] = json!("certified");
    plan["options"]["mode"] = json!("certified");
    desk.write("plan.json", plan.to_string());
    assert_says(&desk.ok("leeway export plan.json -f svg"), &["(unsafe)"]);
}

#[test]
fn an_unknown_format_is_wrong_input() {
    Desk::new().fails("leeway export plan.json -o plan.pdf", 2, &["--format"]);
}
