use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::desk::{Desk, assert_says};

#[test]
fn the_smallest_scenario_is_certified_and_summarised() {
    let desk = Desk::new();
    let summary = desk.ok("leeway solve small.json -o plan.json");
    let rows = [
        "certified",
        "Cost",
        "Nash gap",
        "Tightest",
        "all reached",
        "Time",
        "plan.json",
    ];
    assert_says(&summary, &rows);

    let scenario = leeway::Scenario::read(desk.read("small.json").as_bytes()).unwrap();
    let plan = leeway::solve(&scenario, &Default::default()).unwrap();
    assert_eq!(
        desk.read("plan.json").trim_end(),
        serde_json::to_string(&plan).unwrap()
    );
}

#[test]
fn a_margin_has_its_unit_or_says_that_it_has_no_bound() {
    let desk = Desk::new();
    assert_says(
        &desk.ok("leeway solve swap-4"),
        &["speed limit", " m/s to spare"],
    );
    let wild = desk.fails("leeway solve corridor --noise 1000", 3, &[]);
    assert_says(&wild.stdout, &["broken without bound"]);
}

#[test]
fn more_noise_neither_adds_a_warning_about_the_file_nor_hides_one() {
    let desk = Desk::new();
    let robot = r#"{"model": "dubins", "start": {"x": 0}, "start_error": {"heading": 0.1}, "noise": 0, "limits": {"speed": [0, 1]}}"#;
    desk.write("case.json", format!(r#"{{"agents": [{robot}]}}"#));
    desk.run("leeway solve case.json --noise 6 -o plan.json");
    let warnings = desk.json("plan.json")["warnings"].to_string();
    assert!(
        warnings.contains("turn_rate") && !warnings.contains("deg"),
        "{warnings}"
    );
}

#[test]
fn the_json_summary_is_one_line_that_agrees_with_the_plan() {
    let desk = Desk::new();
    let line = desk.ok("leeway solve corridor -o plan.json --json");
    assert_eq!(line.lines().count(), 1);
    let (summary, plan) = (
        serde_json::from_str::<Value>(&line).unwrap(),
        desk.json("plan.json"),
    );
    for key in [
        "status",
        "converged",
        "termination",
        "plays",
        "rounds",
        "nash_gap",
        "potential",
        "tightest",
    ] {
        assert_eq!(summary[key], plan[key], "{key}");
    }
    assert!(summary["seconds"].as_f64().unwrap() > 0.0);
}

#[test]
fn each_mode_gives_its_status() {
    let desk = Desk::new();
    for mode in ["certified", "linearized", "nominal"] {
        desk.ok(&format!(
            "leeway solve small.json --mode {mode} -o plan.json"
        ));
        assert_eq!(desk.json("plan.json")["status"], mode);
    }
}

#[test]
fn any_number_of_threads_gives_the_same_file() {
    Desk::new().ok("
        leeway solve swap-4 --threads 1 -o one.json
        leeway solve swap-4 --threads 3 -o three.json
        cmp one.json three.json");
}

#[test]
fn a_link_carries_its_options_and_flags_override_them() {
    let desk = Desk::new();
    desk.ok(r#"
        leeway link small.json --mode nominal --alpha 0.5 --max-rounds 9 > link.txt
        leeway solve "$(cat link.txt)" --max-rounds 7 -o argument.json
        leeway solve - --max-rounds 7 -o piped.json < link.txt
        cmp argument.json piped.json"#);
    let options = &desk.json("piped.json")["options"];
    let got = json!([options["mode"], options["alpha"], options["max_rounds"]]);
    assert_eq!(got, json!(["nominal", 0.5, 7]));
    desk.fails(r#"leeway solve "$(head -c 70 link.txt)""#, 2, &["cut off"]);
}

#[test]
fn a_link_keeps_no_token_of_its_base() {
    let link = Desk::new().ok("leeway link small.json --base 'http://127.0.0.1:1/?token=a#old'");
    assert!(link.starts_with("http://127.0.0.1:1/#scene="), "{link}");
}

#[test]
fn wrong_input_is_exit_2_with_the_cure() {
    let desk = Desk::new();
    desk.write(
        "typo.json",
        "{\"agents\": [\n{\"model\": \"unicycle\", \"raduis\": 1}]}",
    );
    desk.fails(
        "leeway solve typo.json",
        2,
        &["typo.json", "line 2", "\"radius\"", "^"],
    );
    desk.fails("leeway solve missing.json", 2, &["missing.json"]);
    desk.fails("leeway solve coridor", 2, &["\"corridor\""]);
    desk.fails("leeway solve - < /dev/null", 2, &["standard input"]);
    desk.fails("leeway solve /dev/zero", 2, &["MiB"]);
    desk.fails("leeway solve small.json --alpha 2", 2, &["--alpha"]);
    desk.fails(
        "leeway solve small.json --time-limit -1",
        2,
        &["--time-limit"],
    );
    desk.fails("leeway solve small.json --mode best", 2, &["linearized"]);
}

#[test]
fn overlapping_starts_are_wrong_input() {
    let cases = [
        ("same-start", ["left", "right", "overlap"]),
        ("start-in-obstacle", ["solo", "obstacle", "overlap"]),
    ];
    for (case, words) in cases {
        let desk = Desk::with_hard_case(case);
        desk.fails("leeway solve case.json -o plan.json", 2, &words);
        assert!(!desk.path("plan.json").exists());
    }
}

#[test]
fn no_safe_plan_is_exit_3_with_the_cause_and_the_best_attempt() {
    let desk = Desk::with_hard_case("too-noisy");
    let outcome = desk.fails("leeway solve case.json -o plan.json", 3, &["limit"]);
    let plan = desk.json("plan.json");
    assert_eq!(plan["status"], "unsafe");
    assert_says(&outcome.stdout, &["unsafe"]);
    assert_says(&outcome.stderr, &["solo", " s"]);
    desk.fails("leeway verify plan.json", 3, &[]);
    assert_says(&desk.ok("leeway export plan.json -f svg"), &["(unsafe)"]);
}

#[test]
fn a_goal_out_of_reach_is_said_so() {
    let summary = Desk::with_hard_case("one-step").ok("leeway solve case.json");
    assert_says(
        &summary,
        &["certified", "not reached", "in time", "It arrives with"],
    );
}

#[test]
fn ctrl_c_ends_a_long_solve_with_a_whole_plan() {
    let desk = Desk::new();
    // Steps this small need thousands of rounds, so only the signal ends the solve.
    let script =
        "exec leeway solve swap-16 --alpha 1e-9 --tolerance 1e-12 --max-rounds 10000 -o plan.json";
    let mut command = desk.command(script);
    let mut child = command
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert_says(&lines.next().unwrap(), &["round"]);
    desk.ok(&format!("kill -INT {}", child.id()));
    assert_says(&lines.collect::<String>(), &["Interrupted"]);

    let code = child.wait().unwrap().code();
    let plan = leeway::Plan::read(desk.read("plan.json").as_bytes()).unwrap();
    assert!(!plan.converged);
    assert_eq!(
        code,
        Some(if plan.status == leeway::Status::Unsafe {
            3
        } else {
            0
        })
    );
}

#[test]
fn the_reproduction_has_tables_and_figures() {
    let desk = Desk::new();
    let tables = desk.ok("leeway reproduce corridor --rollouts 200 -o out");
    assert_says(&tables, &["certified", "0 of 200", "91.8%"]);
    assert!(!tables.contains("swap"));
    assert_says(
        &desk.read("out/results.md"),
        &[tables.trim(), "(corridor-nominal.svg)"],
    );
    assert_says(&desk.read("out/corridor-nominal.svg"), &["failures: "]);
    assert!(
        !desk
            .read("out/corridor-certified.svg")
            .contains("failures: ")
    );
}
