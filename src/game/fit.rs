//! Before the game, robots that must sway where they stand begin to, and tubes are held against limits.
//!
//! No other robot can help with either, and a tube that is too wide would put everyone in the way at
//! every step. If there is one, the game need not be played.

use super::player::{Occupancy, Player};
use super::state::Game;
use super::sway::Sway;
use crate::constraint::{Census, Footprint};
use crate::parallel;
use crate::problem::Problem;
use crate::search::Opening;
use crate::sls::weights::fill_on_the_way;
use crate::trajectory::{Approximate, ApproximateTube, Optimizer, Task};
use crate::tuning::fit::{MOST_WIDENINGS, NEARLY_FITS};
use crate::tuning::search::TRACKING_STEPS;

/// False if a tube is too wide; the game's violation is then how many times its limit it takes.
pub(super) fn tubes_fit(game: &mut Game, opening: &Opening) -> bool {
    let problem = game.problem;
    if opening.sways_for_room {
        find_room(game, &vec![true; game.players.len()]);
    }
    game.for_the_awake(|player, occupancy| sway(problem, player, occupancy));
    let fills = (problem.robots.iter().zip(&game.occupancies))
        .map(|(robot, it)| fill_on_the_way(robot, &it.tube));
    game.violation = fills.fold(0.0, f64::max);
    game.violation <= NEARLY_FITS && !problem.halt.is_overdue()
}

/// Has the robots sway whose tubes, swollen by standing, keep rows from holding. True if there is one.
pub(super) fn clear_stands(game: &mut Game) -> bool {
    let problem = game.problem;
    let in_the_way = |(player, occupancy): (&Player, &Occupancy)| {
        let is_broken = player.optimizer.rows().violation() > 0.0;
        is_broken && player.stands_in_the_way(problem, &occupancy.tube, |row, _| row.margin < 0.0)
    };
    let chosen: Vec<_> = game
        .players
        .iter()
        .zip(&game.occupancies)
        .map(in_the_way)
        .collect();
    if chosen.contains(&true) {
        find_room(game, &chosen);
        game.for_the_awake(|player, occupancy| {
            if chosen[player.index] {
                occupancy.refresh(problem, player, None);
                sway(problem, player, occupancy);
            }
        });
    }
    chosen.contains(&true)
}

/// Tells each of the `chosen` robots that can sway how much room there is where it stands.
fn find_room(game: &mut Game, chosen: &[bool]) {
    let problem = game.problem;
    let bare = parallel::map(problem.robots.len(), |index| {
        let (robot, mut footprint) = (&problem.robots[index], Footprint::default());
        let tube = ApproximateTube::none(problem, robot);
        footprint.update(robot, &game.occupancies[index].path, &tube);
        (game.occupancies[index].path.clone(), tube, footprint)
    });
    let robots: Vec<_> = (problem.robots.iter().zip(&bare))
        .map(|(robot, (path, tube, footprint))| Approximate { tube }.view(robot, path, footprint))
        .collect();
    let census = &Census::new(bare.iter().map(|it| &it.2));
    game.for_the_awake(|player, occupancy| {
        let (robot, (path, tube, _)) = (&problem.robots[player.index], &bare[player.index]);
        if !chosen[player.index] {
            return;
        }
        player.sway = player.sway.take().or_else(|| Sway::of(problem, robot));
        if let Some(sway) = &mut player.sway {
            let mut surveyor = Optimizer::new(robot, path.clone());
            surveyor.survey(Task {
                robots: &robots,
                census,
                ..Task::alone(problem, robot.index, &[], tube)
            });
            sway.leave_room(robot, (path, &occupancy.tube), surveyor.rows());
        }
    });
}

/// Widens a robot's sway until its tube has room, if it needs one.
fn sway(problem: &Problem, player: &mut Player, occupancy: &mut Occupancy) {
    for _ in 0..MOST_WIDENINGS {
        if problem.halt.is_overdue() || !player.adjust_sway(problem, &occupancy.tube) {
            return;
        }
        // The tube that is about to go would only push the path about.
        let bare = ApproximateTube::none(problem, &problem.robots[player.index]);
        let is_free = player.tracking.is_none();
        let (optimizer, task) = player.alone(problem, &bare);
        let task = Task {
            lookout: task.lookout.filter(|_| is_free),
            ..task
        };
        optimizer.approach(
            task,
            TRACKING_STEPS,
            1e-3 * task.cost.value(optimizer.path()),
        );
        occupancy.refresh(problem, player, Some(0.0));
    }
}
