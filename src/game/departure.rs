//! From a safe schedule towards an equilibrium.
//!
//! Best responses alone would take many rounds to speed up a queue, since nobody may move until the
//! one ahead has. So all first negotiate under their own costs. A price on time keeps them pressing,
//! and rows slow to close; those are closed by having each keep to the path that it has reached.

use super::Monitor;
use super::negotiation::negotiate;
use super::player::Player;
use super::state::Game;
use crate::Options;
use crate::search::{self, Aim, Terms};
use crate::tuning::departure::{FREE_ROUNDS, NEGOTIATING_SHARE};

/// The game's rows hold before and after. Unless it `negotiates`, only the costs change.
pub(super) async fn leave_schedule(
    game: &mut Game<'_>,
    negotiates: bool,
    options: &Options,
    monitor: Monitor<'_>,
) {
    let (problem, most_work, potential) = (game.problem, game.most_work, game.potential());
    let scheduled: Vec<_> = game.players.iter().map(Player::snapshot).collect();
    own_costs(game);
    if !negotiates {
        return;
    }
    game.most_work -= ((1.0 - NEGOTIATING_SHARE) * game.work_left() as f64) as u64;
    let free = Terms::ordered(Aim::Optimum {
        most_rounds: FREE_ROUNDS,
    });
    let mut agreed = negotiate(game, free, options, monitor).await;
    game.most_work = most_work;
    if !agreed && !monitor.is_stopped() {
        keep_to_paths(game);
        agreed = negotiate(game, Terms::ordered(Aim::Closure), options, monitor).await;
        own_costs(game);
    }
    if !agreed || game.potential() > potential {
        for (player, snapshot) in game.players.iter_mut().zip(scheduled) {
            player.go_back(problem, snapshot);
        }
        game.for_the_awake(|player, occupancy| occupancy.refresh(problem, player, None));
        game.violation = 0.0;
        own_costs(game);
    }
}

fn own_costs(game: &mut Game) {
    let problem = game.problem;
    game.for_the_awake(|player, occupancy| {
        player.tracking = None;
        player.calibrate(problem, &occupancy.tube);
    });
}

fn keep_to_paths(game: &mut Game) {
    let problem = game.problem;
    game.for_the_awake(|player, occupancy| {
        let robot = &problem.robots[player.index];
        player.tracking = Some(search::tracking_cost(robot, player.optimizer.path()));
        player.calibrate(problem, &occupancy.tube);
    });
}
