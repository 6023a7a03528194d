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
use crate::Options;
use crate::problem::Problem;
use crate::search::{self, Aim, Terms};
use crate::tuning::departure::{
    CLOSING_ROUNDS, FREE_ROUNDS, NEGOTIATING_SHARE, OVERFULL, ROUND_WORK, WORK,
};

/// The game's rows hold before and after.
pub(super) async fn leave_schedule(game: &mut Game<'_>, options: &Options, monitor: Monitor<'_>) {
    game.budget = WORK * options.max_rounds;
    let allowed = (NEGOTIATING_SHARE * game.budget as f64) as usize;
    let affordable = (allowed.saturating_sub(game.work) / (ROUND_WORK * game.work_of_a_step()))
        .saturating_sub(CLOSING_ROUNDS);
    if affordable == 0 {
        return own_costs(game);
    }
    let (scheduled, potential): (Vec<_>, _) = (
        game.players.iter().map(Player::snapshot).collect(),
        game.potential(),
    );

    own_costs(game);
    game.for_the_awake(|player, _| remember(player));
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
        let problem = game.problem;
        for (player, snapshot) in game.players.iter_mut().zip(scheduled) {
            player.fallback = Some(snapshot.into()).filter(|_| !player.asleep);
        }
        game.for_the_awake(|player, strategy| go_back(problem, player, strategy));
        game.violation = 0.0;
        own_costs(game);
    } else if game.players.iter().any(|player| player.tracking.is_some()) {
        own_costs(game);
    }
}

/// The optimiser cannot see how a path shapes its tube. If the tube has outgrown a limit, the robot
/// goes back to its last path and keeps to that, before it pushes everyone else aside.
pub(super) fn guard(problem: &Problem, player: &mut Player, strategy: &mut Strategy) {
    if player.fallback.is_none() {
        return;
    }
    let robot = &problem.robots[player.index];
    if fill(robot, &strategy.guide) > OVERFULL {
        // Gains that were made for another path may be all that is wrong.
        strategy.refresh(problem, player, Some(0.0));
    }
    if fill(robot, &strategy.guide) <= OVERFULL {
        return remember(player);
    }
    go_back(problem, player, strategy);
    player.tracking = Some(search::tracking_cost(robot, player.optimizer.path()));
    player.calibrate(problem, &strategy.guide);
    remember(player);
}

fn remember(player: &mut Player) {
    player.fallback = Some(player.snapshot().into());
}

fn go_back(problem: &Problem, player: &mut Player, strategy: &mut Strategy) {
    if let Some(fallback) = player.fallback.take() {
        player.go_back(problem, *fallback);
        strategy.refresh(problem, player, None);
    }
}

fn own_costs(game: &mut Game) {
    let problem = game.problem;
    game.for_the_awake(|player, strategy| {
        player.tracking = None;
        player.calibrate(problem, &strategy.guide);
    });
}

fn keep_to_paths(game: &mut Game) {
    let problem = game.problem;
    game.for_the_awake(|player, strategy| {
        let robot = &problem.robots[player.index];
        player.tracking = Some(search::tracking_cost(robot, player.optimizer.path()));
        player.calibrate(problem, &strategy.guide);
    });
}
