//! A game in progress.

use super::player::{Player, Strategy};
use super::{Outcome, Phase, Preview, Progress, Watched};
use crate::constraint::Census;
use crate::number::finite;
use crate::plan::Policy;
use crate::problem::Problem;
use crate::search::FirstGuess;
use crate::sls::{Settings, Synthesis};
use crate::trajectory::View;
use crate::{Options, parallel};

/// The largest gain in a round of best responses.
#[derive(Debug, Clone, Copy)]
pub(super) struct NashGap {
    pub size: f64,
    /// Whether it was measured on the plan as it now is.
    pub current: bool,
}

/// The lists have an entry for each robot.
pub(super) struct Game<'a> {
    pub problem: &'a Problem,
    pub players: Vec<Player>,
    pub strategies: Vec<Strategy>,
    lone_misses: Vec<Option<f64>>,
    pub phase: Phase,
    pub rounds: usize,
    pub response_rounds: usize,
    /// So far, and the most after which best responses stop.
    pub work: usize,
    pub budget: usize,
    /// How far the worst row is broken, in its units.
    pub violation: f64,
    pub gap: Option<NashGap>,
    /// Whether the first negotiation has agreed.
    pub feasible: bool,
    /// What the negotiation agreed on, once best responses have begun to move away from it.
    pub agreed: Vec<Policy>,
}

impl<'a> Game<'a> {
    pub fn new(problem: &'a Problem, guesses: Vec<FirstGuess>, settings: Settings) -> Self {
        let lone_misses = guesses.iter().map(|guess| guess.lone_miss).collect();
        let player = |(index, guess): (usize, FirstGuess)| {
            let mut player = Player {
                index,
                optimizer: guess.optimizer,
                synthesis: Synthesis::new(problem, &problem.robots[index], settings),
                stale: false,
                station: guess.station,
                tracking: guess.tracking,
                fallback: None,
                asleep: guess.legacy.is_some(),
                finding: None,
            };
            if let Some(legacy) = guess.legacy {
                (player.synthesis.law, player.finding) = (legacy.policy.law, legacy.finding);
            }
            player
        };
        let mut players: Vec<_> = guesses.into_iter().enumerate().map(player).collect();
        Self {
            problem,
            strategies: parallel::map_mut(&mut players, |player| Strategy::new(problem, player)),
            players,
            lone_misses,
            phase: Phase::Negotiate,
            rounds: 0,
            response_rounds: 0,
            work: 0,
            budget: usize::MAX,
            violation: 0.0,
            gap: None,
            feasible: false,
            agreed: Vec::new(),
        }
    }

    /// Of one Newton step by every robot.
    pub fn work_of_a_step(&self) -> usize {
        let pairs = self.players.iter().zip(&self.problem.robots);
        pairs
            .filter(|(player, _)| !player.asleep)
            .map(|(player, robot)| player.optimizer.work_of_a_step(robot))
            .sum()
    }

    /// `work` on each robot that is not asleep.
    pub fn for_the_awake(&mut self, work: impl Fn(&mut Player, &mut Strategy) + Sync + Send) {
        let pairs = self.players.iter_mut().zip(&mut self.strategies);
        let mut awake: Vec<_> = pairs.filter(|(player, _)| !player.asleep).collect();
        parallel::map_mut(&mut awake, |(player, strategy)| work(player, strategy));
    }

    pub fn policies(&self) -> Vec<Policy> {
        let policy = |player: &Player| player.synthesis.policy(&player.optimizer);
        self.players.iter().map(policy).collect()
    }

    pub fn potential(&self) -> f64 {
        let paths: Vec<_> = self
            .strategies
            .iter()
            .map(|strategy| &strategy.path)
            .collect();
        self.problem.potential(&paths)
    }

    /// Proves the current plan, or failing that the one that was agreed on.
    pub fn prove(self, options: &Options) -> Outcome {
        let (problem, policies) = (self.problem, self.policies());
        drop(self.players);
        let memory = self.strategies.into_iter().map(|it| it.guide.into_memory());
        let mut outcome = Outcome::prove(problem, policies, memory.collect());
        if outcome.is_safe() {
            outcome.nash_gap = self.gap.map(|gap| gap.size);
            outcome.converged =
                (self.gap).is_some_and(|gap| gap.current && gap.size <= options.tolerance);
        } else if self.response_rounds > 0 {
            outcome = Outcome::prove(problem, self.agreed, outcome.proof.tubes);
        }
        outcome.halted = !outcome.converged && self.response_rounds < options.max_rounds;
        (outcome.rounds, outcome.work) = (self.rounds, self.work);
        outcome.violation = self.violation;
        outcome.lone_misses = self.lone_misses;
        outcome
    }
}

/// Every robot as the others' rows see it.
pub(super) fn views<'a>(problem: &'a Problem, strategies: &'a [Strategy]) -> Vec<View<'a>> {
    let pairs = strategies.iter().zip(&problem.robots);
    pairs
        .map(|(strategy, robot)| strategy.view(robot))
        .collect()
}

pub(super) fn census(strategies: &[Strategy]) -> Census {
    Census::new(strategies.iter().map(|strategy| &strategy.footprint))
}

impl Watched for Game<'_> {
    fn progress(&self) -> Progress {
        Progress {
            phase: self.phase,
            attempt: 0,
            round: self.rounds,
            potential: finite(self.potential()),
            violation: finite(self.violation),
            nash_gap: self.gap.map(|gap| gap.size),
            feasible: self.feasible,
        }
    }

    fn preview(&self) -> Vec<Preview> {
        parallel::map(self.strategies.len(), |index| {
            let Strategy { path, guide, .. } = &self.strategies[index];
            Preview::new(&self.problem.robots[index], path, guide)
        })
    }
}
