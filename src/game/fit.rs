//! Before the game, a robot whose tube is too wide thins it alone: by swaying where it stands, and by
//! Fast SLS where it is wider than a limit.
//!
//! No other robot can help with that, and such a tube would put everyone in the way at every step.
//! If one robot fails, the game need not be played.

use super::player::{Occupancy, Player};
use super::state::Game;
use super::sway::Sway;
use crate::constraint::{Census, Footprint};
use crate::parallel;
use crate::problem::Problem;
use crate::search::Opening;
use crate::sls::weights::fill_on_the_way;
use crate::trajectory::{Approximate, ApproximateTube, Optimizer, Task};
use crate::tuning::fit::{CLEARLY, GRACE, MOST_WIDENINGS, NEARLY_FITS};
use crate::tuning::negotiation::{MOST_ROUNDS, NEWTON_STEPS};
use crate::tuning::search::TRACKING_STEPS;

/// False if a tube stays too wide; the game's violation is then how many times its limit it takes.
pub(super) fn tubes_fit(game: &mut Game, opening: &Opening) -> bool {
    let problem = game.problem;
    if opening.sways_for_room {
        find_room(game, &vec![true; game.players.len()]);
    }
    game.for_the_awake(|player, occupancy| sway(problem, player, occupancy));
    let pairs = game.players.iter_mut().zip(&mut game.occupancies);
    let mut misfits: Vec<_> = (pairs.filter(|(player, _)| !player.asleep))
        .map(|(player, it)| {
            (
                fill_on_the_way(&problem.robots[player.index], &it.tube),
                player,
                it,
            )
        })
        .filter(|misfit| misfit.0 > NEARLY_FITS)
        .collect();
    // The widest is the likeliest to fail, and goes first.
    misfits.sort_by(|a, b| b.0.total_cmp(&a.0));
    let first = misfits.len().min(1);
    for batch in <[_; 2]>::from(misfits.split_at_mut(first)) {
        let fills = parallel::map_mut(batch, |(_, player, occupancy)| {
            thin(problem, player, occupancy)
        });
        game.violation = fills.into_iter().fold(0.0, f64::max);
        if game.violation > NEARLY_FITS || problem.halt.is_overdue() {
            return false;
        }
    }
    true
}

/// Alternates path and controller until the tube nearly fits or stops thinning, and returns its
/// least fill. A robot that fails keeps its path, which says more than one bent by vain forces.
fn thin(problem: &Problem, player: &mut Player, occupancy: &mut Occupancy) -> f64 {
    let (robot, opening) = (&problem.robots[player.index], player.optimizer.clone());
    let tolerance = 1e-4 * robot.own_cost(&occupancy.path).max(1.0);
    let (mut record, mut due) = (f64::INFINITY, GRACE);
    for round in 0..MOST_ROUNDS {
        let (optimizer, task) = player.alone(problem, &occupancy.tube);
        optimizer.improve(task, NEWTON_STEPS, tolerance);
        occupancy.refresh(problem, player, Some(1.0));
        let now = fill_on_the_way(robot, &occupancy.tube);
        if now <= NEARLY_FITS || now < CLEARLY * record {
            (record, due) = (now, round + GRACE);
        }
        if record <= NEARLY_FITS || round >= due {
            break;
        }
    }
    // Alone, a follower has nothing to keep it on its leader's trail.
    if record > NEARLY_FITS || problem.is_linked(player.index) {
        player.optimizer = opening;
        let (optimizer, task) = player.alone(problem, &occupancy.tube);
        optimizer.survey(task);
        occupancy.refresh(problem, player, Some(0.0));
    }
    record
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
