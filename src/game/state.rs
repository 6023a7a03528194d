//! A game in progress.

use super::player::{Occupancy, Player};
use super::sway::{self, Sway};
use super::{Outcome, Phase, Preview, Progress, Watched};
use crate::constraint::Census;
use crate::number::finite;
use crate::plan::Policy;
use crate::problem::Problem;
use crate::search::{FirstGuess, Opening, WarmStart, first_guesses};
use crate::sls::Synthesis;
use crate::trajectory::{Row, View};
use crate::tuning::negotiation::NEAR;
use crate::{Termination, parallel};

/// The lists have an entry for each robot.
pub(super) struct Game<'a> {
    pub problem: &'a Problem,
    pub players: Vec<Player>,
    pub occupancies: Vec<Occupancy>,
    lone_misses: Vec<Option<f64>>,
    pub phase: Phase,
    pub rounds: usize,
    pub response_rounds: usize,
    /// The reading of the meter after which no round begins.
    pub most_work: u64,
    /// The same for a negotiation that has nearly closed.
    pub most_work_to_close: u64,
    /// How far the worst row is broken, in its units.
    pub violation: f64,
    /// The largest gain in the last round of best responses.
    pub gap: Option<f64>,
    /// Whether the first negotiation has agreed.
    pub feasible: bool,
    /// What the negotiation agreed on, once best responses have begun to move away from it.
    pub agreed: Vec<Policy>,
}

impl<'a> Game<'a> {
    pub fn new(problem: &'a Problem, guesses: Vec<FirstGuess>) -> Self {
        let lone_misses = guesses.iter().map(|guess| guess.lone_miss).collect();
        let player = |(index, guess): (usize, FirstGuess)| {
            let mut player = Player {
                index,
                optimizer: guess.optimizer,
                synthesis: Synthesis::new(problem, &problem.robots[index]),
                stale: false,
                sway: None,
                tracking: guess.tracking,
                asleep: guess.kept.is_some(),
                finding: None,
            };
            if let Some(kept) = guess.kept {
                (player.synthesis.law, player.finding) = kept;
                if let Some((sway, pins)) =
                    Sway::seen_in(problem, &problem.robots[index], player.optimizer.path())
                {
                    player.sway = Some(sway);
                    player.optimizer.set_pins(pins);
                }
            }
            player
        };
        let mut players: Vec<_> = guesses.into_iter().enumerate().map(player).collect();
        Self {
            problem,
            occupancies: parallel::map_mut(&mut players, |player| Occupancy::new(problem, player)),
            players,
            lone_misses,
            phase: Phase::Negotiate,
            rounds: 0,
            response_rounds: 0,
            most_work: u64::MAX,
            most_work_to_close: 0,
            violation: 0.0,
            gap: None,
            feasible: false,
            agreed: Vec::new(),
        }
    }

    /// That of robots which keep these `policies`. `None` if the solve is halted.
    pub fn at(problem: &'a Problem, policies: &[Policy]) -> Option<Self> {
        let opening = Opening::warm(WarmStart::from_policies(policies));
        Some(Self::new(problem, first_guesses(problem, &opening)?))
    }

    /// What is left of the work that it may do.
    pub fn work_left(&self) -> u64 {
        self.most_work.saturating_sub(self.problem.meter.read())
    }

    pub fn may_negotiate(&self) -> bool {
        let is_closing = !self.feasible && self.violation < NEAR;
        self.work_left() > 0 || (is_closing && self.problem.meter.read() < self.most_work_to_close)
    }

    /// `work` on each robot that is not asleep.
    pub fn for_the_awake(&mut self, work: impl Fn(&mut Player, &mut Occupancy) + Sync + Send) {
        let pairs = self.players.iter_mut().zip(&mut self.occupancies);
        let mut awake: Vec<_> = pairs.filter(|(player, _)| !player.asleep).collect();
        parallel::map_mut(&mut awake, |(player, occupancy)| work(player, occupancy));
    }

    pub fn policies(&self) -> Vec<Policy> {
        let policy = |player: &Player| player.synthesis.policy(&player.optimizer);
        self.players.iter().map(policy).collect()
    }

    pub fn potential(&self) -> f64 {
        let paths: Vec<_> = self
            .occupancies
            .iter()
            .map(|occupancy| &occupancy.path)
            .collect();
        self.problem.potential(&paths)
    }

    /// Proves the current plan, or failing that the one that was agreed on. The game ended by `termination`.
    pub fn prove(self, termination: Termination) -> Outcome {
        let (problem, policies) = (self.problem, self.policies());
        let standing_in_the_way = self.is_a_stand_in_the_way();
        let swings = self
            .players
            .iter()
            .map(|it| sway::swing(it.optimizer.path(), it.optimizer.pins()))
            .collect();
        drop(self.players);
        let memory = self.occupancies.into_iter().map(|it| it.tube.into_memory());
        let mut outcome = Outcome::prove(problem, policies, memory.collect());
        if outcome.is_safe() {
            outcome.nash_gap = self.gap;
        } else if self.response_rounds > 0 {
            outcome = Outcome::prove(problem, self.agreed, outcome.proof.tubes);
        }
        Outcome {
            termination: match termination {
                Termination::Converged if outcome.nash_gap.is_none() => Termination::Stalled,
                other => other,
            },
            rounds: self.rounds,
            violation: self.violation,
            lone_misses: self.lone_misses,
            standing_in_the_way,
            swings,
            ..outcome
        }
    }

    /// Whether something is amiss, and a robot that could sway has a tube that is in the way where it stands.
    fn is_a_stand_in_the_way(&self) -> bool {
        let robots = || {
            self.problem
                .robots
                .iter()
                .zip(&self.players)
                .zip(&self.occupancies)
        };
        let troubled: Vec<_> = robots()
            .map(|((robot, _), it)| !self.feasible || !robot.misses(&it.path).is_empty())
            .collect();
        troubled.contains(&true)
            && !self.problem.halt.is_due()
            && robots().any(|((robot, player), occupancy)| {
                let presses = |row: &Row, multiplier: f64| {
                    let binds =
                        troubled[robot.index] || row.partner.is_some_and(|other| troubled[other]);
                    binds && (multiplier > 0.0 || row.margin < 0.0)
                };
                player.stands_in_the_way(self.problem, &occupancy.tube, presses)
            })
    }
}

/// Every robot as the others' rows see it.
pub(super) fn views<'a>(problem: &'a Problem, occupancies: &'a [Occupancy]) -> Vec<View<'a>> {
    let pairs = occupancies.iter().zip(&problem.robots);
    pairs
        .map(|(occupancy, robot)| occupancy.view(robot))
        .collect()
}

pub(super) fn census(occupancies: &[Occupancy]) -> Census {
    Census::new(occupancies.iter().map(|occupancy| &occupancy.footprint))
}

impl Watched for Game<'_> {
    fn progress(&self) -> Progress {
        Progress {
            phase: self.phase,
            attempt: 0,
            round: self.rounds,
            potential: finite(self.potential()),
            violation: finite(self.violation),
            nash_gap: self.gap,
            feasible: self.feasible,
        }
    }

    fn preview(&self) -> Vec<Preview> {
        parallel::map(self.occupancies.len(), |index| {
            let Occupancy { path, tube, .. } = &self.occupancies[index];
            Preview::new(&self.problem.robots[index], path, tube)
        })
    }
}
