//! A whole solve, and the plan file made from it.

use std::sync::Arc;

use super::{rescue, standstill};
use crate::game::{
    self, Attempt, Interim, Monitor, Outcome, Phase, Preview, Progress, Until, Watched,
};
use crate::number::finite;
use crate::plan::{self, AgentPlan, Failure, GoalMiss, Law, Policy};
use crate::problem::Problem;
use crate::search::Openings;
use crate::tuning::openings::BUDGET;
use crate::verdict::coarse_steps;
use crate::{Mode, Options, Plan, Scenario, Warning, diagnosis, parallel};

pub(crate) struct Solution {
    options: Options,
    pub problem: Arc<Problem>,
    pub outcome: Outcome,
    /// How many openings were given up before the last.
    attempts: usize,
    goal_misses: Vec<GoalMiss>,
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

/// The best attempt, rescued if need be.
pub(crate) struct Found {
    pub attempt: Attempt,
    /// If it is unsafe: a share of the noise at which one is not, where that is known.
    pub share: Option<f64>,
    pub warnings: Vec<Warning>,
}

/// `None` if the solve is halted before an attempt ends. The `monitor` counts those that are given up.
pub(crate) async fn find_plan(
    openings: Openings,
    options: &Options,
    until: Until,
    monitor: &mut Monitor<'_>,
) -> Option<Found> {
    let (attempt, attempts) = game::best_attempt(openings, options, until, *monitor).await;
    monitor.attempt = attempts;
    let mut found = Found {
        attempt: attempt?,
        share: None,
        warnings: Vec::new(),
    };
    let Attempt {
        problem, outcome, ..
    } = &found.attempt;
    // Robots under way cannot wait for a search that takes seconds.
    if !outcome.is_safe() && until != Until::Arrival {
        let shown = Interim {
            problem,
            outcome,
            phase: Phase::Diagnose,
        };
        let rescue = rescue::rescue(&found.attempt, options, until, monitor.showing(&shown)).await;
        found.share = rescue.share;
        if let Some((problem, outcome)) = rescue.found {
            found.warnings = rescue::warnings(&found.attempt.problem, &problem);
            (found.attempt.problem, found.attempt.outcome) = (problem, outcome);
        }
    }
    Some(found)
}

impl Solution {
    /// The best plan to the goals, or failing that one that stops short; and what is amiss with it.
    pub async fn find(
        openings: Openings,
        options: Options,
        until: Until,
        mut warnings: Vec<Warning>,
        mut monitor: Monitor<'_>,
    ) -> Self {
        let posed = openings.problem().clone();
        let Some(found) = find_plan(openings, &options, until, &mut monitor).await else {
            return Self::halted(posed, options, warnings, monitor).await;
        };
        let Attempt {
            problem,
            opening,
            mut outcome,
        } = found.attempt;
        warnings.extend(found.warnings);
        warnings.extend(problem.cramped.then(|| diagnosis::cramped(&problem)));

        let setback = diagnosis::setback(&problem, &outcome, monitor);
        if let Some(setback) = setback.clone() {
            let shown = Interim {
                problem: &problem,
                outcome: &outcome,
                phase: Phase::Diagnose,
            };
            let monitor = monitor.showing(&shown);
            match standstill::safe_outcome(&problem, &outcome, &options, monitor).await {
                Some(safe) => {
                    warnings.push(diagnosis::stops_short(&setback));
                    outcome = safe.after(outcome.rounds);
                }
                None if outcome.is_safe() => warnings.push(diagnosis::as_warning(&setback)),
                None => {
                    let failure = diagnosis::explain_failure(
                        &problem,
                        setback,
                        (&opening, found.share),
                        &options,
                        monitor,
                    )
                    .await;
                    if diagnosis::is_wild(&problem, &outcome) {
                        outcome = standstill::unsafe_outcome(&problem).unwrap_or(outcome);
                    }
                    outcome.failure = Some(failure);
                }
            }
        }

        if outcome.is_safe() {
            warnings.extend(coarse_steps(&problem, &outcome.policies));
        }
        if outcome.is_safe() && !problem.scenario.end_at_rest {
            warnings.extend(diagnosis::cannot_stop(&problem, &outcome));
        }
        Self::of(
            problem,
            outcome,
            setback.as_ref(),
            options,
            warnings,
            monitor,
        )
        .await
    }

    /// That of an `outcome`, which may have taken the place of one with a `setback`.
    pub async fn of(
        problem: Arc<Problem>,
        mut outcome: Outcome,
        setback: Option<&Failure>,
        options: Options,
        warnings: Vec<Warning>,
        monitor: Monitor<'_>,
    ) -> Self {
        let goal_misses =
            diagnosis::explain_misses(&problem, &mut outcome, setback, &options, monitor).await;
        Self {
            options,
            problem,
            outcome,
            attempts: monitor.attempt,
            goal_misses,
            warnings,
        }
    }

    /// That of a solve which was halted before it had any plan.
    async fn halted(
        mut problem: Arc<Problem>,
        options: Options,
        mut warnings: Vec<Warning>,
        monitor: Monitor<'_>,
    ) -> Self {
        // The time is up, and a crowd's exact tubes take long even to make room for.
        if problem.robots.len() * problem.steps > BUDGET {
            Arc::make_mut(&mut problem).exact_steps = 0;
        }
        let (mut outcome, setback) = (standstill::halted_outcome(&problem), diagnosis::halted());
        match outcome.is_safe() {
            true => warnings.push(diagnosis::as_warning(&setback)),
            false => outcome.failure = Some(setback.clone()),
        }
        Self::of(problem, outcome, Some(&setback), options, warnings, monitor).await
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
            converged: outcome.converged,
            rounds: outcome.rounds,
            nash_gap: outcome.nash_gap.map(finite),
            potential: outcome.potential,
            tightest: outcome.verdict(problem).tightest(),
            arrived: outcome.is_safe() && self.goal_misses.iter().all(|miss| miss.reached),
            agents,
            failure: self.outcome.failure.clone(),
            scenario: Scenario::clone(&problem.scenario),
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
