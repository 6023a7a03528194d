//! More robots at equal density, longer horizons, and what a time limit and an edit then take.

use std::time::Instant;

use leeway::{Options, Scenario, Solver, VerifyOptions};

use crate::clock::{isolated, median, ms, timed};
use crate::scenes::{crowd, floor, long_drives, over_exact};
use crate::{solve, table};

pub fn report() {
    table(
        "Crowds of unicycles, on all cores",
        "Robots | Steps | Seconds | Peak MB | Rounds | Nash gap",
    );
    for (robots, steps) in [
        (10, 80),
        (100, 80),
        (1000, 80),
        (10, 800),
        (10, 8000),
        (1, 5000),
        (1, 50_000),
    ] {
        let (seconds, solve) = isolated(&crowd(robots, steps), 0, 3);
        println!(
            "| {robots} | {steps} | {seconds:.3} | {:.0} | {} | {:.1e} |",
            solve.megabytes, solve.rounds, solve.nash_gap
        );
    }
    table(
        "The most that a tube with a window is wider than the exact one",
        "Scene | 200 steps | 1000 steps",
    );
    for scenes in long_drives(200).iter().zip(&long_drives(1000)) {
        let [short, long] =
            [scenes.0, scenes.1].map(|it| 100.0 * (over_exact(&solve(it))[1] - 1.0));
        println!("| {} | {short:.1}% | {long:.1}% |", scenes.0.name);
    }
    table(
        "Floors with shelves, on all cores, in ms",
        "Robots | Obstacles | Steps | Solve | Proof | `verify`, 16 rollouts | First safe plan after an edit",
    );
    [50, 500].into_iter().for_each(on_a_floor);
    table(
        "Seconds that a solve takes under a time limit",
        "Scene | 0.5 s | 2 s | 5 s | No limit, but asked to stop at 2 s",
    );
    for (name, scenario) in [
        ("500 robots on a floor", floor(500)),
        ("2000 robots on a floor", floor(2000)),
        ("10 robots, 8000 steps", crowd(10, 8000)),
    ] {
        let [a, b, c] = [0.5, 2.0, 5.0].map(|limit| limited(&scenario, limit));
        println!("| {name} | {a} | {b} | {c} | {:.2} |", stopped(&scenario));
    }
}

fn on_a_floor(robots: u32) {
    let mut scenario = floor(robots);
    let (solving, plan) = timed(|| solve(&scenario));
    let (proving, _) = median(3, || timed(|| leeway::certify(&plan)));
    let mut attack = VerifyOptions::default();
    attack.rollouts = 16;
    let (verifying, report) = timed(|| leeway::verify(&plan, &attack));
    assert!(report.is_ok_and(|it| it.passed));
    scenario.agents[0].goal.as_mut().expect("it has one")["x"] += 0.1;
    let (editing, _) = median(3, || {
        timed(|| {
            let mut solver =
                Solver::warm(&scenario, &Options::default(), &plan).expect("it is sound");
            while solver.step() && !solver.progress().feasible {}
            solver.finish()
        })
    });
    let times = [solving, proving, verifying, editing].map(ms).join(" | ");
    println!(
        "| {robots} | {} | {} | {times} |",
        scenario.obstacles.len(),
        plan.scenario.steps
    );
}

fn limited(scenario: &Scenario, limit: f64) -> String {
    let mut options = Options::default();
    options.time_limit = Some(limit);
    let (seconds, plan) = timed(|| leeway::solve(scenario, &options).expect("it is sound"));
    format!(
        "{seconds:.2}{}",
        if plan.arrived { ", arrived" } else { "" }
    )
}

/// As Ctrl-C does it. Unlike a limit, it comes with no warning.
fn stopped(scenario: &Scenario) -> f64 {
    let start = Instant::now();
    let mut solver = Solver::new(scenario, &Options::default()).expect("it is sound");
    solver.stop_when(move || start.elapsed().as_secs() >= 2);
    while solver.step() {}
    let _plan = solver.finish();
    start.elapsed().as_secs_f64()
}
