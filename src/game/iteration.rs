//! Iterative best response: the paper's Algorithm 1.
//!
//! A robot takes its best response only if that gains enough, or mends a broken row. A round in
//! which none does has therefore measured the Nash gap of the very plan that it leaves.

use super::best_response::{Accuracy, best_response};
use super::player::groups;
use super::state::{Game, NashGap, views};
use super::{Monitor, Phase, Stopwatch};
use crate::{Options, parallel};

pub(super) async fn iterate_best_responses(
    game: &mut Game<'_>,
    options: &Options,
    monitor: Monitor<'_>,
) {
    (game.phase, game.agreed) = (Phase::Respond, game.policies());
    while game.response_rounds < options.max_rounds && monitor.proceed(game).await {
        let watch = Stopwatch::start();
        game.rounds += 1;
        game.response_rounds += 1;
        // As in the paper, the last round is not damped.
        let last = game.response_rounds == options.max_rounds;
        let round = play_round(
            game,
            Accuracy::for_gap(options.tolerance),
            if last { 1.0 } else { options.alpha },
        );
        game.gap = Some(NashGap {
            size: round.gap,
            current: round.measured && !round.changed,
        });
        monitor.spend(|timings| timings.responses += watch.elapsed());
        trace!(
            "respond {} gap {:.5} measured {} pot {:.3}",
            game.rounds,
            round.gap,
            round.measured,
            game.potential()
        );
        if !round.changed {
            break;
        }
    }
}

/// How a round went.
struct Round {
    /// The largest gain that a robot found.
    gap: f64,
    /// Whether every robot's optimiser converged.
    measured: bool,
    changed: bool,
}

/// Lets each robot respond once, taking `alpha` of the way.
fn play_round(game: &mut Game, accuracy: Accuracy, alpha: f64) -> Round {
    let (problem, players, strategies) = (game.problem, &mut game.players, &mut game.strategies);
    let mut round = Round {
        gap: 0.0,
        measured: true,
        changed: false,
    };
    for group in groups(players) {
        let robots = views(problem, strategies);
        let members: Vec<_> = players
            .iter()
            .filter(|player| group[player.index])
            .collect();
        let responses = parallel::map(members.len(), |k| {
            best_response(problem, members[k], &robots, accuracy)
        });
        for response in responses {
            round.gap = round.gap.max(response.gain);
            round.measured &= response.measured;
            let Some((mut player, guide)) = response.better else {
                continue;
            };
            let (index, strategy) = (player.index, &mut strategies[player.index]);
            strategy.guide = guide;
            // A damped step between two safe plans need not be safe, so mending is never damped.
            if alpha < 1.0 && response.was_safe {
                player
                    .optimizer
                    .retreat(&problem.robots[index], &strategy.path, alpha);
                strategy.refresh(problem, &mut player, None);
            } else {
                strategy.publish(problem, &player);
            }
            players[index] = player;
            round.changed = true;
        }
    }
    round
}
