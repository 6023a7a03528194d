//! Plays the game from one opening after another, until a plan is good.

use crate::game::{self, Interim, Monitor, Outcome, Phase, Until};
use crate::problem::Problem;
use crate::search::{Opening, Openings};
use crate::tuning::openings::MOST_WHEN_SAFE;
use crate::verdict::Cause;
use crate::{Options, diagnosis};

pub(super) struct Best {
    pub outcome: Outcome,
    /// How many openings were given up before the last.
    pub attempts: usize,
}

pub(super) async fn best_outcome(
    problem: &Problem,
    mut openings: Openings,
    options: &Options,
    mut monitor: Monitor<'_>,
) -> Best {
    let mut lone_misses = vec![None; problem.robots.len()];
    let mut kept: Option<(Outcome, Opening)> = None;
    let (mut outcome, opening) = loop {
        let opening = openings.next().unwrap_or(Opening::DIRECT);
        let mut outcome = game::play(problem, &opening, options, Until::Equilibrium, monitor).await;
        outcome.count_stuck(problem, &mut lone_misses);

        let misguided = !outcome.is_safe() && outcome.violation == 0.0;
        if !(misguided && openings.sharpen_guides(&opening)) && outcome.cause == Some(Cause::Tube) {
            openings.vary_controllers(&opening);
        }

        let (best, opening) = kept
            .filter(|(best, _)| !outcome.beats(best))
            .unwrap_or((outcome, opening));
        let will_do = best.is_good() || (best.is_safe() && monitor.attempt + 1 >= MOST_WHEN_SAFE);
        if will_do || best.cause == Some(Cause::Start) || openings.is_empty() {
            break (best, opening);
        }
        monitor.attempt += 1;
        if !monitor
            .proceed(&Interim {
                problem,
                outcome: &best,
                phase: Phase::Guess,
            })
            .await
        {
            break (best, opening);
        }
        kept = Some((best, opening));
    };
    outcome.failure =
        diagnosis::explain_failure(problem, &outcome, &opening, options, monitor).await;
    Best {
        outcome,
        attempts: monitor.attempt,
    }
}
