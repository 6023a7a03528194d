//! One play of the game, from a first guess to a proof.

mod attempts;
mod best_response;
mod departure;
mod fit;
mod iteration;
mod monitor;
mod negotiation;
mod outcome;
mod penalty_schedule;
mod player;
mod progress;
mod routes;
mod state;

pub(crate) use attempts::{Attempt, best_attempt};
pub(crate) use monitor::{Monitor, Stepper, Watched, unwatched};
pub(crate) use outcome::{Interim, Outcome};
pub(crate) use progress::Stopwatch;
pub use progress::{Phase, Preview, Progress, Timings};

pub(crate) use routes::gains_by_other_routes;

use state::Game;

use crate::Options;
use crate::problem::Problem;
use crate::search::{self, Opening};
use crate::tuning::openings::FINISHING;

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

/// The whole algorithm. Each `await` is a pause between two rounds, where it may be stopped.
/// `None` if it is halted in the middle of one, with no safe plan yet.
pub(crate) async fn play(
    problem: &Problem,
    opening: &Opening,
    options: &Options,
    until: Until,
    monitor: Monitor<'_>,
) -> Option<Outcome> {
    keep_time_to_finish(problem);

    // Search: which way each robot goes, and who goes first.
    let watch = Stopwatch::start();
    let mut game = Game::new(
        problem,
        search::first_guesses(problem, opening)?,
        opening.settings,
    );
    let tubes_fit = fit::thin_tubes(&mut game, opening.retune);
    monitor.spend(|timings| timings.guess += watch.elapsed());

    // Negotiate: penalties on the shared constraints rise until all of them hold.
    let agreed =
        tubes_fit && negotiation::negotiate(&mut game, opening.terms, options, monitor).await;

    if !agreed && problem.halt.is_overdue() {
        return None;
    }
    game.feasible = agreed;

    // Robots on a schedule have so far only kept to it. Now that it is safe, their own costs count.
    if agreed && opening.is_scheduled() && until != Until::Arrival {
        departure::leave_schedule(&mut game, options, monitor).await;
    }

    // Algorithm 1: the robots take best responses until none can gain.
    if agreed && until == Until::Equilibrium {
        iteration::iterate_best_responses(&mut game, options, monitor).await;
    }

    // Prove: only the certificate sets the status.
    let watch = Stopwatch::start();
    let outcome = game.prove(options);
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
