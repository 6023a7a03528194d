//! Why there is no plan, or a goal is missed, and what would help.

mod blocked;
mod flight;
mod keen;
mod miss;
mod noise;
mod stopping;
mod trial;

pub(crate) use flight::is_wild;
pub(crate) use miss::explain_misses;
pub(crate) use stopping::cannot_stop;

use crate::game::{Monitor, Outcome};
use crate::plan::Failure;
use crate::problem::Problem;
use crate::search::Opening;
use crate::tuning::diagnosis::NOISE_SHARES;
use crate::{Mode, Options, Warning};

const MORE_TIME: &str =
    "The solve was stopped before it found a safe plan to the goals: give it more time.";

/// What is wrong with an outcome, if it is unsafe or absurd.
pub(crate) fn setback(problem: &Problem, outcome: &Outcome, monitor: Monitor) -> Option<Failure> {
    let mut failure = outcome.failure.clone();
    if let Some(flight) = flight::explain(problem, outcome) {
        return Some(Failure {
            at: failure.and_then(|it| it.at),
            ..flight
        });
    }
    if let Some(failure) = failure.as_mut().filter(|_| monitor.is_stopped()) {
        failure.cure = MORE_TIME.into();
    }
    failure
}

/// What is wrong when the solve was halted before it had any plan.
pub(crate) fn halted() -> Failure {
    Failure {
        message: "The robots have no paths yet.".into(),
        cure: MORE_TIME.into(),
        at: None,
        noise_fraction: None,
    }
}

/// For a plan whose automatic horizon was cut short.
pub(crate) fn cramped(problem: &Problem) -> Warning {
    let message = format!(
        "the robots need more steps, but there is memory for only {}. Use a longer dt, fewer robots or a larger machine.",
        problem.steps
    );
    Warning {
        field: "horizon".into(),
        message,
    }
}

pub(crate) fn as_warning(setback: &Failure) -> Warning {
    Warning {
        field: "agents".into(),
        message: format!("{} {}", setback.message, setback.cure),
    }
}

/// For a plan that takes the place of one with this `setback`. Each miss has a cure of its own.
pub(crate) fn stops_short(setback: &Failure) -> Warning {
    let cure = if setback.at.is_none() || setback.cure.contains("more time") {
        &*setback.cure
    } else {
        ""
    };
    let message = format!(
        "this plan stops short, since the best one to the goals failed. {} {cure}",
        setback.message
    );
    Warning {
        field: "agents".into(),
        message: message.trim_end().into(),
    }
}

/// A failure from this `opening`, with what trials add to it. A share of the noise may be known to be `borne`.
pub(crate) async fn explain_failure(
    problem: &Problem,
    mut failure: Failure,
    (opening, borne): (&Opening, Option<f64>),
    options: &Options,
    monitor: Monitor<'_>,
) -> Failure {
    if let Some(blocked) = (!problem.halt.is_overdue())
        .then(|| blocked::impossible_goal(problem))
        .flatten()
    {
        return Failure {
            at: failure.at,
            ..blocked
        };
    }
    if problem.mode != Mode::Nominal && !monitor.is_stopped() {
        failure.noise_fraction = match borne {
            Some(share) => NOISE_SHARES.into_iter().rfind(|&round| round <= share),
            None => noise::bearable_share(problem, opening, options, monitor).await,
        };
        if failure.noise_fraction.is_none() && !monitor.is_stopped() {
            failure.cure = noise::without_advice_on_noise(&failure.cure);
        }
    }
    failure
}
