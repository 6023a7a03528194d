//! What follows the search for a plan: stopping short, diagnosis and warnings.

use std::sync::Arc;

use super::strategy::{Attempt, Found, Strategy};
use super::{Solution, standstill};
use crate::diagnosis::{self, Setback};
use crate::game::{Interim, Monitor, Outcome, Phase, Until};
use crate::problem::Problem;
use crate::verdict::coarse_steps;
use crate::{Options, Termination, Warning, sls};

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
    pub(super) async fn settle(&mut self, found: Found, monitor: Monitor<'_>) -> Settled {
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
    pub(super) async fn stop_now(
        &mut self,
        problem: Arc<Problem>,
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
        outcome.termination = Termination::TimeLimit;
        (standing.into(), outcome, Some(Setback::Halted))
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
