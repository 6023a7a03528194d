//! The solver: plays the game from one first guess after another until a plan is proved.

mod attempt;
mod diagnose;
mod fit;
mod guess;
mod negotiate;
mod outcome;
mod pace;
mod player;
mod progress;
mod respond;
mod response;

pub use progress::{Phase, Preview, Progress, Timings};

use attempt::Attempt;
use diagnose::Diagnosis;
use guess::Tactic;
use outcome::Outcome;
use progress::Stopwatch;

use crate::certificate::Cause;
use crate::problem::Problem;
use crate::{Error, Mode, Options, Plan, Scenario, parallel};

#[cfg(any(test, feature = "probe"))]
pub(crate) use player::lone_task;

/// The path that a robot opens the game with.
#[cfg(any(test, feature = "probe"))]
pub(crate) fn first_guess(problem: &Problem, robot: usize) -> crate::dynamics::Path {
    let opening = guess::open(problem, &Tactic::repertoire(problem)[0]);
    opening.players[robot].optimizer.path().clone()
}

/// A safe plan that is no equilibrium, or leaves a robot stuck short of its goal, is accepted after
/// this many attempts.
const MOST_ATTEMPTS_WHEN_SAFE: usize = 6;

/// Solves a scenario. The same scenario and options give the same plan on every machine, unless a
/// time limit cuts the solve short.
///
/// # Errors
///
/// If the scenario or options are wrong. When no safe plan is found the result is still `Ok`: the
/// best attempt, with the status `unsafe` and a `failure`.
pub fn solve(scenario: &Scenario, options: &Options) -> Result<Plan, Error> {
    let mut solver = Solver::new(scenario, options)?;
    parallel::in_pool(|| {
        while solver.step() {}
        Ok(solver.finish())
    })
}

/// A solve that is taken a round at a time, to show its progress or to cancel it.
pub struct Solver {
    scenario: Scenario,
    options: Options,
    problem: Problem,
    /// The first guesses to try, and how many have been given up.
    tactics: Vec<Tactic>,
    tried: usize,
    stage: Stage,
    /// The best outcome so far, and the tactic that led to it.
    best: Option<(Outcome, usize)>,
    /// How far from its goal each robot would end with the floor to itself, where known.
    lone_misses: Vec<Option<f64>>,
    noise_share: Option<f64>,
    clock: Stopwatch,
    timings: Timings,
}

enum Stage {
    Guessing,
    Playing(Box<Attempt>),
    Diagnosing(Box<Diagnosis>),
    Done,
}

impl Solver {
    /// Checks and compiles a scenario. The time limit counts from here.
    pub fn new(scenario: &Scenario, options: &Options) -> Result<Self, Error> {
        let clock = Stopwatch::start();
        options.validate()?;
        let scenario = scenario.resolved()?;
        let problem = Problem::new(&scenario, options.mode)?;
        Ok(Self {
            tactics: Tactic::repertoire(&problem),
            tried: 0,
            stage: Stage::Guessing,
            best: None,
            lone_misses: vec![None; problem.robots.len()],
            noise_share: None,
            timings: Timings {
                guess: clock.elapsed(),
                ..Timings::default()
            },
            options: options.clone(),
            scenario,
            problem,
            clock,
        })
    }

    /// Starts from the paths of an earlier plan, matched by the robots' names. It suits a scenario
    /// that was edited a little, or whose starts have moved on along that plan. The result may be
    /// another equilibrium than a fresh solve finds.
    pub fn warm(scenario: &Scenario, options: &Options, earlier: &Plan) -> Result<Self, Error> {
        let mut solver = Self::new(scenario, options)?;
        solver
            .tactics
            .insert(0, Tactic::recalling(&solver.problem, earlier));
        Ok(solver)
    }

    /// Plays one round. False when the solve is done or its time is up.
    pub fn step(&mut self) -> bool {
        parallel::in_pool(|| self.advance());
        let in_time = self
            .options
            .time_limit
            .is_none_or(|limit| self.clock.elapsed() < limit);
        in_time && !matches!(self.stage, Stage::Done)
    }

    fn advance(&mut self) {
        self.stage = match std::mem::replace(&mut self.stage, Stage::Done) {
            Stage::Guessing => Stage::Playing(Box::new(self.open())),
            Stage::Playing(mut attempt) => {
                match attempt.step(&self.problem, &self.options, &mut self.timings) {
                    true => Stage::Playing(attempt),
                    false => self.conclude(*attempt),
                }
            }
            Stage::Diagnosing(mut diagnosis) => {
                let going = diagnosis.step(&self.options, &mut self.timings);
                self.noise_share = diagnosis.share();
                if going {
                    Stage::Diagnosing(diagnosis)
                } else {
                    Stage::Done
                }
            }
            Stage::Done => Stage::Done,
        };
    }

    fn open(&mut self) -> Attempt {
        let watch = Stopwatch::start();
        let attempt = Attempt::new(&self.problem, &self.tactics[self.tried], &self.options);
        for (known, miss) in self.lone_misses.iter_mut().zip(&attempt.lone_misses) {
            *known = known.or(*miss);
        }
        self.timings.guess += watch.elapsed();
        attempt
    }

    /// Keeps the better of an attempt and the best so far, and says what comes next.
    fn conclude(&mut self, attempt: Attempt) -> Stage {
        let watch = Stopwatch::start();
        let mut outcome = attempt.conclude(&self.problem, &self.options);
        outcome.count_stuck(&self.problem, &self.lone_misses);
        self.timings.certificate += watch.elapsed();
        self.learn_from(&outcome);
        let kept = self.best.take().filter(|(best, _)| !outcome.beats(best));
        let (best, tactic) = self.best.insert(kept.unwrap_or((outcome, self.tried)));
        let doomed = best.proof.cause == Some(Cause::Start);
        let patience = if best.is_safe() {
            MOST_ATTEMPTS_WHEN_SAFE
        } else {
            usize::MAX
        };
        if !best.is_good() && !doomed && self.tried + 1 < self.tactics.len().min(patience) {
            self.tried += 1;
            Stage::Guessing
        } else if best.is_safe() || self.problem.mode == Mode::Nominal {
            Stage::Done
        } else {
            Stage::Diagnosing(Box::new(Diagnosis::new(
                &self.problem,
                self.tactics[*tactic].clone(),
            )))
        }
    }

    /// Changes the tactics that are left, where the way that the last one failed calls for it.
    fn learn_from(&mut self, outcome: &Outcome) {
        let tactic = &self.tactics[self.tried];
        if !outcome.is_safe() && outcome.violation == 0.0 && !self.problem.true_guides {
            // The rows held under the guides, but not in the proof.
            self.problem.true_guides = true;
            self.tactics.insert(self.tried, tactic.clone());
        } else if outcome.proof.cause == Some(Cause::Tube) && tactic.is_first() {
            // No other passing order helps a tube that is too wide, but another controller may.
            self.tactics.truncate(self.tried + 1);
            self.tactics
                .extend(Tactic::other_controllers(&self.problem));
        }
    }

    /// The state of the solve.
    pub fn progress(&self) -> Progress {
        let phase = match &self.stage {
            Stage::Playing(attempt) => return attempt.progress(&self.problem, self.tried),
            Stage::Guessing => Phase::Guess,
            Stage::Diagnosing(_) => Phase::Diagnose,
            Stage::Done => Phase::Done,
        };
        let best = self.best.as_ref().map(|(best, _)| best);
        Progress {
            phase,
            attempt: self.tried,
            round: best.map_or(0, |best| best.rounds),
            potential: best.map_or(0.0, |best| best.potential),
            violation: best.map_or(0.0, |best| crate::number::finite(best.violation)),
            nash_gap: best.and_then(|best| best.nash_gap),
        }
    }

    /// Each robot's current plan; empty before the first step.
    pub fn preview(&self) -> Vec<Preview> {
        match (&self.stage, &self.best) {
            (Stage::Playing(attempt), _) => attempt.preview(&self.problem),
            (_, Some((best, _))) => best.preview(&self.problem),
            (_, None) => Vec::new(),
        }
    }

    /// Where the time has gone so far.
    pub fn timings(&self) -> Timings {
        self.timings.clone()
    }

    /// The best plan so far, proved. Call it at any time to cancel the solve.
    pub fn finish(mut self) -> Plan {
        let stopped = matches!(self.stage, Stage::Guessing | Stage::Playing(_));
        let mut best = loop {
            match (
                std::mem::replace(&mut self.stage, Stage::Done),
                self.best.take(),
            ) {
                (Stage::Playing(attempt), best) => {
                    self.best = best;
                    self.conclude(*attempt);
                }
                (_, Some((best, _))) => break best,
                (_, None) => self.stage = Stage::Playing(Box::new(self.open())),
            }
        };
        if let Some(failure) = &mut best.proof.failure {
            failure.noise_fraction = self.noise_share;
            if stopped {
                failure.cure =
                    "The solve was stopped before it found a safe plan: give it more time.".into();
            }
        }
        best.into_plan(&self.problem, self.scenario, self.options)
    }
}
