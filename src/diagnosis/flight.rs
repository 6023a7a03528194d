//! Paths that run away.

use crate::game::Outcome;
use crate::geometry::length;
use crate::plan::Failure;
use crate::problem::{Problem, Robot};

/// Times the size of the scene, beyond which a path is absurd.
const ABSURD: f64 = 1e3;
const FLIGHT: &str =
    "The reward for spreading out outweighs the robots' other costs, so they flee without bound.";

/// Whether an outcome has no finite cost, or a robot absurdly far from every start and target.
pub(crate) fn is_wild(problem: &Problem, outcome: &Outcome) -> bool {
    let named = |robot: &Robot| {
        let start = robot.system.place(&robot.start);
        robot
            .targets()
            .map(|target| length(robot.place_of(target, start)))
            .fold(length(start), f64::max)
    };
    let size = problem.robots.iter().map(named).fold(1.0, f64::max);
    let strays = |robot: &Robot| {
        !robot
            .system
            .places(&outcome.policies[robot.index].path)
            .all(|place| length(place) <= ABSURD * size)
    };
    outcome.potential.abs() == f64::MAX || problem.robots.iter().any(strays)
}

/// Whether the reward for spreading out has driven robots absurdly far from their starts.
pub(crate) fn is_flight(problem: &Problem, outcome: &Outcome) -> bool {
    problem.pair_costs.spread > 0.0 && outcome.potential < 0.0 && is_wild(problem, outcome)
}

pub(super) fn explain(problem: &Problem, outcome: &Outcome) -> Option<Failure> {
    let cure = "Lower pair_costs.spread, set pair_costs.power to 1, or limit the robots' speeds.";
    is_flight(problem, outcome).then(|| Failure::new(FLIGHT.into(), cure, None))
}
