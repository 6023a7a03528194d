//! Other solvers on the same inner problems, without their set-up time.

use std::process::Command;

use leeway::Options;
use leeway::probe::{TrajectoryProblem, TubeProgram, linear_scene};
use serde::Deserialize;

use crate::clock::{ask, median, ms, timed};
use crate::{example, solve, table};

const TOLERANCE: f64 = 1e-6;
const RUNS: usize = 21;

#[derive(Deserialize)]
struct Answer {
    converged: bool,
    cost: f64,
    seconds: f64,
}

pub fn report() {
    let cases = [
        ("corridor", 1),
        ("swap-4", 0),
        ("swap-8", 0),
        ("swap-16", 0),
    ];
    let problems = cases.map(|(id, robot)| {
        (
            format!("{id}, robot {robot}"),
            TrajectoryProblem::new(&solve(&example(id)), robot, true),
        )
    });
    trajectories(&problems);
    quadratic_programs(&problems);
    cone_programs();
}

fn trajectories(problems: &[(String, TrajectoryProblem)]) {
    table(
        "One best-response trajectory, from the robot's first guess",
        "Problem | Leeway, ms | Fatrop, ms | Ratio | IPOPT, ms | Ratio | Costs, in that order",
    );
    for (name, problem) in problems {
        let (seconds, cost) = median(RUNS, || {
            timed(|| problem.solve(TOLERANCE).expect("it converges"))
        });
        let (mut times, mut costs) = (String::new(), format!("{cost:.5}"));
        for peer in ["fatrop", "ipopt"] {
            let mut python =
                Command::new(std::env::var_os("LEEWAY_PYTHON").unwrap_or("python3".into()));
            python.args([
                "benches/peers.py",
                peer,
                "--tolerance",
                &TOLERANCE.to_string(),
                "--timed-runs",
                &RUNS.to_string(),
            ]);
            let answer: Answer = ask(&mut python, &problem.describe());
            times += &format!(
                "{} | {:.1} | ",
                ms(answer.seconds),
                answer.seconds / seconds
            );
            costs += &if answer.converged {
                format!(", {:.5}", answer.cost)
            } else {
                ", not converged".into()
            };
        }
        println!("| {name} | {} | {times}{costs} |", ms(seconds));
    }
}

fn quadratic_programs(problems: &[(String, TrajectoryProblem)]) {
    table(
        "The quadratic program of the first step",
        "Problem | Riccati, ms | Clarabel, ms | Ratio",
    );
    for (name, problem) in problems {
        problem.first_program(|mut program| {
            let (ours, _) = median(RUNS, || timed(|| program.by_riccati()));
            let (theirs, _) = median(RUNS, || timed(program.prepare_clarabel()));
            println!(
                "| {name} | {} | {} | {:.0} |",
                ms(ours),
                ms(theirs),
                theirs / ours
            );
        });
    }
}

fn cone_programs() {
    table(
        "Path, controller and tube of a linear robot: a whole solve beside Clarabel on the cone program",
        "Steps | Leeway, ms | Clarabel, ms | Ratio | Cost above Clarabel's",
    );
    let mut options = Options::default();
    options.tolerance = 1e-5;
    for steps in [10, 20, 40] {
        let scenario = linear_scene(steps, 0.2 / steps as f64, 100.0);
        let (ours, plan) = median(5, || {
            timed(|| leeway::solve(&scenario, &options).expect("it is sound"))
        });
        let program = TubeProgram::new(&plan);
        let (theirs, optimum) = median(3, || timed(program.prepare()));
        println!(
            "| {steps} | {} | {} | {:.0} | {:.1e} |",
            ms(ours),
            ms(theirs),
            theirs / ours,
            program.plan_cost() / optimum - 1.0
        );
    }
}
