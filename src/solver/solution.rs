//! A finished solve, and the plan file made from it.

use crate::game::{Outcome, Phase, Preview, Progress, Watched};
use crate::number::finite;
use crate::plan::{self, AgentPlan, Law, Policy, judge_arrival};
use crate::problem::{Problem, Robot};
use crate::{Mode, Options, Plan, Scenario, parallel};

pub(super) struct Solution {
    pub scenario: Scenario,
    pub options: Options,
    pub problem: Problem,
    pub outcome: Outcome,
    pub attempts: usize,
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
    pub fn into_plan(self) -> Plan {
        let (problem, outcome) = (&self.problem, &self.outcome);
        let judge = |robot: &Robot| judge_arrival(robot, &outcome.policies[robot.index].path);
        let goal_misses: Vec<_> = problem.robots.iter().filter_map(judge).collect();
        Plan {
            version: plan::VERSION,
            status: outcome.proof.status(problem),
            converged: outcome.converged,
            rounds: outcome.rounds,
            nash_gap: outcome.nash_gap.map(finite),
            potential: outcome.potential,
            tightest: outcome.verdict(problem).tightest(),
            arrived: outcome.is_safe() && goal_misses.iter().all(|miss| miss.reached),
            goal_misses,
            warnings: Vec::new(),
            agents: parallel::map(problem.robots.len(), |index| self.agent_plan(index)),
            failure: self.outcome.failure,
            scenario: self.scenario,
            options: self.options,
        }
    }

    fn agent_plan(&self, index: usize) -> AgentPlan {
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
        };
        if self.problem.mode == Mode::Nominal {
            return agent;
        }
        agent.tube = Some(tube.to_plan());
        let sound = |matrix: &[f64]| matrix.iter().copied().map(finite).collect();
        match law {
            Law::Gains(gains) => {
                agent.gains = Some(
                    gains
                        .chunks_exact(robot.system.m * path.n)
                        .map(sound)
                        .collect(),
                )
            }
            Law::ColumnGains(_) | Law::Response(_) => {
                let row = |t| (0..=t).map(|j| tube.input_response(t, j)).collect();
                agent.response = Some((0..path.steps()).map(row).collect());
            }
        }
        agent
    }
}
