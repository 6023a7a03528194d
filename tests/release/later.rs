//! What scenarios, links and plans have gained since release 0.2.

use leeway::{Dynamics, Plan, Scenario, Termination, link};
use serde_json::json;

use crate::whole::{assert_opens_whole_and_verifies, assert_whole};

const TASKS: &str = frozen!("scenario-1-tasks.json");
const FUNCTIONS: &str = frozen!("scenario-1-functions.json");
const TASK_PLAN: &str = frozen!("plan-1-tasks.json");

fn read(text: &str) -> Scenario {
    Scenario::read(text.as_bytes()).unwrap()
}

#[test]
fn scenarios_open_whole() {
    for text in [
        frozen!("scenario-1-height.json"),
        frozen!("scenario-1-movers.json"),
        TASKS,
        FUNCTIONS,
    ] {
        assert_whole(text, &json!(read(text)));
    }
}

#[test]
fn a_link_opens_whole_and_keeps_to_fixed_gains() {
    let (scenario, options) = link::decode(frozen!("link-1-tasks.txt")).unwrap();
    assert_eq!((scenario, options.fixed_gains), (read(TASKS), true));
}

/// The sample's goal is where one step under an input of 0.5 leads.
#[test]
fn every_spelling_of_a_function_keeps_its_value() {
    let scenario = read(FUNCTIONS).resolved().unwrap();
    let robot = Dynamics::new(&scenario, 0).unwrap();
    let start = vec![0.0; robot.states().len()];
    let next = robot.step(0, &start, &[0.5]).unwrap();
    let goal = scenario.agents[0].goal.as_ref().unwrap();
    assert_eq!(goal.len(), next.len());
    for (name, value) in robot.states().iter().zip(next) {
        assert!((value - goal[name]).abs() < 1e-9, "{name}: {value}");
    }
}

#[test]
fn a_plan_with_tasks_and_a_mover_opens_whole_and_none_of_its_claims_lapses() {
    assert_opens_whole_and_verifies(TASK_PLAN);
    let plan = Plan::read(TASK_PLAN.as_bytes()).unwrap();
    assert!(plan.scenario.continuous && plan.scenario.end_at_rest);
    assert_eq!(leeway::certify(&plan).unwrap().lapsed, [""; 0]);
}

#[test]
fn a_plan_among_solids_opens_whole_and_verifies() {
    assert_opens_whole_and_verifies(frozen!("plan-1-height.json"));
}

#[test]
fn each_way_that_a_solve_ends_keeps_its_name() {
    let field = |name: &str| format!(r#""termination":"{name}""#);
    for (name, termination) in [
        ("converged", Termination::Converged),
        ("stalled", Termination::Stalled),
        ("budget", Termination::Budget),
        ("time_limit", Termination::TimeLimit),
    ] {
        let text = TASK_PLAN.replace(&field("converged"), &field(name));
        let plan = Plan::read(text.as_bytes()).unwrap();
        assert_eq!(plan.termination, Some(termination));
    }
}
