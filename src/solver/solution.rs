//! A whole solve, and the plan file made from it.

use std::sync::Arc;

use super::strategy::{Play, Strategy};
use super::{Report, retuning};
use crate::game::{Monitor, Outcome, Phase, Preview, Progress, Until, Watched};
use crate::number::finite;
use crate::plan::{self, AgentPlan, GoalMiss, Law, Policy};
use crate::problem::Problem;
use crate::search::Openings;
use crate::{Mode, Options, Plan, Warning, parallel};

pub(crate) struct Solution {
    pub(super) options: Options,
    pub problem: Arc<Problem>,
    pub outcome: Outcome,
    /// How many openings were given up before the last.
    pub(super) attempts: usize,
    pub plays: Vec<Play>,
    pub(super) goal_misses: Vec<GoalMiss>,
    /// Whether the plan brakes in place of doing what a robot with no goal is to do.
    pub(super) stops_short: bool,
    pub(super) warnings: Vec<Warning>,
}

impl Watched for Solution {
    fn progress(&self) -> Progress {
        Progress {
            attempt: self.attempts,
            ..self.outcome.progress(Phase::Done)
        }
    }

    fn preview(&self) -> Vec<Preview> {
        self.outcome.preview(&self.problem)
    }
}

impl Solution {
    /// The best plan to the goals, or failing that one that stops short; and what is amiss with it.
    pub async fn find(
        openings: Openings,
        options: Options,
        until: Until,
        warnings: Vec<Warning>,
        mut monitor: Monitor<'_>,
    ) -> Self {
        let posed = openings.problem().clone();
        let mut report = Report {
            strategy: Strategy::new(&posed, &options),
            options,
            warnings,
        };
        let found = report.strategy.seek(openings, until, &mut monitor).await;
        let (mut problem, outcome, setback) = match found {
            Some(found) if found.best.outcome.is_safe() || !monitor.is_stopped() => {
                report.settle(found, monitor).await
            }
            found => {
                let problem = found.map_or(posed.clone(), |it| it.best.problem);
                report.stop_now(problem, until, monitor).await
            }
        };
        // Retuning holds the horizon that was chosen, but the plan tells how it was asked for.
        if problem.scenario.horizon != posed.scenario.horizon {
            Arc::make_mut(&mut Arc::make_mut(&mut problem).scenario).horizon =
                posed.scenario.horizon;
        }
        report.warnings.extend(retuning::warnings(&posed, &problem));
        report.finish(problem, outcome, setback, monitor).await
    }

    pub fn plan(&self) -> Plan {
        let agent = |index| self.agent_plan(index, None);
        self.plan_with(parallel::map(self.problem.robots.len(), agent))
    }

    pub(super) fn plan_with(&self, agents: Vec<AgentPlan>) -> Plan {
        let (problem, outcome) = (&*self.problem, &self.outcome);
        Plan {
            version: plan::VERSION,
            status: outcome.proof.status(problem),
            windowed: problem.is_windowed(),
            correlated: problem.is_correlated(),
            converged: outcome.has_converged(),
            termination: Some(outcome.termination),
            plays: self.plays.len(),
            rounds: outcome.rounds,
            nash_gap: outcome.nash_gap.map(finite),
            potential: outcome.potential,
            tightest: outcome.verdict(problem).tightest(),
            arrived: outcome.is_safe()
                && !self.stops_short
                && self.goal_misses.iter().all(|miss| miss.reached),
            agents,
            failure: self.outcome.failure.clone(),
            scenario: problem.timed_scenario(),
            goal_misses: self.goal_misses.clone(),
            warnings: self.warnings.clone(),
            options: self.options.clone(),
        }
    }

    /// Its `response` may be at hand already.
    pub(super) fn agent_plan(
        &self,
        index: usize,
        response: Option<Vec<Vec<Vec<f64>>>>,
    ) -> AgentPlan {
        let (robot, Policy { path, law }) =
            (&self.problem.robots[index], &self.outcome.policies[index]);
        let tube = &self.outcome.proof.tubes[index];
        let mut agent = AgentPlan {
            name: robot.name.clone(),
            states: path.state_rows(),
            inputs: path.input_rows(),
            tube: None,
            response: None,
            gains: None,
            observer: None,
        };
        if self.problem.mode == Mode::Nominal {
            return agent;
        }
        agent.tube = Some(tube.to_plan());
        let sound = |matrix: &[f64]| matrix.iter().copied().map(finite).collect();
        let by_step = |all: &[f64]| {
            Some(
                all.chunks_exact(all.len() / path.steps())
                    .map(sound)
                    .collect(),
            )
        };
        match law {
            Law::Gains(gains) => agent.gains = by_step(gains),
            Law::Output(law) => {
                (agent.gains, agent.observer) = (by_step(&law.gains), by_step(&law.observer))
            }
            Law::ColumnGains(_) | Law::Response(_) => {
                let row = |t| (0..=t).map(|j| tube.input_response(t, j)).collect();
                agent.response = response.or_else(|| Some((0..path.steps()).map(row).collect()));
            }
        }
        agent
    }
}
