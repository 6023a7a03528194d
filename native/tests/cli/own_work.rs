//! `certify`, `compare` and `noise`, on the frozen samples of their files.

use serde_json::{Value, json};

use crate::desk::{Desk, assert_says};

#[test]
fn a_controller_is_proved_and_under_more_noise_refuted() {
    let desk = Desk::with_samples();
    let summary = desk.ok("leeway certify cart-1.json --controller controller-1.npz -o plan.json; leeway verify plan.json");
    // Ten draws, each beyond four standard deviations with a chance of 6.334e-5.
    assert_says(
        &summary,
        &["certified", "at least 99.936% for all 10 steps", "passed"],
    );

    desk.write(
        "loud.json",
        desk.read("cart-1.json").replace("0.01}", "0.05}"),
    );
    let command = "leeway certify loud.json --controller controller-1.npz";
    let outcome = desk.fails(
        &format!("{command} -o plan.json --disturbance worst.csv"),
        3,
        &["refuted", "p limit of robot1"],
    );
    assert_says(&outcome.stdout, &["noise in step 0: v", "0.05"]);
    assert_says(
        &desk.read("worst.csv"),
        &["robot,step,time,what,name,value\n", "robot1,0,0.0,noise,v,"],
    );
    assert_eq!(desk.json("plan.json")["status"], "unsafe");
    let summary: Value =
        serde_json::from_str(&desk.run(&format!("{command} --json")).stdout).unwrap();
    assert_eq!(summary["finding"], "refuted");
    assert_eq!(summary["counterexample"]["failure"]["kind"], "limit");
}

#[test]
fn every_kind_of_array_in_an_archive_is_read() {
    let desk = Desk::with_samples();
    desk.ok("leeway certify sliders-1.json --controller controller-1-laws.npz -o plan.json");
    let plan = desk.json("plan.json");
    assert_eq!(plan["warnings"], json!([]));
    for (robot, key, known) in [
        (0, "inputs", json!([[0.25], [0.0], [-0.25]])),
        (
            0,
            "response",
            json!([[[-0.5]], [[-0.25], [-0.5]], [[-0.125], [-0.25], [-0.5]]]),
        ),
        (1, "gains", json!([[-0.5], [-0.25], [-0.125]])),
        (1, "observer", json!([[0.75], [0.75], [0.75]])),
        // It closes half of the way to its reference of 1 in each step.
        (2, "states", json!([[0.0], [0.5], [0.75], [0.875]])),
    ] {
        assert_eq!(plan["agents"][robot][key], known, "{key}");
    }
}

#[test]
fn a_covariance_is_read_by_the_heads_of_its_rows_and_columns() {
    let desk = Desk::with_samples();
    desk.ok("leeway noise cart-1.json --covariance covariance-1.csv --risk 0.01 -o new.json");
    let scenario = desk.json("new.json");
    assert_eq!(scenario["version"], 1);
    let robot = &scenario["agents"][0];
    let sigmas = robot["noise_sigmas"].as_f64().unwrap();
    let entry = |row: &str, k: usize| robot["noise_matrix"][row][k].as_f64().unwrap() / sigmas;
    for (a, b, known) in [("p", "p", 1e-6), ("p", "v", 1e-6), ("v", "v", 4e-6)] {
        let found = entry(a, 0) * entry(b, 0) + entry(a, 1) * entry(b, 1);
        assert!((found - known).abs() < 1e-15, "{a} {b}: {found}");
    }
}

#[test]
fn a_damaged_archive_is_refused_or_reads_the_same() {
    let desk = Desk::with_samples();
    let scenario = leeway::Scenario::read(desk.read("cart-1.json").as_bytes()).unwrap();
    let whole = std::fs::read(desk.path("controller-1.npz")).unwrap();
    let proved = leeway::audit::certify(&scenario, &whole).unwrap();
    for place in 0..whole.len() {
        let mut damaged = whole.clone();
        damaged[place] ^= 0x55;
        for bytes in [&damaged[..], &whole[..place]] {
            // An array whose name is damaged is missing, of which there is a warning.
            let found = leeway::audit::certify(&scenario, bytes).ok();
            assert!(
                found.is_none_or(|it| it == proved || !it.plan.warnings.is_empty()),
                "{place}"
            );
        }
    }
    desk.fails(
        "leeway certify cart-1.json --controller log-1.csv",
        2,
        &["numpy.savez"],
    );
}

#[test]
fn a_log_or_a_covariance_becomes_a_scenario() {
    let desk = Desk::with_samples();
    desk.write(
        "box.json",
        desk.read("cart-1.json")
            .replacen('{', r#"{"noise_set": "box","#, 1),
    );
    let summary = desk.ok("leeway noise box.json --log log-1.csv --check log-1.csv -o fitted.json");
    assert_says(
        &summary,
        &[
            "p 0.003001, v 0.02001",
            "at most 40% on average",
            "0 of 4 other steps",
        ],
    );
    assert!(
        !desk
            .ok("leeway solve fitted.json --mode nominal")
            .contains("Gaussian")
    );
    assert!(desk.json("fitted.json")["agents"][0]["noise_sigmas"].is_null());

    desk.write("variances.csv", "p;v\n0;1e-6\n");
    let summary = desk
        .ok("leeway noise cart-1.json --covariance variances.csv --risk 0.1 -o - | leeway solve -");
    assert_says(&summary, &["probability of at least 90%"]);
    desk.fails(
        "leeway noise cart-1.json --covariance variances.csv --risk 5",
        2,
        &["--risk"],
    );
    desk.fails(
        "leeway noise corridor --log log-1.csv",
        2,
        &["log-1.csv", "no column for x"],
    );
    desk.fails("leeway noise lab --log log-1.csv", 2, &["--robot"]);
    desk.fails(
        "leeway noise box.json --log log-1.csv -o log-1.csv",
        2,
        &["overwritten"],
    );
}

#[test]
fn the_table_takes_its_format_from_its_name() {
    let desk = Desk::new();
    let compare = "leeway compare small.json --rollouts 20";
    assert_says(&desk.ok(compare), &["| Open loop", "| Leeway"]);
    desk.ok(&format!(
        "{compare} -o t.tex --figure f.svg; {compare} -o t.csv --inflate 0.25"
    ));
    assert_says(&desk.read("t.tex"), &["\\begin{tabular}"]);
    assert_says(&desk.read("t.csv"), &["method,status,cost,", ",0.25,20,"]);
    assert_says(&desk.read("f.svg"), &["Failures in 20 rollouts"]);
    desk.fails(&format!("{compare} -o f.svg"), 2, &["--figure"]);
}
