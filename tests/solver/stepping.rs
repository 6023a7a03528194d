//! Options, cancellation and warm starts.

use leeway::{Options, Phase, Plan, Solver, Status};

use crate::{certified, example, solve};

fn finish(mut solver: Solver) -> Plan {
    while solver.step() {}
    solver.finish()
}

#[test]
fn a_solve_that_is_cancelled_at_any_round_says_only_what_is_proved() {
    let scenario = example("corridor");
    for rounds in 0..=solve(&scenario).rounds {
        let mut solver = Solver::new(&scenario, &Options::default()).unwrap();
        (0..rounds).for_each(|_| assert!(solver.step()));
        assert_eq!(solver.preview().len(), if rounds == 0 { 0 } else { 2 });
        let responding = solver.progress().phase == Phase::Respond;
        let plan = solver.finish();
        // Its robots start at rest, so they can stand until there is a better plan.
        assert_eq!(plan.status, Status::Certified);
        assert_eq!(leeway::certify(&plan).unwrap().status, Status::Certified);
        assert!(!plan.converged);
        let cut_short = (plan.warnings.iter()).any(|it| it.message.contains("more time"));
        assert!(if responding {
            !cut_short
        } else {
            cut_short || rounds > 0
        });
    }
}

#[test]
fn a_time_limit_that_has_passed_ends_the_solve_after_its_first_guess() {
    let mut options = Options::default();
    options.time_limit = Some(1e-9);
    let plan = leeway::solve(&example("swap-8"), &options).unwrap();
    assert_eq!((plan.rounds, plan.nash_gap), (0, None));
}

#[test]
fn a_tighter_tolerance_is_reached_by_best_responses_damped_or_not() {
    let run = |alpha, max_rounds| {
        let mut options = Options::default();
        (options.alpha, options.max_rounds, options.tolerance) = (alpha, max_rounds, 2e-5);
        leeway::solve(&example("warehouse"), &options).unwrap()
    };
    let (full, damped, cut_short) = (run(1.0, 50), run(0.5, 200), run(0.5, 1));
    for plan in [&full, &damped] {
        assert!(
            plan.status == Status::Certified && plan.converged && plan.nash_gap.unwrap() <= 2e-5,
            "{:?}",
            plan.nash_gap
        );
    }
    assert!(damped.rounds > full.rounds);
    assert_eq!(
        (cut_short.status, cut_short.converged),
        (Status::Certified, false)
    );
}

#[test]
fn options_out_of_range_name_their_field() {
    let mut options = Options::default();
    options.alpha = 0.0;
    assert_eq!(
        leeway::solve(&example("corridor"), &options)
            .unwrap_err()
            .field,
        "options.alpha"
    );
}

#[test]
fn a_warm_start_follows_a_dragged_goal_in_fewer_rounds() {
    let mut scenario = example("corridor");
    let before = certified(&scenario);
    scenario.agents[0].goal.as_mut().unwrap()["y"] += 0.05;
    let (warm, cold) = (
        finish(Solver::warm(&scenario, &Options::default(), &before).unwrap()),
        solve(&scenario),
    );
    assert_eq!(warm.status, Status::Certified);
    assert!(
        warm.rounds < cold.rounds,
        "{} and {} rounds",
        warm.rounds,
        cold.rounds
    );
    assert!((warm.potential / cold.potential - 1.0).abs() < 0.01);
}

#[test]
fn a_warm_start_from_an_unrelated_plan_is_harmless() {
    let (scenario, unrelated) = (example("intersection-mild"), solve(&example("corridor")));
    let plan = finish(Solver::warm(&scenario, &Options::default(), &unrelated).unwrap());
    assert_eq!(plan.status, Status::Certified);
    assert!(plan.goal_misses.iter().all(|miss| miss.reached));
}
