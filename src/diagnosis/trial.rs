//! Solves of a scene with one thing changed.

use std::sync::Arc;

use super::keen;
use crate::game::{self, Monitor, Until};
use crate::problem::Problem;
use crate::search::Openings;
use crate::tuning::diagnosis::{LONE_BUDGET, STEPS_PRECISION};
use crate::{Mode, Options, Scenario};

#[derive(Clone, Copy)]
pub(super) struct Trials<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub monitor: Monitor<'a>,
}

/// Another horizon.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stretch {
    pub steps: usize,
    /// Whether the waypoints' times grow in proportion.
    pub waypoints: bool,
}

/// One robot with the floor to itself.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lone {
    pub robot: usize,
    pub noisy: bool,
    pub keen: bool,
    pub stretch: Stretch,
}

impl Stretch {
    fn apply(self, scenario: &mut Scenario) {
        let waypoints = scenario
            .agents
            .iter_mut()
            .flat_map(|agent| agent.waypoints.iter_mut().flatten());
        for waypoint in waypoints.filter(|_| self.waypoints) {
            waypoint.time *= self.steps as f64 / scenario.steps as f64;
        }
        (scenario.steps, scenario.horizon) = (self.steps, None);
    }
}

impl Trials<'_> {
    /// Whether each robot arrives in a safe plan.
    async fn arrivals(self, openings: Openings, until: Until) -> Vec<bool> {
        let count = openings.problem().robots.len();
        let (Some(best), _) = game::best_attempt(openings, self.options, until, self.monitor).await
        else {
            return vec![false; count];
        };
        let paths = best.problem.robots.iter().zip(&best.outcome.policies);
        paths
            .map(|(robot, policy)| best.outcome.is_safe() && robot.misses(&policy.path).is_empty())
            .collect()
    }

    /// What a user would get who changed the horizon.
    pub async fn stretched(self, stretch: Stretch) -> Vec<bool> {
        let problem = self.problem.edited(|scenario| stretch.apply(scenario));
        self.arrivals(Openings::new(problem.into(), None), Until::Equilibrium)
            .await
    }

    pub async fn arrives(self, lone: Lone) -> bool {
        let mut problem = self.problem.edited(|scenario| {
            scenario.agents = vec![scenario.agents.swap_remove(lone.robot)];
            (
                scenario.follow,
                scenario.pair_constraints,
                scenario.interactions,
            ) = Default::default();
            lone.stretch.apply(scenario);
        });
        if !lone.noisy {
            problem.mode = Mode::Nominal;
        }
        if lone.keen {
            problem.robots[0].cost = keen::cost(&problem.robots[0]);
        }
        self.arrivals(
            Openings::new(Arc::new(problem), None).first(),
            Until::Feasible,
        )
        .await[0]
    }

    /// About the fewest steps with which a robot arrives. It does not with those of `lone`.
    pub async fn steps_needed(self, lone: Lone) -> Option<usize> {
        let most = LONE_BUDGET.min(self.problem.scenario.most_steps());
        let (mut few, mut enough) = (lone.stretch.steps, None);
        while !self.monitor.is_stopped() {
            let steps = match enough {
                None if few >= most || few >= 32 * lone.stretch.steps.max(10) => return None,
                None => most.min(2 * few),
                Some(enough) if enough - few <= 1 + (STEPS_PRECISION * enough as f64) as usize => {
                    return Some(enough);
                }
                Some(enough) => few.midpoint(enough),
            };
            match self
                .arrives(Lone {
                    stretch: Stretch {
                        steps,
                        ..lone.stretch
                    },
                    ..lone
                })
                .await
            {
                true => enough = Some(steps),
                false => few = steps,
            }
        }
        None
    }
}
