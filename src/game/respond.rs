//! A round of iterative best response: the paper's Algorithm 1.
//!
//! A robot takes its best response only if that gains enough, or mends a broken row. A round in
//! which none does has therefore measured the Nash gap of the very plan that it leaves.

use super::player::{Player, Stance, groups, views};
use super::response::{Standard, best_response};
use crate::problem::Problem;
use crate::{Options, parallel};

/// How a round went.
pub(super) struct Round {
    /// The largest gain that a robot found.
    pub gap: f64,
    /// Whether every robot's optimiser converged.
    pub measured: bool,
    pub changed: bool,
}

/// Lets each robot respond once, taking `alpha` of the way.
pub(super) fn play(
    problem: &Problem,
    players: &mut [Player],
    stances: &mut [Stance],
    options: &Options,
    alpha: f64,
) -> Round {
    let mut round = Round {
        gap: 0.0,
        measured: true,
        changed: false,
    };
    let standard = Standard {
        worthwhile: 0.9 * options.tolerance,
        precision: 0.1 * options.tolerance,
        // Fast SLS converges slowly near its end.
        most_redesigns: (0.25 / options.tolerance.sqrt()).clamp(8.0, 100.0) as usize,
    };
    for group in groups(players) {
        let robots = views(problem, stances);
        let members: Vec<_> = players
            .iter()
            .filter(|player| group[player.index])
            .collect();
        let responses = parallel::map(members.len(), |k| {
            best_response(problem, members[k], &robots, standard)
        });
        for response in responses {
            round.gap = round.gap.max(response.gain);
            round.measured &= response.measured;
            let Some((mut player, tube)) = response.better else {
                continue;
            };
            let (index, stance) = (player.index, &mut stances[player.index]);
            stance.tube = tube;
            // A damped step between two safe plans need not be safe, so mending is never damped.
            if alpha < 1.0 && response.was_safe {
                player
                    .optimizer
                    .retreat(&problem.robots[index], &stance.path, alpha);
                stance.refresh(problem, &mut player, None);
            } else {
                stance.publish(problem, &player);
            }
            players[index] = player;
            round.changed = true;
        }
    }
    round
}
