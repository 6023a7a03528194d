//! Plans that their user would drive: cheap, and still where they stand.

use leeway::plan::MissCause;
use leeway::{Options, Plan, Scenario, Solver, Status, Termination};
use serde_json::json;

use crate::scenes::floor;
use crate::{assert_survives, case, certified, largest, scene, solve};

/// The most degrees by which a robot turns after it has arrived.
fn turn_after_arrival(plan: &Plan, robot: usize) -> f64 {
    let arrival = plan.goal_misses[robot].arrival_time.unwrap() / plan.scenario.dt;
    let headings = || {
        plan.agents[robot].states[arrival.round() as usize..]
            .iter()
            .map(|it| it[2])
    };
    (largest(headings()) + largest(headings().map(|it| -it))).to_degrees()
}

fn warns_of_sway(plan: &Plan) -> bool {
    plan.warnings
        .iter()
        .any(|it| it.message.contains("sway") && it.message.contains("slip"))
}

#[test]
fn a_robot_that_parks_early_on_an_empty_floor_stands_still() {
    let plan = certified(&case("tasks/parks-early"));
    assert!(plan.arrived && turn_after_arrival(&plan, 0) < 0.5 && !warns_of_sway(&plan));
}

#[test]
fn a_robot_that_must_sway_says_so_and_slip_cures_it() {
    let mut scenario = case("routes/idle-in-lane");
    let plan = certified(&scenario);
    assert!(warns_of_sway(&plan) && (1.0..40.0).contains(&turn_after_arrival(&plan, 1)));

    // The robot that an edit leaves alone goes on swaying, and the plan still says so.
    let mut edited = scenario.clone();
    edited.agents[0].goal.as_mut().unwrap()["x"] += 0.05;
    let mut solver = Solver::warm(&edited, &Options::default(), &plan).unwrap();
    while solver.step() {}
    assert!(warns_of_sway(&solver.finish()));

    scenario.agents[1].slip =
        serde_json::from_value(json!({"along": 0.02, "across": 0.01})).unwrap();
    let plan = certified(&scenario);
    assert!(plan.arrived && turn_after_arrival(&plan, 1) < 0.5 && !warns_of_sway(&plan));
}

#[test]
fn a_schedule_does_not_hold_robots_in_a_dear_equilibrium() {
    let mut scenario = case("size/open-floor");
    assert!(certified(&scenario).potential <= 8.3);

    // A schedule chooses this horizon, and is then no worse than if the user had.
    scenario = Scenario::from_value({
        let mut value = json!(scenario);
        value["horizon"] = json!("auto");
        value
    })
    .unwrap();
    let chosen = solve(&scenario);
    (scenario.horizon, scenario.steps) = (None, chosen.scenario.steps);
    assert!(chosen.potential <= 1.001 * solve(&scenario).potential);
}

#[test]
fn tubes_that_leave_little_room_cost_no_more_than_in_the_first_release() {
    for (name, cost) in [("corridor-noisy", 3486.5), ("payload-hole", 389.1)] {
        let plan = solve(&case(&format!("models/{name}.tuned")));
        assert!(
            plan.status == Status::Certified && plan.potential <= 1.05 * cost,
            "{name}: {}",
            plan.potential
        );
    }
}

#[test]
fn a_craft_that_finds_braking_too_dear_is_not_said_to_lack_time() {
    assert_eq!(
        solve(&case("tasks/slow-craft")).goal_misses[0].cause,
        Some(MissCause::Cost)
    );
}

#[test]
fn when_time_runs_out_robots_stand_though_they_were_to_end_at_their_goals() {
    // In 400 steps, a tube that stood still would reach the shelves.
    let mut scenario = json!(floor(6));
    (scenario["horizon"], scenario["steps"]) = (json!(null), json!(400));
    let mut options = Options::default();
    options.time_limit = Some(1e-9);
    let plan = leeway::solve(&scene(scenario), &options).unwrap();
    assert_eq!(
        (plan.status, plan.arrived, plan.termination),
        (Status::Certified, false, Some(Termination::TimeLimit))
    );
    assert!(
        plan.warnings
            .iter()
            .any(|it| it.message.contains("leave out goal_tolerance"))
    );
    assert!(
        plan.scenario
            .agents
            .iter()
            .all(|it| it.goal_tolerance.is_none())
    );
    assert_survives(&plan);
}
