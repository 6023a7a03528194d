//! What a play of the game came to.

use super::{Phase, Preview, Progress};
use crate::certificate::Proof;
use crate::dynamics::Path;
use crate::number::finite;
use crate::parallel;
use crate::plan::{Failure, Policy};
use crate::problem::{Problem, Robot};
use crate::tube::Tube;
use crate::verdict::{Cause, Verdict};

pub(crate) struct Outcome {
    pub policies: Vec<Policy>,
    pub proof: Proof,
    /// What is to blame if the proof fails, and that in words.
    pub cause: Option<Cause>,
    pub failure: Option<Failure>,
    pub potential: f64,
    pub nash_gap: Option<f64>,
    pub converged: bool,
    /// Whether best responses came to a halt, with rounds to spare, but not at an equilibrium.
    pub halted: bool,
    pub rounds: usize,
    pub work: usize,
    /// How far the worst row was left broken.
    pub violation: f64,
    /// How far from its goal each robot would end with the floor to itself, where known.
    pub lone_misses: Vec<Option<f64>>,
    /// Robots that end far from a goal which they would have come close to alone.
    pub stuck: usize,
}

impl Outcome {
    /// `spare` tubes only lend their memory.
    pub fn prove(problem: &Problem, policies: Vec<Policy>, spare: Vec<Tube>) -> Self {
        let paths: Vec<_> = policies.iter().map(|policy| &policy.path).collect();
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
            converged: false,
            halted: false,
            rounds: 0,
            work: 0,
            violation: 0.0,
            lone_misses: Vec::new(),
            stuck: 0,
        }
    }

    /// As what is left after so many rounds of another game.
    pub fn after(self, rounds: usize) -> Self {
        Self { rounds, ..self }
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

    /// Counts the robots that are stuck, by the first `lone_misses` that were found, and adds its own.
    pub fn count_stuck(&mut self, problem: &Problem, lone_misses: &mut Vec<Option<f64>>) {
        lone_misses.resize(problem.robots.len(), None);
        for (known, miss) in lone_misses.iter_mut().zip(&self.lone_misses) {
            *known = known.or(*miss);
        }
        let stuck = |robot: &&Robot| {
            let miss = robot.goal_miss(self.policies[robot.index].path.state(problem.steps));
            let far = |(miss, lone): (f64, f64)| miss > 2.0 * lone + robot.homing_distance();
            !problem.is_linked(robot.index) && miss.zip(lone_misses[robot.index]).is_some_and(far)
        };
        self.stuck = problem.robots.iter().filter(stuck).count();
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
