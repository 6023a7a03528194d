//! Plays the game from one opening after another, until a plan is good.

use std::sync::Arc;

use super::{Interim, Monitor, Outcome, Phase, Stopwatch, Until, play};
use crate::Options;
use crate::problem::Problem;
use crate::search::{Opening, Openings};
use crate::tuning::departure::RETRY_WORK;
use crate::tuning::openings::MOST_WHEN_SAFE;
use crate::verdict::Cause;

/// One play of the game.
pub(crate) struct Attempt {
    /// With the horizon that the opening chose, if it was free to.
    pub problem: Arc<Problem>,
    pub opening: Opening,
    pub outcome: Outcome,
}

/// The best attempt, unless the solve is halted before one ends; and how many were given up before the last.
pub(crate) async fn best_attempt(
    mut openings: Openings,
    options: &Options,
    until: Until,
    mut monitor: Monitor<'_>,
) -> (Option<Attempt>, usize) {
    let (mut lone_misses, mut scheduled_work) = (Vec::new(), 0);
    let mut kept: Option<Attempt> = None;
    loop {
        let watch = Stopwatch::start();
        let Some((problem, opening)) = openings.next() else {
            return (kept, monitor.attempt);
        };
        monitor.spend(|timings| timings.guess += watch.elapsed());
        let Some(mut outcome) = play(&problem, &opening, options, until, monitor).await else {
            return (kept, monitor.attempt);
        };
        outcome.count_stuck(&problem, &mut lone_misses);

        scheduled_work += if opening.is_scheduled() {
            outcome.work
        } else {
            0
        };
        let misguided = !outcome.is_safe() && outcome.violation == 0.0;
        if !(misguided && openings.sharpen_guides(&opening)) && outcome.cause == Some(Cause::Tube) {
            openings.vary_controllers(&opening);
        }

        let best = kept
            .filter(|best| !outcome.beats(&best.outcome))
            .unwrap_or(Attempt {
                problem,
                opening,
                outcome,
            });
        let (problem, outcome) = (&*best.problem, &best.outcome);
        let enough = until == Until::Feasible
            || ((until == Until::Arrival || best.opening.amends()) && outcome.stuck == 0)
            || monitor.attempt + 1 >= MOST_WHEN_SAFE
            || (outcome.stuck == 0 && scheduled_work > RETRY_WORK);
        let will_do = outcome.is_good() || (outcome.is_safe() && enough);
        if will_do || outcome.cause == Some(Cause::Start) || openings.is_empty() {
            return (Some(best), monitor.attempt);
        }
        monitor.attempt += 1;
        if !monitor
            .proceed(&Interim {
                problem,
                outcome,
                phase: Phase::Guess,
            })
            .await
        {
            return (Some(best), monitor.attempt);
        }
        kept = Some(best);
    }
}
