//! One play of the game from one first guess: negotiate, respond, prove.

use super::guess::{self, Opening, Tactic};
use super::negotiate::{Negotiation, Standing};
use super::outcome::Outcome;
use super::player::{Player, Stance};
use super::progress::{Phase, Preview, Progress, Stopwatch, Timings};
use super::{fit, respond};
use crate::certificate::{Law, outlines};
use crate::dynamics::Path;
use crate::problem::Problem;
use crate::{Options, parallel};

pub(super) struct Attempt {
    players: Vec<Player>,
    stances: Vec<Stance>,
    /// How far from its goal each robot would end with the floor to itself.
    pub lone_misses: Vec<Option<f64>>,
    /// Or, if none is worth holding, how many times wider than a limit a tube stays.
    negotiation: Result<Negotiation, f64>,
    phase: Phase,
    rounds: usize,
    response_rounds: usize,
    /// The gap of the last round of best responses, and whether it is that of the current plan.
    gap: Option<(f64, bool)>,
    /// The plan that was agreed on, once best responses have moved away from it.
    agreed: Vec<(Path, Law)>,
}

impl Attempt {
    pub fn new(problem: &Problem, tactic: &Tactic, options: &Options) -> Self {
        let Opening {
            mut players,
            lone_misses,
        } = guess::open(problem, tactic);
        let mut stances = parallel::map_mut(&mut players, |player| {
            let robot = &problem.robots[player.index];
            let mut stance = Stance::new(problem, robot, player.optimizer.path());
            stance.refresh(problem, player, Some(1.0));
            stance
        });
        let negotiation = fit::thin_tubes(problem, (&mut players, &mut stances), tactic.retune)
            .map(|()| {
                Negotiation::new(problem, (&mut players, &stances), tactic, options.tolerance)
            });
        Self {
            negotiation,
            players,
            stances,
            lone_misses,
            phase: Phase::Negotiate,
            rounds: 0,
            response_rounds: 0,
            gap: None,
            agreed: Vec::new(),
        }
    }

    /// Plays one round. False when there are no more to play.
    pub fn step(&mut self, problem: &Problem, options: &Options, timings: &mut Timings) -> bool {
        self.rounds += 1;
        self.phase = match (&mut self.negotiation, self.phase) {
            (Err(_), _) => Phase::Done,
            (Ok(negotiation), Phase::Negotiate) => {
                match negotiation.play(problem, &mut self.players, &mut self.stances, timings) {
                    Standing::Open => Phase::Negotiate,
                    Standing::Agreed => {
                        self.agreed = self.plans();
                        Phase::Respond
                    }
                    Standing::Deadlocked => Phase::Done,
                }
            }
            _ => {
                let watch = Stopwatch::start();
                self.response_rounds += 1;
                // As in the paper, the last round is not damped.
                let last = self.response_rounds == options.max_rounds;
                let alpha = if last { 1.0 } else { options.alpha };
                let round = respond::play(
                    problem,
                    &mut self.players,
                    &mut self.stances,
                    options,
                    alpha,
                );
                self.gap = Some((round.gap, round.measured && !round.changed));
                timings.responses += watch.elapsed();
                if round.changed && !last {
                    Phase::Respond
                } else {
                    Phase::Done
                }
            }
        };
        self.phase != Phase::Done
    }

    /// Whether the robots have agreed on a plan in which every row holds.
    pub fn has_agreed(&self) -> bool {
        !self.agreed.is_empty()
    }

    /// How far the worst row is broken.
    fn violation(&self) -> f64 {
        match &self.negotiation {
            Ok(negotiation) => negotiation.violation(),
            Err(fill) => *fill,
        }
    }

    fn plans(&self) -> Vec<(Path, Law)> {
        let plan = |player: &Player| {
            (
                player.optimizer.path().clone(),
                player.synthesis.law.clone(),
            )
        };
        self.players.iter().map(plan).collect()
    }

    pub fn progress(&self, problem: &Problem, attempt: usize) -> Progress {
        let paths: Vec<_> = self.stances.iter().map(|stance| &stance.path).collect();
        Progress {
            phase: self.phase,
            attempt,
            round: self.rounds,
            potential: crate::number::finite(problem.potential(&paths)),
            violation: crate::number::finite(self.violation()),
            nash_gap: self.gap.map(|(gap, _)| gap),
        }
    }

    pub fn preview(&self, problem: &Problem) -> Vec<Preview> {
        parallel::map(self.stances.len(), |index| {
            let Stance { path, tube, .. } = &self.stances[index];
            Preview {
                states: path.state_rows(),
                outlines: outlines(&problem.robots[index], path, tube),
            }
        })
    }

    /// Proves the current plan, or failing that the one that was agreed on.
    pub fn conclude(self, problem: &Problem, options: &Options) -> Outcome {
        let (plans, violation) = (self.plans(), self.violation());
        let tubes = self.stances.into_iter().map(|stance| stance.tube).collect();
        let mut outcome = Outcome::prove(problem, plans, tubes);
        if outcome.is_safe() {
            outcome.nash_gap = self.gap.map(|(gap, _)| gap);
            outcome.converged = self
                .gap
                .is_some_and(|(gap, current)| current && gap <= options.tolerance);
        } else if self.response_rounds > 0 {
            outcome = Outcome::prove(problem, self.agreed, outcome.proof.tubes);
        }
        outcome.halted = !outcome.converged && self.response_rounds < options.max_rounds;
        outcome.rounds = self.rounds;
        outcome.violation = violation;
        outcome
    }
}
