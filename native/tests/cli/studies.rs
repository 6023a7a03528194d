//! `leeway headroom` and `leeway equilibria`.

use crate::desk::{Desk, assert_says};

#[test]
fn headroom_names_a_level_that_solves_and_draws_its_curve() {
    let desk = Desk::new();
    desk.write(
        "tight.json",
        r#"{"steps": 10, "agents": [{"model": "integrator", "start": {"x": 0}, "goal": {"x": 0.2},
            "noise": 0.01, "goal_tolerance": {"x": 0.05}}]}"#,
    );
    assert_says(
        &desk.ok("leeway headroom tight.json -o curve.svg"),
        &["times the noise", "Widest tube"],
    );
    assert_says(&desk.read("curve.svg"), &["<svg"]);
    desk.ok("leeway headroom tight.json --json > found.json");
    let found = desk.json("found.json");
    desk.ok(&format!(
        "leeway solve tight.json --noise {}",
        found["factor"]
    ));
    desk.fails(
        &format!("leeway solve tight.json --noise {}", found["fails_at"]),
        3,
        &[],
    );
    desk.fails(
        "leeway headroom tight.json --mode nominal",
        2,
        &["ignores noise"],
    );
}

#[test]
fn each_listed_equilibrium_is_a_plan_that_verifies() {
    let desk = Desk::with_hard_case("head-on");
    assert_says(
        &desk.ok("leeway equilibria case.json --most 2 -o plans"),
        &["Pays", "Route gap"],
    );
    assert_ne!(
        desk.read("plans/equilibrium-1.json"),
        desk.read("plans/equilibrium-2.json")
    );
    desk.ok("leeway verify plans/equilibrium-2.json --rollouts 20");
}
