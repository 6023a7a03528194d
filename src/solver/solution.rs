//! A whole solve, and the plan file made from it.

use std::sync::Arc;

use super::strategy::{Attempt, Found, Play, Strategy};
use super::{retuning, standstill};
use crate::diagnosis::{self, Setback};
use crate::game::{Interim, Monitor, Outcome, Phase, Preview, Progress, Until, Watched};
use crate::number::finite;
use crate::plan::{self, AgentPlan, GoalMiss, Law, Policy};
use crate::problem::Problem;
use crate::search::Openings;
use crate::verdict::coarse_steps;
use crate::{Mode, Options, Plan, Termination, Warning, parallel, sls};

pub(crate) struct Solution {
    options: Options,
    pub problem: Arc<Problem>,
    pub outcome: Outcome,
    /// How many openings were given up before the last.
    attempts: usize,
    pub plays: Vec<Play>,
    goal_misses: Vec<GoalMiss>,
    /// Whether the plan brakes in place of doing what a robot with no goal is to do.
    stops_short: bool,
    warnings: Vec<Warning>,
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
                report
                    .stop_now(
                        found.map_or(posed.clone(), |it| it.best.problem),
                        until,
                        monitor,
                    )
                    .await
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

/// What a solve has to tell, and the plays that it has left to find out more.
pub(crate) struct Report {
    pub strategy: Strategy,
    pub options: Options,
    pub warnings: Vec<Warning>,
}

/// The plan that is returned, and what is wrong with the best one to the goals.
type Settled = (Arc<Problem>, Outcome, Option<Setback>);

impl Report {
    /// Takes the best plan that was `found`, or one that stops short, or explains why neither is safe.
    async fn settle(&mut self, found: Found, monitor: Monitor<'_>) -> Settled {
        let Attempt {
            problem, outcome, ..
        } = &found.best;
        let Some(setback) = Setback::of(problem, outcome) else {
            return (found.best.problem, found.best.outcome, None);
        };
        let shown = found.best.shown(Phase::Diagnose);
        if let Some((problem, safe)) = self
            .strategy
            .stop_short(&found, monitor.showing(&shown))
            .await
        {
            self.warnings.push(setback.stops_short());
            let termination = if outcome.has_converged() {
                Termination::Stalled
            } else {
                outcome.termination
            };
            return (
                problem,
                Outcome {
                    rounds: outcome.rounds,
                    termination,
                    ..safe
                },
                Some(setback),
            );
        }
        let Attempt {
            problem,
            mut outcome,
            ..
        } = found.best;
        let shown = Interim {
            problem: &problem,
            outcome: &outcome,
            phase: Phase::Diagnose,
        };
        let monitor = monitor.showing(&shown);
        if outcome.is_safe() {
            self.warnings.push(setback.as_warning());
            return (problem, outcome, Some(setback));
        }
        let known = (found.borne, found.fails_without_noise);
        let failure = diagnosis::explain_failure(
            &problem,
            setback.failure(),
            known,
            &mut self.strategy,
            monitor,
        )
        .await;
        // Paths that run away are of no use even to look at.
        let braked = diagnosis::is_wild(&problem, &outcome).then(|| standstill::braked(&problem));
        if let Some(braked) = braked.filter(|it| !it.is_safe()) {
            outcome = Outcome {
                termination: outcome.termination,
                ..braked
            };
        }
        outcome.failure = Some(failure);
        (problem, outcome, Some(setback))
    }

    /// Standing still, for a solve that was halted before it had a safe plan.
    async fn stop_now(
        &mut self,
        mut problem: Arc<Problem>,
        until: Until,
        monitor: Monitor<'_>,
    ) -> Settled {
        // Robots under way have a plan to go on with.
        let waives = standstill::must_travel(&problem) && until != Until::Arrival;
        let mut standing = if waives {
            standstill::without_goal_tolerances(&problem)
        } else {
            Problem::clone(&problem)
        };
        // The time is up, and a crowd's exact tubes take long even to make room for.
        if !sls::can_answer_by_column(&standing) {
            standing.exact_steps = 0;
        }
        let mut outcome = self.strategy.stop_now(&standing, monitor).await;
        if outcome.is_safe() {
            self.warnings.push(Setback::Halted.as_warning());
            self.warnings
                .extend(waives.then(diagnosis::waived_tolerances));
        } else {
            outcome.failure = Some(Setback::Halted.failure());
            standing.scenario = problem.scenario.clone();
        }
        (problem, outcome.termination) = (standing.into(), Termination::TimeLimit);
        (problem, outcome, Some(Setback::Halted))
    }

    /// The solution of an `outcome`, which may have taken the place of one with a `setback`.
    pub async fn finish(
        mut self,
        problem: Arc<Problem>,
        mut outcome: Outcome,
        setback: Option<Setback>,
        monitor: Monitor<'_>,
    ) -> Solution {
        self.warnings
            .extend(problem.cramped.then(|| diagnosis::cramped(&problem)));
        if outcome.is_safe() {
            self.warnings
                .extend(coarse_steps(&problem, &outcome.policies));
            self.warnings.extend(diagnosis::swaying(&problem, &outcome));
        }
        if outcome.is_safe() && !problem.scenario.end_at_rest {
            self.warnings
                .extend(diagnosis::cannot_stop(&problem, &outcome));
        }
        let goal_misses = diagnosis::explain_misses(
            &problem,
            &mut outcome,
            setback.as_ref(),
            &mut self.strategy,
            monitor,
        )
        .await;
        Solution {
            stops_short: setback.is_some()
                && problem
                    .robots
                    .iter()
                    .any(|it| it.goal.is_none() && it.finds_own_way()),
            options: self.options,
            problem,
            outcome,
            attempts: monitor.attempt,
            plays: self.strategy.plays,
            goal_misses,
            warnings: self.warnings,
        }
    }
}
