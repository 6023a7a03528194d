//! The solver's inner problems, laid open so that tests and benchmarks can hand them to other
//! solvers. This is no part of the stable API.

mod kernel;
mod response;
#[cfg(test)]
mod tests;
mod tube_program;

pub use crate::layers::Layer;
pub use crate::solver::strategy::{Failure, Play, Reason, Remedy};
pub use kernel::{TubeKernel, peak_flops};
pub use response::TrajectoryProblem;
pub use tube_program::{TubeProgram, linear_scene};

use crate::certificate::Proof;
use crate::game::{Monitor, Until, unwatched};
use crate::halt::Halt;
use crate::plan::Policy;
use crate::problem::Problem;
use crate::rollout::Simulator;
use crate::search::Openings;
use crate::solver::{Solution, pose};
use crate::{Error, Mode, Options, Plan, Scenario, parallel};

/// A solve with default options that goes `without` a layer, and the record of its plays.
pub fn solve_without(
    scenario: &Scenario,
    without: Option<Layer>,
) -> Result<(Plan, Vec<Play>), Error> {
    let (options, halt) = (Options::default(), Halt::default());
    let mut problem = pose(scenario, &options, halt.clone())?;
    problem.layers.without = without;
    let openings = Openings::new(problem.into());
    let find = async |monitor: Monitor<'_>| {
        Solution::find(openings, options, Until::Equilibrium, Vec::new(), monitor).await
    };
    let solution = parallel::in_pool(|| unwatched(&halt, find));
    Ok((solution.plan(), solution.plays))
}

/// For each robot's ground position at every fifth step, its tube over what the adversary reaches.
pub fn tubes_over_reach(plan: &Plan) -> Vec<f64> {
    let simulator = Simulator::new(plan).expect("a plan fits its scenario");
    let solved = Solved::new(plan, Mode::Certified);
    let mut ratios = Vec::new();
    for (index, robot) in solved.problem.robots.iter().enumerate() {
        for t in (5..solved.problem.steps).step_by(5) {
            for &k in robot.system.ground_axes() {
                let [low, high] = simulator.extremes(index, t, k);
                let planned = solved.policies[index].path.state(t)[k];
                ratios.push(
                    solved.proof.tubes[index].bounds.state(t)[k]
                        / (high - planned).max(planned - low),
                );
            }
        }
    }
    ratios
}

/// A plan that the solver made, compiled and proved again.
struct Solved {
    problem: Problem,
    policies: Vec<Policy>,
    proof: Proof,
}

impl Solved {
    fn new(plan: &Plan, mode: Mode) -> Self {
        let problem = Problem::new(&plan.scenario, mode).expect("a plan's scenario compiles");
        let read = |robot: &crate::problem::Robot| {
            Policy::read(plan, robot.index, &robot.system, robot.sensor.as_ref())
                .expect("a plan fits its scenario")
        };
        let policies: Vec<_> = problem.robots.iter().map(read).collect();
        let proof = Proof::new(&problem, &policies, Vec::new());
        Self {
            problem,
            policies,
            proof,
        }
    }
}
