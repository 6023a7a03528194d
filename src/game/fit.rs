//! Before the game, a robot whose tube is wider than its limits thins it alone.
//!
//! No other robot can help with that, and such a tube would put everyone in the way at every step.
//! If one robot fails, the game need not be played.

use super::player::{Player, Stance, lone_task};
use crate::certificate::Tube;
use crate::parallel;
use crate::problem::{Limit, Problem, Robot};
use crate::sls::Synthesis;

/// A tube that overfills a limit by less than this factor is left to the negotiation.
const NEARLY_FITS: f64 = 1.1;

/// A robot that retunes its controller aims for a tube that takes this share of a limit at most.
const ROOMY: f64 = 0.6;

/// The powers of ten that it tries as a factor on the weights of its inputs, mildest first.
const THRIFTS: [i32; 12] = [1, -1, 2, -2, 3, -3, 4, -4, 5, 6, 7, 8];

/// Robots that try at the same time. It is fixed, so that the plan does not depend on the cores.
const AT_ONCE: usize = 4;

/// A robot gives up after this many rounds in which its tube has not become clearly thinner.
const GRACE: usize = 8;
const CLEARLY: f64 = 0.95;
const MOST_ROUNDS: usize = 60;

/// Thins the tubes that need it, widest first, and with other feedback weights if they may `retune`.
/// The error is how many times wider than a limit one of them stays.
pub(super) fn thin_tubes(
    problem: &Problem,
    (players, stances): (&mut [Player], &mut [Stance]),
    retune: bool,
) -> Result<(), f64> {
    let robots = problem.robots.iter().zip(players.iter_mut().zip(stances));
    let mut misfits: Vec<_> = robots
        .map(|(robot, (player, stance))| (fill(robot, &stance.tube), player, stance))
        .filter(|misfit| misfit.0 > if retune { ROOMY } else { NEARLY_FITS })
        .collect();
    misfits.sort_by(|a, b| b.0.total_cmp(&a.0));
    for batch in misfits.chunks_mut(AT_ONCE) {
        let fills = parallel::map_mut(batch, |(fill, player, stance)| {
            if retune {
                *fill = pick_thrift(problem, player, stance, *fill);
            }
            if *fill > NEARLY_FITS {
                thin(problem, player, stance)
            } else {
                *fill
            }
        });
        let worst = fills.into_iter().fold(0.0, f64::max);
        if worst > NEARLY_FITS {
            return Err(worst);
        }
    }
    Ok(())
}

/// The largest share of a limit's range that the tube takes.
fn fill(robot: &Robot, tube: &Tube) -> f64 {
    let share = |limit: &Limit| {
        let reaches = (limit.steps.clone()).map(|t| tube.bounds.stage(t)[limit.component]);
        2.0 * reaches.fold(0.0, f64::max) / (limit.bounds[1] - limit.bounds[0])
    };
    robot.limits.iter().map(share).fold(0.0, f64::max)
}

/// Gives the controller the mildest thrift whose tube is roomy, or else the one with the least
/// [`fill`], if that beats the `present`. Returns its fill.
fn pick_thrift(problem: &Problem, player: &mut Player, stance: &mut Stance, present: f64) -> f64 {
    let (robot, mut best) = (
        &problem.robots[player.index],
        (present, player.synthesis.thrift),
    );
    let mut adopt = |thrift: f64| {
        player.synthesis = Synthesis::new(problem, robot, thrift);
        stance.refresh(problem, player, Some(0.0));
        fill(robot, &stance.tube)
    };
    for thrift in THRIFTS.map(|power| libm::exp10(power.into())) {
        let fill = adopt(thrift);
        if fill <= ROOMY {
            return fill;
        }
        if fill < CLEARLY * best.0 {
            best = (fill, thrift);
        }
    }
    adopt(best.1)
}

/// Alternates path and controller until the tube nearly fits or stops thinning, and returns its
/// least [`fill`]. A robot that fails keeps its path, which says more than one bent by vain forces.
fn thin(problem: &Problem, player: &mut Player, stance: &mut Stance) -> f64 {
    let (robot, opening) = (&problem.robots[player.index], player.optimizer.clone());
    let tolerance = 1e-4 * robot.own_cost(&stance.path).max(1.0);
    let (mut record, mut due) = (f64::INFINITY, GRACE);
    for round in 0..MOST_ROUNDS {
        let task = lone_task(
            problem,
            player.index,
            &player.synthesis.exposure,
            &stance.tube,
        );
        player.optimizer.improve(task, 2, tolerance);
        stance.refresh(problem, player, Some(1.0));
        let now = fill(robot, &stance.tube);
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
        let task = lone_task(problem, player.index, &[], &stance.tube);
        player.optimizer.survey(task);
        stance.refresh(problem, player, Some(0.0));
    }
    record
}
