//! What a play of the game came to.

use super::{Phase, Preview, Progress};
use crate::certificate::Proof;
use crate::dynamics::Path;
use crate::number::finite;
use crate::plan::{Failure, Policy};
use crate::problem::Problem;
use crate::trajectory::work;
use crate::tube::Tube;
use crate::verdict::{Cause, Verdict};
use crate::{Termination, parallel};

pub(crate) struct Outcome {
    pub policies: Vec<Policy>,
    pub proof: Proof,
    /// What is to blame if the proof fails, and that in words.
    pub cause: Option<Cause>,
    pub failure: Option<Failure>,
    pub potential: f64,
    pub nash_gap: Option<f64>,
    pub termination: Termination,
    pub rounds: usize,
    /// How far the worst row was left broken.
    pub violation: f64,
    /// How far from its goal each robot would end with the floor to itself, where known.
    pub lone_misses: Vec<Option<f64>>,
    /// Whether the tube of a robot that stands, and could sway, presses on a wall or another robot.
    pub standing_in_the_way: bool,
    /// How far each robot sways where it stands, in radians.
    pub swings: Vec<f64>,
}

impl Outcome {
    /// `spare` tubes only lend their memory.
    pub fn prove(problem: &Problem, policies: Vec<Policy>, spare: Vec<Tube>) -> Self {
        let paths: Vec<_> = policies.iter().map(|policy| &policy.path).collect();
        problem.meter.add(
            problem
                .robots
                .iter()
                .map(|it| work::of_tube(problem, it))
                .sum(),
        );
        let proof = Proof::new(problem, &policies, spare);
        let (cause, failure) = Verdict {
            problem,
            policies: &policies,
            proof: &proof,
        }
        .failure()
        .unzip();
        Self {
            potential: finite(problem.potential(&paths)),
            policies,
            proof,
            cause,
            failure,
            nash_gap: None,
            termination: Termination::Stalled,
            rounds: 0,
            violation: 0.0,
            lone_misses: Vec::new(),
            standing_in_the_way: false,
            swings: Vec::new(),
        }
    }

    pub fn verdict<'a>(&'a self, problem: &'a Problem) -> Verdict<'a> {
        Verdict {
            problem,
            policies: &self.policies,
            proof: &self.proof,
        }
    }

    pub fn paths(&self) -> Vec<Path> {
        self.policies
            .iter()
            .map(|policy| policy.path.clone())
            .collect()
    }

    pub fn is_safe(&self) -> bool {
        self.proof.holds()
    }

    pub fn has_converged(&self) -> bool {
        self.termination == Termination::Converged
    }

    /// Whether it is safe, and every robot meets its waypoints and its goal.
    pub fn arrives(&self, problem: &Problem) -> bool {
        let mut paths = problem.robots.iter().zip(&self.policies);
        self.is_safe() && paths.all(|(robot, policy)| robot.misses(&policy.path).is_empty())
    }

    pub fn progress(&self, phase: Phase) -> Progress {
        Progress {
            phase,
            attempt: 0,
            round: self.rounds,
            potential: self.potential,
            violation: finite(self.violation),
            nash_gap: self.nash_gap,
            feasible: self.is_safe(),
        }
    }

    pub fn preview(&self, problem: &Problem) -> Vec<Preview> {
        parallel::map(self.policies.len(), |index| {
            Preview::new(
                &problem.robots[index],
                &self.policies[index].path,
                &self.proof.tubes[index],
            )
        })
    }
}

/// An outcome, shown while the solve does something else.
pub(crate) struct Interim<'a> {
    pub problem: &'a Problem,
    pub outcome: &'a Outcome,
    pub phase: Phase,
}

impl super::Watched for Interim<'_> {
    fn progress(&self) -> Progress {
        self.outcome.progress(self.phase)
    }

    fn preview(&self) -> Vec<Preview> {
        self.outcome.preview(self.problem)
    }
}
