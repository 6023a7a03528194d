//! The exports for robots, read and run by Python; and the published schemas.

use serde_json::json;
use tempfile::TempDir;

use crate::companion::{leeway, plan};
use crate::fixtures::{CREEP, assert_fails, checkout, python, succeed};

fn desk(scenario: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("plan.json"), plan(scenario)).unwrap();
    folder
}

#[test]
fn a_crazyswarm_trajectory_is_smooth_fits_the_drone_and_follows_the_plan() {
    let folder = desk(
        r#"{"steps": 80, "obstacles": [{"shape": "circle", "center": [1, 0.05], "radius": 0.2}], "agents": [
        {"name": "low", "model": "integrator", "start": {"x": 0, "y": 0, "z": 0.4}, "goal": {"x": 2, "y": 0, "z": 1}},
        {"name": "far", "model": "integrator", "start": {"x": 0, "y": 3, "z": 0.4}}]}"#,
    );
    let export = |more: &str| {
        leeway(
            folder.path(),
            &format!("export plan.json --format crazyswarm -o low.csv{more}"),
        )
    };
    assert_fails(&mut export(""), 2, "Choose one of: low, far");
    assert_fails(&mut export(" --robot lwo"), 2, "Did you mean \"low\"");
    succeed(&mut export(" --robot low"));
    succeed(python("native/tests/lab/check_trajectory.py").current_dir(folder.path()));
}

#[test]
fn a_swarm_is_one_folder_that_flies_whatever_the_names() {
    let swarm = |last: f64| {
        let agents = [("../a b", 0.0, 0.0), ("A_b", 1.0, 1.0), ("7", 2.0, last)].map(|(name, y, goal)| {
            json!({"name": name, "model": "integrator", "start": {"y": y, "z": 0.4}, "goal": {"x": 1, "y": goal, "z": 0.5 + y}})
        });
        desk(&json!({"stacked_flight": true, "agents": agents}).to_string())
    };
    let export = "export plan.json --format crazyswarm -o swarm";
    let (sound, stacked) = (swarm(2.0), swarm(1.0));
    succeed(&mut leeway(sound.path(), export));
    assert!(
        ["a_b", "A_b_2", "cf7"]
            .iter()
            .all(|it| sound.path().join(format!("swarm/{it}.csv")).is_file())
    );
    succeed(python("native/tests/lab/check_swarm.py").current_dir(sound.path()));
    succeed(&mut leeway(stacked.path(), export));
    assert_fails(
        python("native/tests/lab/check_swarm.py").current_dir(stacked.path()),
        1,
        "7 cannot land: A_b",
    );
}

#[test]
fn a_robotarium_script_keeps_noisy_robots_in_their_tubes_whatever_their_names() {
    let common = r#""radius": 0.1, "noise": 0.002, "start_error": {"x": 0.071, "y": 0.071, "heading": 0.29}"#;
    let limits = r#""speed": [-0.14, 0.14], "turn_rate": [-1, 1]"#;
    let folder = desk(&format!(
        r#"{{"dt": 0.25, "steps": 60, "agents": [
        {{"name": "\"\"\"); raise SystemExit('é😀') #\\", "model": "unicycle", {common}, "limits": {{{limits}}},
          "start": {{"x": -0.5, "y": 0}}, "goal": {{"x": 0.5, "y": 0}}}},
        {{"name": "\"@PLAN@\"", "model": "dubins", {common}, "limits": {{{limits}}},
          "start": {{"x": 0.5, "y": 0.05, "heading": "180 deg"}}, "goal": {{"x": -0.5, "y": 0.05}}}}]}}"#
    ));
    succeed(&mut leeway(
        folder.path(),
        "export plan.json --format robotarium -o experiment.py",
    ));
    succeed(python("native/tests/lab/check_robotarium.py").current_dir(folder.path()));
}

#[test]
fn a_start_error_that_the_robotarium_cannot_meet_is_widened() {
    let folder = desk(
        r#"{"dt": 0.33, "steps": 45, "agents": [{"model": "dubins", "radius": 0.1, "start_error": 0.03,
        "limits": {"speed": [-0.14, 0.14], "turn_rate": [-1, 1]}, "start": {"x": -0.5, "y": 0}, "goal": {"x": 0.5, "y": 0.3}}]}"#,
    );
    let script = succeed(&mut leeway(
        folder.path(),
        "export plan.json --format robotarium",
    ));
    let sizes = script
        .split("start_error\\\":")
        .nth(1)
        .unwrap()
        .split_inclusive(']')
        .next()
        .unwrap();
    let [x, y, heading]: [f64; 3] = serde_json::from_str(sizes).unwrap();
    assert!((0.05 / x.min(y)).hypot(0.2 / heading) <= 1.0, "{sizes}");
}

#[test]
fn a_plan_that_the_robotarium_cannot_run_is_refused() {
    let fast = r#"{"agents": [{"model": "dubins", "limits": {"speed": [-0.19, 0.19], "turn_rate": [-3, 3]},
        "start": {"x": 0, "y": 0, "heading": 1}, "goal": {"x": 1.4, "y": -0.5}}]}"#;
    for (scenario, words) in [(CREEP, "drone is a ground robot"), (fast, "A wheel")] {
        assert_fails(
            &mut leeway(
                desk(scenario).path(),
                "export plan.json --format robotarium",
            ),
            2,
            words,
        );
    }
}

#[test]
fn the_published_schemas_are_current_and_accept_the_samples() {
    for format in ["lab", "robot-messages", "api-messages"] {
        let published =
            std::fs::read_to_string(checkout(&format!("schemas/{format}.schema.json"))).unwrap();
        let current = succeed(&mut leeway(&checkout(""), &format!("schema {format}")));
        assert!(
            published == current,
            "run `leeway schema {format} -o schemas/{format}.schema.json`"
        );
    }
    succeed(python("native/tests/lab/check_schemas.py").current_dir(checkout("")));
}
