//! Why there is no plan, and what would help.

mod flight;
mod noise;

use crate::game::{Interim, Monitor, Outcome, Phase};
use crate::plan::Failure;
use crate::problem::Problem;
use crate::search::Opening;
use crate::{Mode, Options};

/// The failure of an outcome from this `opening`, with what trials add to it. `None` if it is safe.
pub(crate) async fn explain_failure(
    problem: &Problem,
    outcome: &Outcome,
    opening: &Opening,
    options: &Options,
    monitor: Monitor<'_>,
) -> Option<Failure> {
    let mut failure = outcome.failure.clone()?;
    if let Some(flight) = flight::explain(problem, outcome) {
        return Some(Failure {
            at: failure.at,
            ..flight
        });
    }
    if monitor.is_stopped() {
        failure.cure =
            "The solve was stopped before it found a safe plan: give it more time.".into();
    } else if problem.mode != Mode::Nominal {
        let shown = Interim {
            problem,
            outcome,
            phase: Phase::Diagnose,
        };
        let monitor = monitor.showing(&shown);
        failure.noise_fraction = noise::bearable_share(problem, opening, options, monitor).await;
    }
    Some(failure)
}
