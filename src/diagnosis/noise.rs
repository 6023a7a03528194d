//! When there is no plan: at what share of the noise is there one?

use crate::game::{self, Monitor, Until};
use crate::problem::Problem;
use crate::search::Opening;
use crate::tuning::diagnosis::NOISE_SHARES;
use crate::verdict::LESS_NOISE;
use crate::{Mode, Options};

/// The largest share at which a plan is found, by bisection.
pub(super) async fn bearable_share(
    problem: &Problem,
    opening: &Opening,
    options: &Options,
    monitor: Monitor<'_>,
) -> Option<f64> {
    let (mut quieter, mut open) = (problem.clone(), 0..NOISE_SHARES.len());
    while !open.is_empty() && !monitor.is_stopped() {
        // No noise at all comes first: if that fails too, nothing else need be tried.
        let index = if open.start == 0 {
            0
        } else {
            open.start.midpoint(open.end)
        };
        quieter.noise_scale = NOISE_SHARES[index];
        quieter.mode = if index == 0 {
            Mode::Nominal
        } else {
            problem.mode
        };
        match game::play(&quieter, opening, options, Until::Feasible, monitor)
            .await
            .map(|it| it.is_safe())
        {
            None => break,
            Some(true) => open.start = index + 1,
            Some(false) => open.end = index,
        }
    }
    open.start.checked_sub(1).map(|index| NOISE_SHARES[index])
}

/// A cure whose last choice, of less noise, is left out: no plan was found without any.
pub(super) fn without_advice_on_noise(cure: &str) -> String {
    let rest = cure
        .strip_suffix(LESS_NOISE)
        .map_or(cure.to_owned(), |rest| format!("{rest}."));
    format!("{rest} No plan was found without noise either.")
}
