//! From a safe schedule towards an equilibrium.
//!
//! Best responses alone would take many rounds to speed up a queue, since nobody may move until the
//! one ahead has. So all first negotiate under their own costs. A price on time keeps them pressing,
//! and rows slow to close; those are closed by having each keep to the path that it has reached.

use super::Monitor;
use super::fit::fill;
use super::negotiation::negotiate;
use super::player::{Player, Strategy};
use super::state::Game;
use crate::problem::Problem;
use crate::search::{self, Aim, Terms};
use crate::tuning::departure::{
    CLOSING_ROUNDS, FREE_ROUNDS, NEGOTIATING_SHARE, OVERFULL, ROUND_WORK, WORK,
};
use crate::{Options, parallel};

/// The game's rows hold before and after.
pub(super) async fn leave_schedule(game: &mut Game<'_>, options: &Options, monitor: Monitor<'_>) {
    game.budget = WORK * options.max_rounds;
    let allowed = (NEGOTIATING_SHARE * game.budget as f64) as usize;
    let affordable = (allowed.saturating_sub(game.work) / (ROUND_WORK * game.work_of_a_step()))
        .saturating_sub(CLOSING_ROUNDS);
    let (scheduled, potential) = (game.players.clone(), game.potential());

    own_costs(game);
    game.players.iter_mut().for_each(remember);
    let most_rounds = affordable.min(FREE_ROUNDS);
    let mut agreed = negotiate(
        game,
        Terms {
            aim: Aim::Optimum { most_rounds },
            ..Terms::SCHEDULED
        },
        options,
        monitor,
    )
    .await;
    if !agreed && !monitor.is_stopped() {
        keep_to_paths(game);
        agreed = negotiate(
            game,
            Terms {
                aim: Aim::Closure,
                ..Terms::SCHEDULED
            },
            options,
            monitor,
        )
        .await;
    }
    game.players
        .iter_mut()
        .for_each(|player| player.fallback = None);
    if !agreed || game.potential() > potential {
        game.restore(scheduled);
    }
    if game.players.iter().any(|player| player.tracking.is_some()) {
        own_costs(game);
    }
}

/// The optimiser cannot see how a path shapes its tube. If the tube has outgrown a limit, the robot
/// goes back to its last path and keeps to that, before it pushes everyone else aside.
pub(super) fn guard(problem: &Problem, player: &mut Player, strategy: &mut Strategy) {
    let Some(fallback) = player.fallback.take() else {
        return;
    };
    let robot = &problem.robots[player.index];
    if fill(robot, &strategy.guide) > OVERFULL {
        // Gains that were made for another path may be all that is wrong.
        strategy.refresh(problem, player, Some(0.0));
    }
    if fill(robot, &strategy.guide) <= OVERFULL {
        return remember(player);
    }
    (player.optimizer, player.synthesis) = *fallback;
    strategy.refresh(problem, player, None);
    player.tracking = Some(search::tracking_cost(robot, player.optimizer.path()));
    let (optimizer, task) = player.alone(problem, &strategy.guide);
    optimizer.calibrate(task);
    remember(player);
}

fn remember(player: &mut Player) {
    player.fallback = Some(Box::new((
        player.optimizer.clone(),
        player.synthesis.clone(),
    )));
}

fn own_costs(game: &mut Game) {
    game.players
        .iter_mut()
        .for_each(|player| player.tracking = None);
    calibrate(game);
}

fn keep_to_paths(game: &mut Game) {
    for (player, robot) in game.players.iter_mut().zip(&game.problem.robots) {
        player.tracking = Some(search::tracking_cost(robot, player.optimizer.path()));
    }
    calibrate(game);
}

fn calibrate(game: &mut Game) {
    let mut pairs: Vec<_> = game.players.iter_mut().zip(&game.strategies).collect();
    parallel::map_mut(&mut pairs, |(player, strategy)| {
        let (optimizer, task) = player.alone(game.problem, &strategy.guide);
        optimizer.calibrate(task);
    });
}
