//! A finished solve as a picture needs it.

use super::Solution;
use crate::plan::{AgentPlan, Law};
use crate::verdict::{MarginSeries, least_by_kind, outlines};
use crate::{Plan, parallel};

/// A plan, with what [`certify`](crate::certify) would work out again.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Drawing {
    /// The same as [`Solver::finish`](super::Solver::finish) gives.
    pub plan: Plan,
    /// As in a [`Certificate`](crate::Certificate).
    pub margins: Vec<MarginSeries>,
    /// The same, but `None` for a robot whose path and tube are those of the earlier plan.
    pub outlines: Vec<Option<Vec<Vec<[f64; 2]>>>>,
}

impl Drawing {
    pub(super) fn of(solution: &Solution, earlier: Vec<AgentPlan>) -> Self {
        let (problem, outcome) = (&*solution.problem, &solution.outcome);
        let mut earlier = earlier.into_iter();
        let mut earlier: Vec<_> = (0..problem.robots.len())
            .map(|index| (index, earlier.next()))
            .collect();
        let agents = parallel::map_mut(&mut earlier, |(index, earlier)| {
            let (policy, tube) = (&outcome.policies[*index], &outcome.proof.tubes[*index]);
            // Writing a response out takes a vector for each of its matrices.
            let response = earlier
                .as_mut()
                .and_then(|it| it.response.take())
                .filter(|rows| {
                    let is_same = matches!(&policy.law, Law::Response(law) if law.holds(rows));
                    is_same && tube.fault.is_none()
                });
            let agent = solution.agent_plan(*index, response);
            let moved = earlier
                .as_ref()
                .is_none_or(|it| it.states != agent.states || it.tube != agent.tube);
            let outlines = moved.then(|| outlines(&problem.robots[*index], &policy.path, tube));
            (agent, outlines)
        });
        let (agents, outlines) = agents.into_iter().unzip();
        Self {
            plan: solution.plan_with(agents),
            margins: least_by_kind(&outcome.proof.margins),
            outlines,
        }
    }
}
