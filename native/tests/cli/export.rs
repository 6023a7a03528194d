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
fn a_side_view_puts_bodies_at_their_heights() {
    let desk = Desk::new();
    let flyer = |name, y, z| json!({"name": name, "model": "integrator", "downwash": 2, "start": {"y": y, "z": z}});
    let ball = json!({"shape": "sphere", "center": [1, 0, 1], "radius": 0.3});
    let agents = [flyer("low", 0.0, 0.5), flyer("high", 0.5, 1.5)];
    desk.write(
        "pair.json",
        json!({"steps": 3, "obstacles": [ball], "agents": agents}).to_string(),
    );
    desk.ok("leeway solve pair.json -o plan.json
        for view in side front 3d; do leeway export plan.json --view $view --rollouts 3 -o $view.svg; done
        python3 -c 'import xml.dom.minidom as m; m.parse(\"3d.svg\")'");
    for (view, across) in [("side", 0.0), ("front", 5.0)] {
        let figure = desk.read(&format!("{view}.svg"));
        let [low, high] = ["low", "high"].map(|name| {
            let (_, body) = figure
                .split_once(&format!("<title>{name}</title>"))
                .unwrap();
            ["cx", "cy", "r", "ry"].map(|key| {
                let (_, value) = body.split_once(&format!(" {key}=\"")).unwrap();
                value.split('"').next().unwrap().parse::<f64>().unwrap()
            })
        });
        let in_radii = [high[0] - low[0], low[1] - high[1], low[3]].map(|it| it / low[2]);
        assert!(
            in_radii
                .iter()
                .zip([across, 10.0, 2.0])
                .all(|(a, b)| (a - b).abs() < 0.01),
            "{in_radii:?}"
        );
    }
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
