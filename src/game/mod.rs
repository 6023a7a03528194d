//! One play of the game, from a first guess to a proof.

mod best_response;
mod departure;
mod fit;
mod iteration;
mod monitor;
mod multipliers;
mod negotiation;
mod outcome;
mod penalty_schedule;
mod player;
mod progress;
mod routes;
mod state;
mod sway;
#[cfg(test)]
mod tests;

pub(crate) use monitor::{Monitor, Stepper, Watched, unwatched};
pub(crate) use multipliers::multipliers;
pub(crate) use outcome::{Interim, Outcome};
pub(crate) use progress::Stopwatch;
pub use progress::{Phase, Preview, Progress, Timings};

pub(crate) use routes::gains_by_other_routes;

use state::Game;

use crate::layers::Layer;
use crate::problem::Problem;
use crate::search::{self, Opening};
use crate::tuning::strategy::FINISHING;
use crate::{Options, Termination};

/// How far a game is played.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Until {
    /// Every constraint holds.
    Feasible,
    /// And the robots arrive, on whatever schedule they were given.
    Arrival,
    /// And no robot gains by changing its plan.
    Equilibrium,
}

/// How far a game may be played.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Allotment {
    pub until: Until,
    /// The readings of the meter at which it stops seeking a safe plan, and stops closing or improving one.
    pub to_seek: u64,
    pub to_improve: u64,
    /// The most work that improving may take.
    pub most_improvement: u64,
}

/// The whole algorithm. Each `await` is a pause between two rounds, where it may be stopped.
/// `None` if it is halted in the middle of one, with no safe plan yet.
pub(crate) async fn play(
    problem: &Problem,
    opening: &Opening,
    options: &Options,
    allotment: Allotment,
    monitor: Monitor<'_>,
) -> Option<Outcome> {
    keep_time_to_finish(problem);

    // Search: which way each robot goes, and who goes first.
    let watch = Stopwatch::start();
    let mut game = Game::new(problem, search::first_guesses(problem, opening)?);
    (game.most_work, game.most_work_to_close) = (allotment.to_seek, allotment.to_improve);
    let tubes_fit = fit::tubes_fit(&mut game, opening);
    monitor.spend(|timings| timings.guess += watch.elapsed());

    // Negotiate: penalties on the shared constraints rise until all of them hold.
    game.feasible =
        tubes_fit && negotiation::negotiate(&mut game, opening.terms, options, monitor).await;
    if !game.feasible && problem.halt.is_overdue() {
        return None;
    }
    let mut termination = match game.feasible || game.work_left() == 0 {
        true => Termination::Budget,
        false => Termination::Stalled,
    };
    game.most_work = (allotment.to_improve).min(problem.meter.read() + allotment.most_improvement);

    // Robots on a schedule have so far only kept to it. Now that it is safe, their own costs count.
    if game.feasible && opening.is_scheduled() && allotment.until != Until::Arrival {
        departure::leave_schedule(
            &mut game,
            problem.layers.has(Layer::Departure),
            options,
            monitor,
        )
        .await;
    }

    // Algorithm 1: the robots take best responses until none can gain.
    if game.feasible && allotment.until == Until::Equilibrium {
        termination = iteration::iterate_best_responses(&mut game, options, monitor).await;
    }
    if termination != Termination::Converged && monitor.is_stopped() {
        termination = Termination::TimeLimit;
    }

    // Prove: only the certificate sets the status.
    let watch = Stopwatch::start();
    let outcome = game.prove(termination);
    monitor.spend(|timings| timings.certificate += watch.elapsed());
    Some(outcome)
}

/// Brings a time limit forward by what it takes to prove and write a plan of this size.
pub(crate) fn keep_time_to_finish(problem: &Problem) {
    let entries = problem
        .robots
        .iter()
        .map(|it| it.system.n * it.system.width());
    problem
        .halt
        .reserve(FINISHING * (entries.sum::<usize>() * problem.steps) as f64);
}
