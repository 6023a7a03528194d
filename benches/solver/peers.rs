//! Other solvers on the same inner problems, without their set-up time.

use leeway::Options;
use leeway::probe::{TrajectoryProblem, TubeProgram, linear_scene};

use crate::casadi::{Answer, Peer};
use crate::clock::{median, middle, ms, timed};
use crate::{example, solve, table};

const TOLERANCE: f64 = 1e-6;
const RUNS: usize = 21;

/// The solvers take turns, so that all meet the same load on the machine. In a turn each solves a
/// few times, so that its caches are warm.
const TURNS: usize = 11;
const RUNS_IN_A_TURN: usize = 5;

pub fn report() {
    let mut problems = Vec::new();
    for id in ["corridor", "swap-4", "swap-8", "swap-16", "swap-24"] {
        let plan = solve(&example(id));
        for robot in [0, plan.agents.len() - 1] {
            let problem = TrajectoryProblem::new(&plan, robot, true);
            problems.push((format!("{id}, robot {robot}"), problem));
        }
    }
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
        let described = problem.describe();
        let mut peers = ["fatrop", "ipopt"]
            .map(|peer| Peer::start(peer, &described, TOLERANCE, RUNS_IN_A_TURN));
        // The first answers come once the functions are compiled.
        for peer in &mut peers {
            peer.answer();
        }
        let turn = |_| {
            let (seconds, cost) = median(RUNS_IN_A_TURN, || timed(|| problem.solve(TOLERANCE)));
            let [fatrop, ipopt] = peers.each_mut().map(Peer::solve_again);
            [Answer { cost, seconds }, fatrop, ipopt]
        };
        let turns: Vec<[Answer; 3]> = (0..TURNS).map(turn).collect();
        let typical =
            |figure: &dyn Fn(&[Answer; 3]) -> f64| figure(middle(&turns, |turn| figure(turn)));
        let time = |k: usize| ms(typical(&|turn| turn[k].seconds));
        let [fatrop, ipopt] = [1, 2].map(|k| match turns[0][0].cost.and(turns[0][k].cost) {
            Some(_) => format!(
                "{} | {:.1}",
                time(k),
                typical(&|turn| turn[k].seconds / turn[0].seconds)
            ),
            None => format!("{} | ", time(k)),
        });
        let costs = turns[0].map(|answer| {
            answer
                .cost
                .map_or("fails".into(), |cost| format!("{cost:.4}"))
        });
        println!(
            "| {name} | {} | {fatrop} | {ipopt} | {} |",
            time(0),
            costs.join(", ")
        );
    }
}

fn quadratic_programs(problems: &[(String, TrajectoryProblem)]) {
    table(
        "The quadratic program of the first step",
        "Problem | Riccati, ms | Clarabel, ms | Ratio",
    );
    for (name, problem) in problems.iter().step_by(2) {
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
