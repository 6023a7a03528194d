//! Robots that gain without bound by fleeing one another.

use crate::game::Outcome;
use crate::geometry::length;
use crate::plan::Failure;
use crate::problem::Problem;

/// A failure if the reward for spreading out has driven robots absurdly far from their starts.
pub(super) fn explain(problem: &Problem, outcome: &Outcome) -> Option<Failure> {
    let farthest = |t: usize| {
        let robots = problem.robots.iter().zip(&outcome.policies);
        let places = robots.map(|(robot, policy)| robot.system.place(policy.path.stage(t)));
        places.map(length).fold(1.0, f64::max)
    };
    let rewarded = problem.pair_costs.spread > 0.0 && outcome.potential < 0.0;
    (rewarded && farthest(problem.steps) > 1e3 * farthest(0)).then(|| Failure {
        message: "The reward for spreading out outweighs the robots' other costs, so they flee without bound.".into(),
        cure: "Lower pair_costs.spread, set pair_costs.power to 1, or limit the robots' speeds.".into(),
        at: None,
        noise_fraction: None,
    })
}
