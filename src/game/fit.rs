//! Before the game, a robot whose tube is wider than its limits thins it alone.
//!
//! No other robot can help with that, and such a tube would put everyone in the way at every step.
//! If one robot fails, the game need not be played.

use super::player::{Player, Strategy};
use super::state::Game;
use crate::parallel;
use crate::problem::{Limit, Problem, Robot};
use crate::sls::Synthesis;
use crate::trajectory::Task;
use crate::tube::Tube;
use crate::tuning::fit::{
    AT_ONCE, CLEARLY, GRACE, INPUT_WEIGHT_POWERS, MOST_ROUNDS, NEARLY_FITS, ROOMY,
};

/// Thins the tubes that need it, widest first, and with other feedback weights if they may `retune`.
/// False if one stays too wide; the game's violation is then how many times its limit it takes.
pub(super) fn thin_tubes(game: &mut Game, retune: bool) -> bool {
    let problem = game.problem;
    let robots = problem
        .robots
        .iter()
        .zip(game.players.iter_mut().zip(&mut game.strategies));
    let mut misfits: Vec<_> = robots
        .filter(|(_, (player, _))| !player.asleep)
        .map(|(robot, (player, strategy))| (fill(robot, &strategy.guide), player, strategy))
        .filter(|misfit| misfit.0 > if retune { ROOMY } else { NEARLY_FITS })
        .collect();
    misfits.sort_by(|a, b| b.0.total_cmp(&a.0));
    for batch in misfits.chunks_mut(AT_ONCE) {
        let fills = parallel::map_mut(batch, |(fill, player, strategy)| {
            if retune {
                *fill = pick_input_weights(problem, player, strategy, *fill);
            }
            if *fill > NEARLY_FITS {
                thin(problem, player, strategy)
            } else {
                *fill
            }
        });
        let worst = fills.into_iter().fold(0.0, f64::max);
        if worst > NEARLY_FITS || problem.halt.is_overdue() {
            game.violation = worst;
            return false;
        }
    }
    true
}

/// The largest share of a limit's range that the tube takes.
pub(super) fn fill(robot: &Robot, tube: &Tube) -> f64 {
    let share = |limit: &Limit| {
        (limit.steps.clone())
            .map(|t| limit.fill(&tube.bounds, t))
            .fold(0.0, f64::max)
    };
    robot.limits.iter().map(share).fold(0.0, f64::max)
}

/// Gives the controller the mildest change of input weights whose tube is roomy, or else the one with the least
/// [`fill`], if that beats the `present`. Returns its fill.
fn pick_input_weights(
    problem: &Problem,
    player: &mut Player,
    strategy: &mut Strategy,
    present: f64,
) -> f64 {
    let (robot, mut best) = (
        &problem.robots[player.index],
        (present, player.synthesis.settings.input_weight_scale),
    );
    let mut adopt = |scale: f64| {
        player.synthesis = Synthesis::new(
            problem,
            robot,
            player.synthesis.settings.with_input_weight_scale(scale),
        );
        strategy.refresh(problem, player, Some(0.0));
        fill(robot, &strategy.guide)
    };
    for scale in INPUT_WEIGHT_POWERS.map(|power| libm::exp10(power.into())) {
        let fill = adopt(scale);
        if fill <= ROOMY {
            return fill;
        }
        if fill < CLEARLY * best.0 {
            best = (fill, scale);
        }
    }
    adopt(best.1)
}

/// Alternates path and controller until the tube nearly fits or stops thinning, and returns its
/// least [`fill`]. A robot that fails keeps its path, which says more than one bent by vain forces.
fn thin(problem: &Problem, player: &mut Player, strategy: &mut Strategy) -> f64 {
    let (robot, opening) = (&problem.robots[player.index], player.optimizer.clone());
    let tolerance = 1e-4 * robot.own_cost(&strategy.path).max(1.0);
    let (mut record, mut due) = (f64::INFINITY, GRACE);
    for round in 0..MOST_ROUNDS {
        let (optimizer, task) = player.alone(problem, &strategy.guide);
        optimizer.improve(task, 2, tolerance);
        strategy.refresh(problem, player, Some(1.0));
        let now = fill(robot, &strategy.guide);
        if now <= NEARLY_FITS {
            record = now;
            break;
        }
        if now < CLEARLY * record {
            (record, due) = (now, round + GRACE);
        } else if round >= due {
            break;
        }
    }
    // Alone, a follower has nothing to keep it on its leader's trail.
    if record > NEARLY_FITS || problem.is_linked(player.index) {
        player.optimizer = opening;
        let task = Task::alone(problem, player.index, &[], &strategy.guide);
        player.optimizer.survey(task);
        strategy.refresh(problem, player, Some(0.0));
    }
    record
}
