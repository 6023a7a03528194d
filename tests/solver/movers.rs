//! Offline plans among movers.

use leeway::plan::{ConstraintKind, MissCause};
use leeway::scenario::Mover;
use leeway::{Scenario, Status, VerifyOptions};
use serde_json::{Value, json};

use crate::{assert_survives, scene, solve};

fn crossing(movers: Value) -> Scenario {
    scene(
        json!({"steps": 80, "movers": movers, "agents": [{"model": "unicycle", "radius": 0.1, "noise": 0.0005, "start": {"x": 0}, "goal": {"x": 2, "y": 0}}]}),
    )
}

#[test]
fn a_moving_robot_keeps_out_of_all_that_a_mover_can_reach() {
    let plan = solve(&crossing(
        json!([{"radius": 0.1, "position": [1, -1], "velocity": [0, 0.3], "position_error": 0.02, "velocity_error": 0.02}]),
    ));
    assert!(
        plan.status == Status::Certified && plan.arrived,
        "{:?}",
        plan.failure
    );
    for (t, state) in plan.agents[0]
        .states
        .iter()
        .enumerate()
        .filter(|it| it.1[3].abs() > 0.05)
    {
        let time = 0.1 * t as f64;
        assert!(
            (state[0] - 1.0).hypot(state[1] + 1.0 - 0.3 * time) >= 0.22 + 0.02 * time,
            "step {t}"
        );
    }
    assert_survives(&plan);
    assert!(
        leeway::export::svg(&plan)
            .unwrap()
            .contains("its reach at the end")
    );
}

#[test]
fn proof_and_adversary_both_refute_a_plan_that_a_mover_can_reach_only_while_it_moves() {
    let mut plan = solve(&crossing(json!([])));
    // Halfway it is at about (1, 0) after 4 s, and nowhere near (1, 3) unless that comes at 0.7 m/s.
    for (speed, is_safe) in [(0.2, true), (0.8, false)] {
        plan.scenario.movers = vec![Mover::new([1.0, 3.0], speed)];
        assert_eq!(
            leeway::certify(&plan).unwrap().status == Status::Certified,
            is_safe
        );
        let report = leeway::verify(&plan, &VerifyOptions::default()).unwrap();
        assert_eq!(report.adversary.failures == 0, is_safe, "{report:?}");
    }
}

#[test]
fn a_plan_that_stands_for_a_mover_says_why_and_that_it_may_be_touched() {
    // Its reach covers the whole way within 2 s.
    let scenario = crossing(json!([{"position": [1, 3], "max_speed": 2}]));
    let plan = solve(&scenario);
    assert!(plan.status == Status::Certified && !plan.arrived);
    let miss = &plan.goal_misses[0];
    assert_eq!(miss.cause, Some(MissCause::Obstacle), "{miss:?}");
    assert!(
        miss.message
            .as_ref()
            .unwrap()
            .contains("Without the movers")
    );
    let warns = |it: &Scenario| it.coverage().unwrap()[0].contains("may touch one that stands");
    assert!(warns(&scenario) && !warns(&crossing(json!([]))));
}

#[test]
fn a_mover_needs_a_bound() {
    let text = json!({"movers": [{"position": [0, 0]}], "agents": [{"model": "unicycle", "start": {"x": 2}}]});
    assert!(
        Scenario::read(text.to_string().as_bytes())
            .unwrap_err()
            .field
            .starts_with("movers[0]")
    );
}

#[test]
fn the_frozen_sample_with_movers_and_a_live_mode_opens_whole() {
    let text = include_str!("../samples/scenario-1-movers.json");
    let (scenario, written) = (
        Scenario::read(text.as_bytes()).unwrap(),
        serde_json::from_str::<Value>(text).unwrap(),
    );
    for field in ["movers", "live"] {
        assert_eq!(json!(scenario)[field], written[field]);
    }
}

#[test]
fn a_multiplier_names_its_mover_though_another_changes_from_one_bound_to_the_other() {
    let plan = solve(&crossing(json!([
        {"name": "far", "position": [50, 50], "max_accel": 1, "max_speed": 1},
        {"name": "near", "radius": 0.1, "position": [1, -0.1], "max_speed": 0.01},
    ])));
    let all = leeway::study::multipliers(&plan).unwrap();
    let movers = all.iter().filter(|it| it.kind == ConstraintKind::Mover);
    assert_eq!(
        movers.map(|it| &it.label).collect::<Vec<_>>(),
        ["the clearance of robot1, while it moves, from the reach of near"]
    );
}
