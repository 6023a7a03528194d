//! The paper's experiments and the gallery.

use leeway::rollout::Simulator;
use leeway::{Controller, Dynamics, Mode, Status};

use crate::{example, solve, verify};

#[test]
fn every_example_survives_ten_thousand_rollouts_and_the_adversary() {
    for id in leeway::scenario::examples()
        .iter()
        .map(|example| example.id)
    {
        let plan = solve(&example(id), Mode::Certified);
        assert_eq!(plan.status, Status::Certified, "{id}: {:?}", plan.failure);
        let report = verify(&plan, 10_000);
        assert!(report.passed, "{id}: {:?}", report.problems);
        assert_eq!(
            (report.random.rollouts, report.random.failures),
            (10_000, 0),
            "{id}"
        );
        assert!(
            report.adversary.rollouts > 0 && report.adversary.failures == 0,
            "{id}"
        );
        assert!(report.random.failure_rate.unwrap().high < 4e-4, "{id}");
    }
}

#[test]
fn the_plans_that_ignore_noise_fail_in_most_rollouts() {
    for id in ["corridor", "intersection"] {
        let plan = solve(&example(id), Mode::Nominal);
        assert_eq!(plan.status, Status::Nominal, "{id}");
        let report = verify(&plan, 1000);
        let rate = report.random.failure_rate.unwrap();
        assert!(!report.passed && rate.low > 0.5, "{id}: {rate:?}");
        let failure = report.random.first_failure.unwrap();
        let sentence = &report.problems[0];
        assert!(sentence.contains(&failure.agents[0]), "{sentence}");
        assert!(
            sentence.contains(&format!("(step {})", failure.step)),
            "{sentence}"
        );
    }
}

#[test]
fn the_adversary_takes_nearly_all_the_room_that_is_not_proved_safe() {
    let plan = solve(&example("roundabout"), Mode::Certified);
    let simulator = Simulator::new(&plan).unwrap();
    let left = simulator.worst_case().unwrap().target.unwrap();
    let random = simulator.survey(0, 1000).unwrap().least_margins;
    let by_chance = random
        .iter()
        .find(|least| least.kind == left.kind)
        .unwrap()
        .margin;
    let margins = leeway::certify(&plan).unwrap().margins;
    let series = margins
        .iter()
        .find(|series| series.kind == left.kind)
        .unwrap();
    let proved = series.values[left.step].unwrap();
    assert!(
        (proved..0.25 * by_chance).contains(&left.margin),
        "{left:?} {proved} {by_chance}"
    );
}

#[test]
fn rollouts_agree_with_the_controller_that_drives_real_robots() {
    for id in ["corridor", "teams"] {
        let plan = solve(&example(id), Mode::Certified);
        let trace = Simulator::new(&plan)
            .unwrap()
            .cloud(3, 20)
            .unwrap()
            .pop()
            .unwrap();
        for (index, run) in trace.agents.iter().enumerate() {
            let mut controller = Controller::new(&plan, index).unwrap();
            let dynamics = Dynamics::new(&plan.scenario, index).unwrap();
            for (t, (states, input)) in run.states.windows(2).zip(&run.inputs).enumerate() {
                let wanted = controller.step(&states[0]).unwrap();
                assert!(
                    wanted.iter().zip(input).all(|(a, b)| (a - b).abs() < 1e-9),
                    "{id} {t}"
                );
                let calm = dynamics.step(t, &states[0], input).unwrap();
                let noise = dynamics.noise(t, &states[0]).unwrap();
                let w = |k: usize| (states[1][k] - calm[k]) / noise[k * calm.len() + k];
                let size: f64 = (0..calm.len()).map(|k| w(k) * w(k)).sum();
                assert!((size - 1.0).abs() < 1e-6, "{id} {t}: {size}");
            }
        }
    }
}

#[test]
fn the_report_is_the_same_on_any_number_of_cores() {
    let plan = solve(&example("corridor"), Mode::Nominal);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| verify(&plan, 4200))
    };
    assert_eq!(on(1), on(3));
}
