//! What an attempt came to, and the plan file made from it.

use crate::certificate::{Law, Proof, Tube, outlines};
use crate::dynamics::Path;
use crate::geometry::length;
use crate::number::finite;
use crate::plan::{AgentPlan, judge_arrival};
use crate::problem::{Problem, Robot};
use crate::{Mode, Options, Plan, Scenario, parallel};

use super::Preview;

pub(super) struct Outcome {
    plans: Vec<(Path, Law)>,
    pub proof: Proof,
    pub potential: f64,
    pub nash_gap: Option<f64>,
    pub converged: bool,
    /// Whether best responses came to a halt, with rounds to spare, but not at an equilibrium.
    pub halted: bool,
    pub rounds: usize,
    /// How far the worst row was left broken.
    pub violation: f64,
    /// Robots that end far from a goal which they would have come close to alone.
    stuck: usize,
}

impl Outcome {
    /// `spare` tubes only lend their memory.
    pub fn prove(problem: &Problem, plans: Vec<(Path, Law)>, spare: Vec<Tube>) -> Self {
        let paths: Vec<_> = plans.iter().map(|(path, _)| path).collect();
        Self {
            proof: Proof::new(problem, &plans, spare),
            potential: finite(problem.potential(&paths)),
            nash_gap: None,
            converged: false,
            halted: false,
            rounds: 0,
            violation: 0.0,
            stuck: 0,
            plans,
        }
    }

    pub fn is_safe(&self) -> bool {
        self.proof.failure.is_none()
    }

    /// Whether another attempt is not worth its time.
    pub fn is_good(&self) -> bool {
        self.is_safe() && self.stuck == 0 && !self.halted
    }

    pub fn beats(&self, other: &Self) -> bool {
        match (self.is_safe(), other.is_safe()) {
            (true, true) => self.faults() < other.faults(),
            (false, false) => self.violation < other.violation,
            (safe, _) => safe,
        }
    }

    /// What counts against a safe plan, gravest first.
    fn faults(&self) -> (usize, bool, f64) {
        (self.stuck, !self.converged, self.potential)
    }

    fn goal_miss(&self, robot: &Robot) -> Option<f64> {
        let path = &self.plans[robot.index].0;
        robot.goal_miss(path.state(path.steps()))
    }

    pub fn count_stuck(&mut self, problem: &Problem, lone_misses: &[Option<f64>]) {
        let stuck = |(robot, lone): &(&Robot, &Option<f64>)| match (self.goal_miss(robot), lone) {
            (Some(miss), Some(lone)) => {
                !problem.is_linked(robot.index) && miss > 2.0 * lone + robot.homing_distance()
            }
            _ => false,
        };
        self.stuck = problem.robots.iter().zip(lone_misses).filter(stuck).count();
    }

    /// Whether the reward for spreading out has driven robots absurdly far from where they started.
    fn has_fled(&self, problem: &Problem) -> bool {
        let farthest = |t: usize| {
            let places = problem
                .robots
                .iter()
                .zip(&self.plans)
                .map(|(robot, (path, _))| robot.system.place(path.stage(t)));
            places.map(length).fold(1.0, f64::max)
        };
        problem.pair_costs.spread > 0.0
            && self.potential < 0.0
            && farthest(problem.steps) > 1e3 * farthest(0)
    }

    pub fn preview(&self, problem: &Problem) -> Vec<Preview> {
        parallel::map(self.plans.len(), |index| {
            let path = &self.plans[index].0;
            let outlines = outlines(&problem.robots[index], path, &self.proof.tubes[index]);
            Preview {
                states: path.state_rows(),
                outlines,
            }
        })
    }

    pub fn into_plan(mut self, problem: &Problem, scenario: Scenario, options: Options) -> Plan {
        let fled = self.has_fled(problem);
        if let Some(failure) = self.proof.failure.as_mut().filter(|_| fled) {
            failure.message = "The reward for spreading out outweighs the robots' other costs, so they flee without bound.".into();
            failure.cure =
                "Lower pair_costs.spread, set pair_costs.power to 1, or limit the robots' speeds."
                    .into();
            failure.noise_fraction = None;
        }
        let judge = |robot: &Robot| judge_arrival(robot, &self.plans[robot.index].0);
        let goal_misses: Vec<_> = problem.robots.iter().filter_map(judge).collect();
        Plan {
            version: 1,
            scenario,
            options,
            status: self.proof.status(problem),
            converged: self.converged,
            rounds: self.rounds,
            nash_gap: self.nash_gap.map(finite),
            potential: self.potential,
            arrived: self.is_safe() && goal_misses.iter().all(|miss| miss.reached),
            goal_misses,
            warnings: Vec::new(),
            agents: parallel::map(self.plans.len(), |index| self.agent_plan(problem, index)),
            tightest: self.proof.tightest,
            failure: self.proof.failure,
        }
    }

    fn agent_plan(&self, problem: &Problem, index: usize) -> AgentPlan {
        let (robot, (path, law), tube) = (
            &problem.robots[index],
            &self.plans[index],
            &self.proof.tubes[index],
        );
        let mut agent = AgentPlan {
            name: robot.name.clone(),
            states: path.state_rows(),
            inputs: path.input_rows(),
            tube: None,
            response: None,
            gains: None,
        };
        if problem.mode == Mode::Nominal {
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
                agent.response = Some((0..problem.steps).map(row).collect());
            }
        }
        agent
    }
}
