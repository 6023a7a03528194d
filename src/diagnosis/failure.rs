//! Why no plan to the goals is safe, and at what share of the noise one is.

use super::{Trials, blocked, flight};
use crate::game::{Monitor, Outcome, Until};
use crate::plan::Failure;
use crate::problem::Problem;
use crate::tuning::diagnosis::NOISE_SHARES;
use crate::verdict::LESS_NOISE;
use crate::{Mode, Warning};

/// What is wrong with the best plan to the goals.
#[derive(Debug, Clone)]
pub(crate) enum Setback {
    /// Its proof fails.
    Unsafe(Failure),
    /// The robots flee each other, whether or not that is safe.
    Flight(Failure),
    /// The solve was halted before it had a safe one.
    Halted,
}

impl Setback {
    pub fn of(problem: &Problem, outcome: &Outcome) -> Option<Self> {
        let failure = outcome.failure.clone();
        match flight::explain(problem, outcome) {
            Some(flight) => Some(Self::Flight(Failure {
                at: failure.and_then(|it| it.at),
                ..flight
            })),
            None => failure.map(Self::Unsafe),
        }
    }

    pub fn failure(&self) -> Failure {
        match self {
            Self::Unsafe(failure) | Self::Flight(failure) => failure.clone(),
            Self::Halted => Failure::new(
                "The robots have no safe paths yet.".into(),
                "The solve was stopped before it found a safe plan to the goals: give it more time.",
                None,
            ),
        }
    }

    pub fn as_warning(&self) -> Warning {
        let Failure { message, cure, .. } = self.failure();
        Warning::new("agents", format!("{message} {cure}"))
    }

    /// For a plan that takes its place. Where a constraint failed, each miss has a cure of its own.
    pub fn stops_short(&self) -> Warning {
        let Failure {
            message, cure, at, ..
        } = self.failure();
        let cure = at.map_or(cure, |_| String::new());
        let message = format!(
            "this plan stops short, since the best one to the goals failed. {message} {cure}"
        );
        Warning::new("agents", message.trim_end())
    }
}

/// A `failure`, with what trials add to it. A share of the noise may be known to be `borne`, or even
/// none to be too much.
pub(crate) async fn explain_failure(
    problem: &Problem,
    mut failure: Failure,
    (mut borne, mut fails_without_noise): (Option<f64>, bool),
    trials: &mut impl Trials,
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
    if problem.mode == Mode::Nominal {
        return failure;
    }
    let mut bears = async |share: f64| {
        let mode = if share == 0.0 {
            Mode::Nominal
        } else {
            problem.mode
        };
        let quieter = Problem {
            mode,
            noise_scale: share,
            ..problem.clone().with_fixed_horizon()
        };
        let outcome = trials
            .play_each(vec![quieter], Until::Feasible, monitor)
            .await
            .pop()?;
        outcome.map(|it| it.is_safe())
    };
    if borne.is_none() && !fails_without_noise {
        let is_borne = bears(0.0).await;
        (borne, fails_without_noise) = (
            is_borne.filter(|&it| it).map(|_| 0.0),
            is_borne == Some(false),
        );
    }
    if fails_without_noise {
        let rest = failure
            .cure
            .strip_suffix(LESS_NOISE)
            .map(|rest| format!("{rest}."));
        failure.cure = format!(
            "{} No plan was found without noise either.",
            rest.unwrap_or(failure.cure)
        );
    }
    let Some(borne) = borne else { return failure };
    // Other weights bore more than the user's own can, so above a share that they bore nothing is tried.
    let known = NOISE_SHARES.partition_point(|&share| share <= borne);
    let mut open = known..if known > 0 { known } else { NOISE_SHARES.len() };
    while !open.is_empty() {
        let index = open.start.midpoint(open.end - 1);
        match bears(NOISE_SHARES[index]).await {
            Some(true) => open.start = index + 1,
            Some(false) => open.end = index,
            None => break,
        }
    }
    // Zero says that the least share failed too.
    let least = open.is_empty().then_some(0.0);
    failure.noise_fraction = open
        .start
        .checked_sub(1)
        .map(|index| NOISE_SHARES[index])
        .or(least);
    failure
}
