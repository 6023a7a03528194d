use serde_json::json;

use super::budget::Budget;
use super::strategy::{Failure, Play, Reason, Remedy};
use crate::layers::Layer;
use crate::probe::solve_without;
use crate::problem::Problem;
use crate::{Options, Plan, Scenario, Status, Termination};

fn example(name: &str) -> Scenario {
    read(&format!("scenarios/{name}"))
}

fn read(path: &str) -> Scenario {
    let path = format!("{}/{path}.json", env!("CARGO_MANIFEST_DIR"));
    Scenario::read(&std::fs::read(path).unwrap()).unwrap()
}

fn solve(scenario: &Scenario) -> (Plan, Vec<Play>) {
    solve_without(scenario, None).unwrap()
}

fn reasons(plays: &[Play]) -> Vec<Reason> {
    plays.iter().map(|it| it.reason).collect()
}

fn work(plays: &[Play]) -> u64 {
    plays.iter().map(|it| it.work).sum()
}

#[test]
fn a_good_first_play_is_the_only_one() {
    let (plan, plays) = solve(&example("swap-4"));
    assert_eq!(reasons(&plays), [Reason::First]);
    assert_eq!(
        (plan.plays, plan.termination),
        (1, Some(Termination::Converged))
    );
}

#[test]
fn a_conflict_is_met_by_a_schedule_and_without_that_robots_stop_short() {
    let scenario = read("tests/hard-cases/routes/crowded-rooms");
    let (plan, plays) = solve(&scenario);
    assert!(matches!(
        reasons(&plays)[..],
        [Reason::First, Reason::Remedy(_, Remedy::Reopen)]
    ));
    assert!(plan.arrived && !plays[0].safe && plays[1].safe);
    assert!(
        !solve_without(&scenario, Some(Layer::Reopening))
            .unwrap()
            .0
            .arrived
    );
}

#[test]
fn a_wide_tube_is_met_by_weights_that_are_found_on_paths_without_noise() {
    let scenario = Scenario::from_value(json!({"steps": 40, "agents": [{
        "model": "integrator", "start": {"x": 0}, "goal": {"x": 0.5}, "noise": 0.08,
        "limits": {"vx": [-0.4, 0.4], "vy": [-0.4, 0.4]}, "feedback": {"state": 1, "input": 1e-4, "terminal": 1},
    }]})).unwrap();
    let (plan, plays) = solve(&scenario);
    let retune = |failure| Reason::Remedy(failure, Remedy::Retune);
    assert_eq!(
        reasons(&plays),
        [
            Reason::First,
            retune(Failure::WideTube),
            retune(Failure::TooQuiet)
        ]
    );
    assert!(plan.arrived && plan.warnings[0].field == "agents[0].feedback");
}

#[test]
fn robots_sway_only_after_a_schedule_has_failed_with_all_standing_still() {
    let scenario = read("tests/hard-cases/routes/idle-in-lane");
    let (plan, plays) = solve(&scenario);
    assert!(plan.arrived && !plays[0].safe);
    assert!(
        plan.warnings
            .iter()
            .any(|it| it.message.contains("idle sways"))
    );
    let (still, _) = solve_without(&scenario, Some(Layer::Swaying)).unwrap();
    assert!(
        still.plays > plan.plays
            && still
                .warnings
                .iter()
                .all(|it| !it.message.contains("sways"))
    );
}

#[test]
fn a_bad_start_has_no_remedy() {
    let rover = |name: &str, x: f64| json!({"name": name, "model": "unicycle", "start": {"x": x}});
    let leash = json!([{"follower": "a", "leader": "b", "max_distance": 1}]);
    let scenario = json!({"agents": [rover("a", -1.0), rover("b", 1.0)], "follow": leash});
    let (plan, plays) = solve(&Scenario::from_value(scenario).unwrap());
    assert_eq!(reasons(&plays), [Reason::First, Reason::Diagnosis]);
    assert_eq!(
        (plan.status, plan.termination),
        (Status::Unsafe, Some(Termination::Stalled))
    );
}

#[test]
fn a_no_takes_at_most_twenty_plays_and_thirty_times_the_work_of_a_yes() {
    for name in ["corridor", "swap-24"] {
        let ordinary = work(&solve(&example(name)).1);
        let (plan, plays) = solve(&example(name).with_noise_times(100.0).unwrap());
        assert!(plan.status == Status::Unsafe && plan.plays == plays.len() && plays.len() <= 20);
        assert!(
            work(&plays) <= 30 * ordinary,
            "{name}: {} and {ordinary}",
            work(&plays)
        );
        assert!(
            plan.failure.unwrap().noise_fraction.unwrap() > 0.0,
            "{name}"
        );
    }
}

#[test]
fn the_work_is_the_same_on_any_number_of_cores() {
    let scenario = example("swap-8").with_noise_times(20.0).unwrap();
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| solve(&scenario))
    };
    let alone = on(1);
    assert!(alone.1.len() > 2 && alone == on(4));
}

#[test]
fn a_termination_says_what_ran_out() {
    let ending = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        let plan = crate::solve(&example("corridor"), &options).unwrap();
        (plan.termination.unwrap(), plan.converged)
    };
    assert_eq!(ending(|_| ()), (Termination::Converged, true));
    assert_eq!(ending(|it| it.max_rounds = 1), (Termination::Budget, false));
    assert_eq!(
        ending(|it| it.time_limit = Some(1e-9)),
        (Termination::TimeLimit, false)
    );
}

#[test]
fn seeking_ends_before_the_budget_does_and_cannot_take_its_reserve() {
    let problem = Problem::of(json!({"agents": [{"model": "dubins", "start": {"x": 0}}]}));
    let mut budget = Budget::new(&problem, &Options::default());
    while budget.has_work_left(true) {
        problem.meter.add(1000);
    }
    assert!(budget.has_work_left(false));
    problem.meter.add(10 * budget.spent());
    assert!(!budget.has_work_left(false));
    budget.keep_reserve();
    assert!(budget.has_work_left(false));
}
