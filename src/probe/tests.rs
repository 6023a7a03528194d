//! The solver against Clarabel and IPOPT.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Map, Value, json};

use super::{TrajectoryProblem, TubeProgram, linear_scene, tubes_over_reach};
use crate::scenario::Vector;
use crate::{Options, Plan, Status, solve};

#[path = "../../tests/common/example.rs"]
mod example;

fn solved(id: &str) -> Plan {
    solve(&example::example(id), &Options::default()).unwrap()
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
fn output_feedback_comes_within_a_percent_of_the_cone_program() {
    let (all, places) = (&["x", "y", "vx", "vy"][..], &["x", "y"][..]);
    for (steps, noise, feedback, measured, error, delay) in [
        (6, 0.015, 30.0, all, 0.01, 0),
        (10, 0.01, 100.0, all, 0.02, 1),
        (12, 0.005, 10.0, places, 0.002, 1),
        (16, 0.004, 1000.0, places, 0.004, 2),
        (9, 0.015, 3.0, places, 0.005, 0),
        (12, 0.01, 3000.0, places, 0.01, 0),
    ] {
        let mut scene = linear_scene(steps, noise, feedback);
        let agent = &mut scene.agents[0];
        agent.measured = Some(measured.iter().map(|&name| name.into()).collect());
        (agent.measurement_error, agent.delay) = (Some(Vector::All(error)), Some(delay));
        let plan = solve(&scene, &Options::default()).unwrap();
        assert_eq!(plan.status, Status::Certified);
        // On a linear robot the adversary is exact.
        let ratios = tubes_over_reach(&plan);
        assert!(
            ratios.iter().all(|ratio| (1.0..1.0 + 1e-6).contains(ratio)),
            "{ratios:?}"
        );
        let program = TubeProgram::new(&plan);
        let excess = program.plan_cost() / program.prepare()() - 1.0;
        println!("{steps} steps: {excess:.1e} above the optimum");
        assert!((-1e-7..0.01).contains(&excess));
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
        assert_solved_alike(id, &solved(id), robot);
    }
}

#[test]
fn riccati_sweeps_and_clarabel_agree_on_models_of_any_size() {
    for (n, m) in [
        (2, 1),
        (4, 2),
        (5, 3),
        (6, 3),
        (9, 7),
        (13, 4),
        (16, 8),
        (32, 16),
    ] {
        let dice = &mut fastrand::Rng::with_seed(n);
        let names = |letter, count| {
            (0..count)
                .map(|k| format!("{letter}{k}"))
                .collect::<Vec<_>>()
        };
        let (states, inputs) = (names('x', n), names('u', m));
        let rate = |k: usize| {
            let (other, input) = (
                &states[dice.usize(..states.len())],
                &inputs[k % inputs.len()],
            );
            let (pull, push) = (dice.f64() - 0.5, 0.5 + dice.f64());
            (
                states[k].clone(),
                json!(format!("{pull} * sin({other}) + {push} * {input}")),
            )
        };
        let equations: Map<_, _> = (0..states.len()).map(rate).collect();
        let limits: Map<_, _> = inputs
            .iter()
            .map(|name| (name.clone(), json!([-0.3, 0.3])))
            .collect();
        let scene = json!({
            "steps": 15,
            "models": {"web": {"states": states, "inputs": inputs, "equations": equations, "position": ["x0", "x1"]}},
            "agents": [{
                "model": "web", "start": {"x0": 0}, "goal": {"x0": 1, "x1": 0.5}, "limits": limits,
                "noise": 0.005, "cost": {"smooth": 2, "effort": 0.1, "terminal": 10},
            }],
        });
        let plan = solve(&serde_json::from_value(scene).unwrap(), &Options::default()).unwrap();
        assert_solved_alike(&format!("{n} by {m}"), &plan, 0);
    }
}

fn assert_solved_alike(name: &str, plan: &Plan, robot: usize) {
    TrajectoryProblem::new(plan, robot, true).first_program(|mut program| {
        let (by_riccati, by_clarabel) = (program.by_riccati(), program.prepare_clarabel()());
        assert!(by_riccati > 1e-6, "{name} has nothing to solve");
        let precision = 1e-5 * by_riccati.max(1.0);
        assert!(
            (by_riccati - by_clarabel).abs() < precision,
            "{name}: {by_riccati} and {by_clarabel}"
        );
        // It stops within 2% of the fall.
        let by_interior = program.by_interior_point(1e-3 * by_clarabel);
        assert!(
            (0.98 * by_clarabel..by_clarabel + precision).contains(&by_interior),
            "{name}: {by_interior}"
        );
    });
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
        assert_ipopt_gains_little(id, &problem, &problem.describe());
    }
}

#[test]
#[ignore = "needs Python with casadi; `cargo xtask test peers` runs it"]
fn ipopt_confirms_the_nash_gap_of_a_game_with_unequal_costs() {
    // One is drawn to the other, who would rather be alone.
    let prices = [0.05, -0.01];
    let [a_pays, b_pays] = prices.map(|price| {
        let text = format!("{price} * ((a.x - b.x)^2 + (a.y - b.y)^2)");
        json!({"running": text, "final": text})
    });
    let rover = |name: &str, y: f64| json!({"name": name, "model": "unicycle", "start": {"y": y}, "goal": {"x": 2, "y": y}});
    let scene = json!({
        "steps": 50, "agents": [rover("a", 0.0), rover("b", 1.0)],
        "interactions": [{"a": "a", "b": "b", "a_pays": a_pays, "b_pays": b_pays}],
    });
    let plan = solve(&serde_json::from_value(scene).unwrap(), &Options::default()).unwrap();
    assert!(plan.status == Status::Certified && plan.converged);
    assert!(plan.agents[0].states[25][1] > 0.05 && plan.agents[1].states[25][1] > 1.005);
    for (robot, price) in prices.into_iter().enumerate() {
        let problem = TrajectoryProblem::new(&plan, robot, false);
        let mut described = problem.describe();
        (described["power"], described["others"][0]["price"]) = (json!(2), json!(price));
        assert_ipopt_gains_little("pursuit", &problem, &described);
    }
}

fn assert_ipopt_gains_little(name: &str, problem: &TrajectoryProblem, described: &Value) {
    let mut python = Command::new(std::env::var_os("LEEWAY_PYTHON").unwrap_or("python3".into()))
        .args([
            concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers.py"),
            "ipopt",
        ])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    write!(python.stdin.take().unwrap(), "{described}").unwrap();
    let answer: Value = serde_json::from_slice(&python.wait_with_output().unwrap().stdout).unwrap();

    let gain = (problem.plan_cost() - answer["cost"].as_f64().expect("IPOPT converges"))
        / problem.plan_cost().abs().max(1.0);
    println!("{name}: IPOPT gains {gain:.1e}");
    assert!((-1e-6..=1e-3).contains(&gain), "{name}: IPOPT gains {gain}");
}
