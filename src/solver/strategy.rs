//! The only place that plays the game. A play that fails has a typed [`Failure`], for which the table
//! of [`Failure::remedies`] says what to play next, until one is good or the [`Budget`] is spent.
//! Stopping short and diagnosis come after that, from the same budget.

use std::sync::Arc;

use super::budget::Budget;
use super::retuning::Retuning;
use super::standstill;
use crate::diagnosis::{self, Trials};
use crate::game::{self, Interim, Monitor, Outcome, Phase, Stopwatch, Until};
use crate::layers::Layer;
use crate::problem::{Problem, Robot};
use crate::search::{Opening, Openings};
use crate::tuning::strategy::{MOST_PLAYS, MOST_WHEN_SAFE, SEEKING_PLAYS};
use crate::verdict::Cause;
use crate::{Options, Termination};

/// What is wrong with a play.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    /// A constraint is broken at the start.
    BadStart,
    /// The robots gain without bound by fleeing each other.
    Flight,
    /// A tube is too wide for any path.
    WideTube,
    /// A tube is too wide on paths that were taken over from an earlier plan.
    StalePaths,
    /// The tube of a robot that stands leaves no way, or keeps a robot from its goal.
    StandingTube,
    /// The robots found no way past each other or the obstacles.
    Conflict,
    /// It is safe, but a robot ends far from a goal that it reaches alone, or its best responses stall.
    Stuck,
    /// It is good, but its schedule may hold the robots in a dear equilibrium.
    Provisional,
    /// It is safe under only a share of the noise.
    TooQuiet,
}

/// How the next play differs from the last.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Remedy {
    /// It has the next opening.
    Reopen,
    /// Standing robots sway, where that makes room.
    Sway,
    /// It has other feedback weights, and perhaps another share of the noise.
    Retune,
}

impl Failure {
    /// The first that has anything left to try is taken.
    fn remedies(self) -> &'static [Remedy] {
        use Remedy::{Reopen, Retune, Sway};
        match self {
            Self::BadStart | Self::Flight => &[],
            Self::WideTube => &[Retune, Reopen],
            Self::StandingTube => &[Sway, Reopen, Retune],
            Self::Conflict | Self::StalePaths => &[Reopen, Retune],
            Self::Stuck | Self::Provisional => &[Reopen],
            Self::TooQuiet => &[Retune],
        }
    }

    fn of(attempt: &Attempt) -> Option<Self> {
        let (problem, opening, outcome) = (&attempt.problem, &attempt.opening, &attempt.outcome);
        let is_scheduled = opening.is_scheduled();
        let may_sway = outcome.standing_in_the_way && !opening.sways_for_room;
        // No tube is thin enough for a path that leads into a singularity, so a schedule is tried first.
        let mut faults = outcome.proof.tubes.iter().flat_map(|it| &it.fault);
        let is_singular = faults.any(|it| it.singularity.is_some());
        let blames_path = if is_scheduled { may_sway } else { is_singular };
        let is_stale = !opening.warm.is_cold() && !problem.retuned;
        Some(match outcome.cause {
            Some(Cause::Start) => Self::BadStart,
            _ if diagnosis::is_flight(problem, outcome) => Self::Flight,
            None if problem.noise_scale < 1.0 => Self::TooQuiet,
            Some(Cause::Tube) if is_stale => Self::StalePaths,
            Some(Cause::Tube) if !blames_path => Self::WideTube,
            _ if may_sway => Self::StandingTube,
            Some(_) => Self::Conflict,
            None if attempt.is_stuck() => Self::Stuck,
            None if opening.is_provisional && outcome.nash_gap.is_some() => Self::Provisional,
            None => return None,
        })
    }
}

/// Why the game is played.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    /// It is the solve's first play.
    First,
    /// The play before it failed.
    Remedy(Failure, Remedy),
    /// No plan to the goals is safe.
    StopShort,
    /// To find out why.
    Diagnosis,
}

/// A play that stops short need only be safe.
const STOP_SHORT: (Reason, Until) = (Reason::StopShort, Until::Feasible);

/// The record of one play.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Play {
    /// Why it was played.
    pub reason: Reason,
    /// With that of finding its opening.
    pub work: u64,
    /// Whether its plan was proved, for the problem that it was given.
    pub safe: bool,
    /// How it ended.
    pub termination: Termination,
}

/// One play that sought a plan to the goals.
pub(crate) struct Attempt {
    /// With the horizon that the opening chose, and the weights that a remedy did.
    pub problem: Arc<Problem>,
    pub opening: Opening,
    pub outcome: Outcome,
    /// Robots that end far from a goal which they would have come close to alone.
    stuck: usize,
}

impl Attempt {
    pub fn shown(&self, phase: Phase) -> Interim<'_> {
        Interim {
            problem: &self.problem,
            outcome: &self.outcome,
            phase,
        }
    }

    /// See [`Failure::Stuck`].
    fn is_stuck(&self) -> bool {
        let (problem, outcome) = (&self.problem, &self.outcome);
        let stalls = outcome.termination == Termination::Stalled;
        self.stuck > 0
            || match self.opening.is_scheduled() {
                true => stalls && !outcome.arrives(problem),
                false => stalls || strays_from_waypoints(problem, outcome),
            }
    }

    fn beats(&self, other: &Self) -> bool {
        let faults = |it: &Self| {
            (
                it.stuck,
                !it.outcome.arrives(&it.problem),
                it.outcome.potential,
            )
        };
        match (self.outcome.is_safe(), other.outcome.is_safe()) {
            (true, true) => faults(self) < faults(other),
            // A failure is told of the weights that the user gave.
            (false, false) => {
                !self.problem.retuned && self.outcome.violation < other.outcome.violation
            }
            (safe, _) => safe,
        }
    }
}

/// What is left to try.
struct Remedies {
    openings: Openings,
    retuning: Retuning,
    sways_for_room: bool,
}

impl Remedies {
    /// The play that a `remedy` makes of the `last`, if it has one left.
    fn apply(
        &mut self,
        remedy: Remedy,
        last: &Attempt,
        has_safe_plan: bool,
    ) -> Option<(Arc<Problem>, Opening)> {
        let layers = last.problem.layers;
        let (problem, mut opening) = match remedy {
            Remedy::Reopen if layers.has(Layer::Reopening) => self
                .retuning
                .openings()
                .unwrap_or(&mut self.openings)
                .next()?,
            // Until a schedule has failed, another order of passing may do with all standing still.
            Remedy::Sway if last.opening.is_scheduled() => {
                self.sways_for_room = true;
                (last.problem.clone(), last.opening.clone())
            }
            // Other weights are a last resort, since they are not what the user asked for.
            Remedy::Retune if layers.has(Layer::Retuning) && !has_safe_plan => {
                self.retuning.advance(last)?.next()?
            }
            _ => return None,
        };
        opening.sways_for_room = self.sways_for_room;
        Some((problem, opening))
    }
}

/// What came of seeking a plan to the goals.
pub(crate) struct Found {
    pub best: Attempt,
    /// The largest share of the noise under which a play was safe, if one with less than all was.
    pub borne: Option<f64>,
    /// Whether the plays without noise were all made, and failed.
    pub fails_without_noise: bool,
    /// The problem with the last weights that were found, if any were.
    pub retuned: Option<Arc<Problem>>,
}

/// All the plays of one solve.
pub(crate) struct Strategy {
    options: Options,
    budget: Budget,
    pub plays: Vec<Play>,
}

impl Strategy {
    pub fn new(problem: &Problem, options: &Options) -> Self {
        Self {
            options: options.clone(),
            budget: Budget::new(problem, options),
            plays: Vec::new(),
        }
    }

    /// The best plan to the goals, safe or not. `None` if the solve is halted before a play ends. The
    /// `monitor` counts the plays that are given up.
    pub async fn seek(
        &mut self,
        mut openings: Openings,
        until: Until,
        monitor: &mut Monitor<'_>,
    ) -> Option<Found> {
        let (mut watch, mut next) = (
            Stopwatch::start(),
            openings.next().map(|it| (Reason::First, it)),
        );
        let retuning = Retuning::new();
        let mut remedies = Remedies {
            openings,
            retuning,
            sways_for_room: false,
        };
        let (mut best, mut lone_misses, mut when_safe) = (None::<Attempt>, Vec::new(), 0);
        while let Some((reason, (problem, opening))) = next.take() {
            monitor.spend(|timings| timings.guess += watch.elapsed());
            let is_real = problem.noise_scale == 1.0;
            let shown = best
                .as_ref()
                .filter(|_| !is_real)
                .map(|it| it.shown(Phase::Guess));
            let watching = shown.as_ref().map_or(*monitor, |it| monitor.showing(it));
            if !problem.retuned {
                self.budget.allow_for(&problem);
            }
            let until = if is_real { until } else { Until::Feasible };
            let Some(outcome) = self
                .play(&problem, &opening, (reason, until), watching)
                .await
            else {
                break;
            };
            let stuck = count_stuck(&problem, &outcome, &mut lone_misses);
            let last = Attempt {
                problem,
                opening,
                outcome,
                stuck,
            };
            remedies.retuning.note(&last);

            let is_best = is_real && best.as_ref().is_none_or(|best| last.beats(best));
            let holder = best.as_ref().filter(|_| !is_best).unwrap_or(&last);
            let (is_safe, failure) = (
                holder.outcome.is_safe() && holder.problem.noise_scale == 1.0,
                Failure::of(&last),
            );
            when_safe += usize::from(is_safe);
            let is_good = !is_best
                && is_real
                && Failure::of(holder).is_none_or(|it| it == Failure::Provisional);
            let will_do = is_good || when_safe >= MOST_WHEN_SAFE;
            if let Some(failure) = failure.filter(|_| !will_do && self.may_seek()) {
                monitor.attempt += 1;
                if monitor.proceed(&holder.shown(Phase::Guess)).await {
                    watch = Stopwatch::start();
                    let mut apply = |remedy| remedies.apply(remedy, &last, is_safe);
                    next = failure
                        .remedies()
                        .iter()
                        .find_map(|&it| Some((Reason::Remedy(failure, it), apply(it)?)));
                }
                monitor.attempt -= usize::from(next.is_none());
            }
            if is_best {
                best = Some(last);
            }
        }
        let mut best = best?;
        if !best.outcome.is_safe() {
            best.outcome.termination = match () {
                () if monitor.is_stopped() => Termination::TimeLimit,
                () if !self.may_seek() => Termination::Budget,
                () => Termination::Stalled,
            };
        }
        Some(remedies.retuning.report(best))
    }

    fn may_seek(&self) -> bool {
        self.plays.len() < SEEKING_PLAYS && self.budget.has_work_left(true)
    }

    fn may_diagnose(&self, monitor: Monitor) -> bool {
        self.plays.len() < MOST_PLAYS && self.budget.has_work_left(false) && !monitor.is_stopped()
    }

    /// A safe outcome, if all robots can brake and wait. Where it is also safe for only those in the
    /// `failed` one's conflict to hold back, the others go on.
    pub async fn stop_short(
        &mut self,
        found: &Found,
        monitor: Monitor<'_>,
    ) -> Option<(Arc<Problem>, Outcome)> {
        let mut problem = &found.best.problem;
        if standstill::must_travel(problem) || found.best.outcome.cause == Some(Cause::Start) {
            return None;
        }
        self.budget.keep_reserve();
        let mut standing = standstill::braked(problem);
        if !standing.is_safe() {
            // They may need other weights, to swerve as they brake, or to sway as they stand.
            problem = found.retuned.as_ref().unwrap_or(problem);
            let (braking, opening) = standstill::game_of_braking(problem);
            standing = standstill::proved_for(
                problem,
                self.play(&braking, &opening, STOP_SHORT, monitor).await?,
            )?;
        }
        let nearer = standstill::nearer_goals(problem, &found.best.outcome)
            .filter(|_| self.may_diagnose(monitor));
        if let Some((nearer, opening)) = nearer.and_then(|it| Openings::new(it.into()).next()) {
            let played = self.play(&nearer, &opening, STOP_SHORT, monitor).await;
            standing = played
                .and_then(|it| standstill::proved_for(problem, it))
                .unwrap_or(standing);
        }
        Some((problem.clone(), standing))
    }

    /// Braking, for a solve that was halted with no safe plan. It is unsafe only if swaying is too.
    pub async fn stop_now(&mut self, problem: &Problem, monitor: Monitor<'_>) -> Outcome {
        let braked = standstill::braked(problem);
        if braked.is_safe() {
            return braked;
        }
        let (braking, opening) = standstill::game_of_braking(problem);
        let played = self.play(&braking, &opening, STOP_SHORT, monitor).await;
        played
            .and_then(|it| standstill::proved_for(problem, it))
            .unwrap_or(braked)
    }

    /// `None` if the solve is halted before it ends.
    pub async fn play(
        &mut self,
        problem: &Problem,
        opening: &Opening,
        (reason, until): (Reason, Until),
        monitor: Monitor<'_>,
    ) -> Option<Outcome> {
        let allotment = match reason {
            Reason::First => self.budget.allot_first(until),
            Reason::Remedy(..) => self.budget.allot(until, true),
            Reason::StopShort | Reason::Diagnosis => self.budget.allot(until, false),
        };
        let outcome = game::play(problem, opening, &self.options, allotment, monitor).await;
        let ended = outcome.as_ref().map(|it| (it.is_safe(), it.termination));
        self.record(reason, ended.unwrap_or((false, Termination::TimeLimit)));
        outcome
    }

    fn record(&mut self, reason: Reason, (safe, termination): (bool, Termination)) {
        let work = self.budget.spent() - self.plays.iter().map(|it| it.work).sum::<u64>();
        if reason == Reason::First {
            self.budget.allow_for_first_play(work);
        }
        self.plays.push(Play {
            reason,
            work,
            safe,
            termination,
        });
    }
}

impl Trials for Strategy {
    async fn play_each(
        &mut self,
        problems: Vec<Problem>,
        until: Until,
        monitor: Monitor<'_>,
    ) -> Vec<Option<Outcome>> {
        let mut outcomes = Vec::new();
        if self.plays.iter().all(|it| it.reason != Reason::Diagnosis) {
            self.budget.keep_reserve();
        }
        for problem in problems {
            let opened = self
                .may_diagnose(monitor)
                .then(|| Openings::new(problem.into()).next());
            let Some((problem, opening)) = opened.flatten() else {
                break;
            };
            let allotment = self.budget.allot(until, false);
            let outcome = game::play(&problem, &opening, &self.options, allotment, monitor).await;
            // One that was cut short shows nothing.
            let is_whole = |it: &Outcome| it.is_safe() || it.termination == Termination::Stalled;
            outcomes.push(outcome.filter(|it| is_whole(it) && !monitor.is_stopped()));
        }
        if let Some(last) = outcomes.last() {
            let safe = outcomes
                .iter()
                .all(|it| it.as_ref().is_some_and(Outcome::is_safe));
            self.record(
                Reason::Diagnosis,
                (
                    safe,
                    last.as_ref()
                        .map_or(Termination::Budget, |it| it.termination),
                ),
            );
        }
        outcomes
    }
}

/// Counts by the first `lone_misses` that were found, and adds those of this `outcome`.
fn count_stuck(problem: &Problem, outcome: &Outcome, lone_misses: &mut Vec<Option<f64>>) -> usize {
    lone_misses.resize(problem.robots.len(), None);
    for (known, miss) in lone_misses.iter_mut().zip(&outcome.lone_misses) {
        *known = known.or(*miss);
    }
    let stuck = |robot: &&Robot| {
        let miss = robot.goal_miss(outcome.policies[robot.index].path.state(problem.steps));
        let far = |(miss, lone): (f64, f64)| miss > 2.0 * lone + robot.homing_distance();
        !problem.is_linked(robot.index) && miss.zip(lone_misses[robot.index]).is_some_and(far)
    };
    problem.robots.iter().filter(stuck).count()
}

/// Whether a robot passes far from a waypoint.
fn strays_from_waypoints(problem: &Problem, outcome: &Outcome) -> bool {
    let strays = |robot: &Robot| {
        let misses = robot.misses(&outcome.policies[robot.index].path);
        misses.iter().any(|it| {
            it.waypoint.is_some() && it.state.is_none() && it.size > 2.0 * robot.homing_distance()
        })
    };
    problem.robots.iter().any(strays)
}
