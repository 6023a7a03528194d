//! The solver against Clarabel and IPOPT.

use std::io::Write;
use std::process::{Command, Stdio};

use super::{TrajectoryProblem, TubeProgram, linear_scene};
use crate::{Options, Plan, Scenario, Status, scenario, solve};

fn solved(id: &str) -> Plan {
    let example = scenario::examples()
        .iter()
        .find(|example| example.id == id)
        .unwrap();
    solve(
        &Scenario::read(example.text.as_bytes()).unwrap(),
        &Options::default(),
    )
    .unwrap()
}

#[test]
fn fast_sls_reaches_the_optimum_of_the_cone_program() {
    for (steps, noise, feedback) in [
        (6, 0.03, 30.0),
        (10, 0.02, 100.0),
        (12, 0.01, 10.0),
        (16, 0.02, 1000.0),
        (9, 0.05, 3.0),
    ] {
        let options = Options {
            tolerance: 1e-5,
            ..Options::default()
        };
        let plan = solve(&linear_scene(steps, noise, feedback), &options).unwrap();
        assert_eq!(plan.status, Status::Certified);
        assert!(
            plan.agents[0].response.is_some(),
            "one LQR cannot be the optimum"
        );
        let program = TubeProgram::new(&plan);
        let excess = program.plan_cost() / program.prepare()() - 1.0;
        assert!(
            (-1e-7..1e-3).contains(&excess),
            "{steps} steps: {excess} above the optimum"
        );
    }
}

#[test]
fn riccati_sweeps_and_clarabel_solve_a_step_alike() {
    for (id, robot) in [
        ("corridor", 0),
        ("swap-8", 3),
        ("teams", 0),
        ("teams", 1),
        ("pucks", 0),
        ("warehouse", 1),
    ] {
        TrajectoryProblem::new(&solved(id), robot, true).first_program(|mut program| {
            let (by_riccati, by_clarabel) = (program.by_riccati(), program.prepare_clarabel()());
            assert!(by_riccati > 1e-6, "{id} has nothing to solve");
            assert!(
                (by_riccati - by_clarabel).abs() < 1e-5 * by_riccati.max(1.0),
                "{id}: {by_riccati} and {by_clarabel}"
            );
        });
    }
}

#[test]
#[ignore = "needs Python with casadi; `cargo xtask test peers` runs it"]
fn ipopt_finds_no_better_response_than_the_nash_gap_allows() {
    for (id, robot) in [
        ("corridor", 0),
        ("corridor", 1),
        ("swap-4", 0),
        ("swap-8", 5),
    ] {
        let problem = TrajectoryProblem::new(&solved(id), robot, false);
        let mut python =
            Command::new(std::env::var_os("LEEWAY_PYTHON").unwrap_or("python3".into()))
                .args([
                    concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers.py"),
                    "ipopt",
                ])
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .unwrap();
        write!(python.stdin.take().unwrap(), "{}", problem.describe()).unwrap();
        let answer: serde_json::Value =
            serde_json::from_slice(&python.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(answer["converged"], true);
        let gain = (problem.plan_cost() - answer["cost"].as_f64().unwrap())
            / problem.plan_cost().abs().max(1.0);
        println!("{id}, robot {robot}: IPOPT gains {gain:.1e}");
        assert!((-1e-6..=1e-3).contains(&gain), "{id}: IPOPT gains {gain}");
    }
}
