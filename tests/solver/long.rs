//! Long horizons, whose tubes have a window, and large scenes.

use std::sync::atomic::{AtomicUsize, Ordering};

use leeway::scenario::NoiseSet;
use leeway::{Options, Plan, Scenario, Solver, Status, certify, limits};
use serde_json::json;

use crate::scenes::{crowd, floor, long_drives, over_exact};
use crate::{assert_survives, scene, solve};

#[test]
fn a_window_holds_the_exact_tube_and_is_at_most_a_tenth_wider() {
    for scenario in long_drives(300) {
        let plan = solve(&scenario);
        assert_eq!(
            (plan.status, plan.windowed),
            (Status::Certified, true),
            "{}",
            scenario.name
        );
        let [least, most] = over_exact(&plan);
        assert!(
            least >= 1.0 - 1e-6 && most <= 1.1,
            "{}: {least} to {most}",
            scenario.name
        );
        assert_survives(&plan);
    }
}

/// Unopposed, noise adds up step by step: the closed form of a random walk's worst case.
#[test]
fn a_long_open_loop_tube_is_the_sum_of_its_noise() {
    for (set, diagonal) in [(NoiseSet::Ball, 1.0), (NoiseSet::Box, 2.0_f64.sqrt())] {
        let mut scenario = scene(
            json!({"steps": 1000, "agents": [{"model": "integrator", "start": {"x": 0},
            "noise": {"x": 0.001, "y": 0.001}}]}),
        );
        scenario.noise_set = set;
        let mut plan = solve(&scenario);
        plan.agents[0].gains = None;
        let certificate = certify(&plan).unwrap();
        for t in [1, 23, 24, 25, 129, 1000] {
            let sum = 0.001 * t as f64;
            assert!((certificate.tubes[0].states[t][0] / sum - 1.0).abs() < 1e-6);
            let along = certificate.outlines[0][t]
                .iter()
                .map(|[x, y]| (x + y) / 2.0_f64.sqrt());
            assert!((along.fold(0.0, f64::max) / (diagonal * sum) - 1.0).abs() < 1e-6);
        }
    }
}

#[test]
fn a_short_plan_is_exact_and_a_long_one_keeps_to_gains() {
    assert!(!solve(&crowd(2, 128)).windowed);
    let plan = solve(&crowd(2, 400));
    assert!(plan.windowed && plan.agents.iter().all(|it| it.response.is_none()));
    let read = Plan::read(&serde_json::to_vec(&plan).unwrap()).unwrap();
    assert_eq!(read, plan);
}

/// Its tubes are checked against those of today, so the way that groups are joined cannot loosen.
#[test]
fn a_stored_plan_with_a_window_still_verifies() {
    let plan = Plan::read(include_bytes!("../samples/windowed-plan.json")).unwrap();
    assert!(plan.windowed);
    assert_survives(&plan);
}

#[test]
fn what_cannot_fit_in_memory_is_refused_before_it_starts() {
    let mut plan = solve(&scene(
        json!({"steps": 2, "agents": [{"model": "quadrotor", "start": {"x": 0}}]}),
    ));
    // Exact tubes of so many steps would take terabytes.
    plan.scenario.steps = limits::STEPS;
    let error = certify(&plan).unwrap_err();
    assert!(
        error.field == "scenario.steps" && error.message.contains("GB of memory"),
        "{error}"
    );
}

/// The index passes over far pairs, and must not pass over one that meets.
#[test]
fn a_large_scene_is_refused_wherever_two_things_touch() {
    let plan = solve(&floor(70));
    assert!(plan.status == Status::Certified && plan.arrived);
    assert_survives(&plan);
    let (dice, steps) = (&mut fastrand::Rng::with_seed(1), plan.scenario.steps);
    for _ in 0..6 {
        let (robot, step) = (dice.usize(..70), dice.usize(steps / 4..steps / 2));
        let at = &plan.agents[robot].states[step];
        let mut spoiled = serde_json::to_value(&plan).unwrap();
        let pebble = json!({"shape": "circle", "center": [at[0] + 0.29, at[1]], "radius": 0.001});
        spoiled["scenario"]["obstacles"]
            .as_array_mut()
            .unwrap()
            .push(pebble);
        let Ok(spoiled) = Plan::read(spoiled.to_string().as_bytes()) else {
            continue;
        };
        assert_refuted(&spoiled);
    }
    let mut swollen = plan.clone();
    swollen.scenario.obstacles.clear();
    swollen.scenario.arena = None;
    swollen
        .scenario
        .agents
        .iter_mut()
        .for_each(|it| it.radius = Some(0.49));
    assert_refuted(&swollen);
}

fn assert_refuted(plan: &Plan) {
    assert_eq!(certify(plan).unwrap().status, Status::Unsafe);
    let survey = leeway::rollout::Simulator::new(plan)
        .unwrap()
        .survey(0, 4)
        .unwrap();
    assert_eq!(survey.failures, 4);
}

/// Stops a solve at so many of its questions, and returns its plan and how often it asked.
fn stopped(scenario: &Scenario, patience: usize) -> (Plan, usize) {
    let asked = std::sync::Arc::new(AtomicUsize::new(0));
    let (mut solver, count) = (
        Solver::new(scenario, &Options::default()).unwrap(),
        asked.clone(),
    );
    solver.stop_when(move || count.fetch_add(1, Ordering::Relaxed) >= patience);
    while solver.step() {}
    (solver.finish(), asked.load(Ordering::Relaxed))
}

#[test]
fn a_solve_that_is_stopped_before_it_has_a_horizon_does_not_blame_the_horizon() {
    let far = json!({"horizon": "auto", "agents": [{"model": "dubins", "start": {"x": 0}, "goal": {"x": 30}}]});
    let mut options = Options::default();
    options.time_limit = Some(1e-9);
    let mut solver = Solver::new(&scene(far), &options).unwrap();
    // Outlasts the grace, so that the search is dropped.
    std::thread::sleep(std::time::Duration::from_millis(60));
    while solver.step() {}
    let plan = solver.finish();
    let cure = plan.goal_misses[0].cure.as_deref();
    assert_eq!(cure, Some("Give the solve more time."));
}

#[test]
fn a_solve_that_is_stopped_anywhere_says_only_what_is_proved() {
    for scenario in [floor(24), crowd(12, 300)] {
        let (whole, questions) = stopped(&scenario, usize::MAX);
        assert_eq!(whole, solve(&scenario));
        for patience in [
            0,
            30,
            questions / 20,
            questions / 5,
            questions / 2,
            questions * 9 / 10,
        ] {
            let (plan, _) = stopped(&scenario, patience);
            let holds = certify(&plan).unwrap().status == Status::Certified;
            assert!(holds || plan.status == Status::Unsafe);
            assert!(plan.arrived <= holds);
            let advice = plan
                .warnings
                .iter()
                .map(|it| &it.message)
                .chain(plan.failure.iter().map(|it| &it.cure));
            assert!(
                plan.arrived || advice.into_iter().any(|it| it.contains("more time")),
                "{patience}"
            );
        }
    }
}

#[test]
fn a_crowd_that_is_stopped_at_once_stands_still_in_tubes_with_a_window() {
    let (plan, _) = stopped(&crowd(200, 80), 0);
    assert_eq!(
        (plan.status, plan.windowed, plan.arrived),
        (Status::Certified, true, false)
    );
    assert_eq!(certify(&plan).unwrap().status, Status::Certified);
}
