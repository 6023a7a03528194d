//! Iterative best response (the paper's Algorithm 1), each response by Fast SLS.
//!
//! A robot takes its best response only if that gains enough, or mends a broken row. A round in
//! which none does has therefore measured the Nash gap of the very plan that it leaves.

use super::player::{Player, Stance, groups, lone_task, views};
use crate::certificate::Tube;
use crate::constraint::View;
use crate::dynamics::Path;
use crate::problem::Problem;
use crate::trajectory::{Effort, Task};
use crate::{Options, parallel};

/// The most alternations of trajectory and controller in one best response.
const MOST_ALTERNATIONS: usize = 30;
const MOST_NEWTON_STEPS: usize = 30;

/// A robot's best response to the others.
pub(super) struct Response {
    pub player: Player,
    /// `None` if it is the old one.
    pub tube: Option<Tube>,
    /// The fall in the robot's cost, over max(1, |cost|).
    pub gain: f64,
    /// Whether its rows hold, and whether those of the old plan did.
    pub safe: bool,
    pub was_safe: bool,
}

/// A robot's own cost plus its pair costs, were it to take `path`.
fn cost(problem: &Problem, me: usize, path: &Path, robots: &[View]) -> f64 {
    let others = robots.iter().filter(|other| other.robot.index != me);
    let pairs = others.map(|other| problem.pair_cost((me, path), (other.robot.index, other.path)));
    problem.robots[me].own_cost(path) + pairs.sum::<f64>()
}

/// Alternates trajectory and controller until both settle to well within `tolerance`. It stops
/// early once it is plain that a safe plan gains less than `worthwhile`.
pub(super) fn best_response(
    problem: &Problem,
    player: &Player,
    robots: &[View],
    tolerance: f64,
    worthwhile: f64,
) -> Response {
    let (me, mut player) = (player.index, player.clone());
    let robot = &problem.robots[me];
    let before = cost(problem, me, robots[me].path, robots);
    let scale = before.abs().max(1.0);
    let precision = 0.02 * tolerance * scale;
    let (mut tube, mut was_safe) = (None, false);
    let (mut gain, mut unsettled) = (0.0, f64::INFINITY);
    for alternation in 0..=MOST_ALTERNATIONS {
        let alone = lone_task(
            problem,
            me,
            &player.synthesis.exposure,
            tube.as_ref().unwrap_or(robots[me].tube),
        );
        let task = Task {
            robots,
            effort: Effort::Thorough,
            ..alone
        };
        if alternation == 0 {
            player.optimizer.survey(task);
            was_safe = player.optimizer.rows().violation() == 0.0;
        }
        let report = player.optimizer.improve(task, MOST_NEWTON_STEPS, precision);
        if !report.converged {
            player.optimizer.survey(task);
        }
        let after = cost(problem, me, player.optimizer.path(), robots) + player.optimizer.theft();
        let change = (before - after - gain * scale).abs();
        gain = (before - after) / scale;
        if crate::trace(2) {
            eprintln!(
                "    BR {} alt {alternation} gain {gain:.2e} {report:?} unsettled {unsettled:.2e} viol {:.2e}",
                robot.name,
                player.optimizer.rows().violation()
            );
        }
        let settled = report.converged && !report.moved && unsettled <= precision;
        let futile =
            was_safe && report.converged && gain + (change + unsettled) / scale < worthwhile;
        if settled
            || futile
            || alternation == MOST_ALTERNATIONS
            || !report.converged && alternation >= 5
        {
            let safe = player.optimizer.rows().violation() == 0.0 && !report.moved;
            return Response {
                player,
                tube,
                gain,
                safe,
                was_safe,
            };
        }
        let last = tube.is_none().then_some(robots[me].tube);
        let into = tube.get_or_insert_with(|| Tube::none(problem, robot));
        let release = (3.0 - alternation as f64 / 8.0).clamp(0.0, 1.0);
        unsettled =
            player
                .synthesis
                .update((problem, robot), &player.optimizer, (last, into), release);
    }
    unreachable!("the last alternation returns")
}

/// How a round of best responses went.
pub(super) struct Round {
    /// The largest gain that a robot found.
    pub gap: f64,
    pub changed: bool,
}

/// Lets each robot respond once, taking `alpha` of the way where it has much to gain.
pub(super) fn play(
    problem: &Problem,
    players: &mut [Player],
    stances: &mut [Stance],
    options: &Options,
    alpha: f64,
) -> Round {
    let mut round = Round {
        gap: 0.0,
        changed: false,
    };
    let worthwhile = 0.5 * options.tolerance;
    for group in groups(players) {
        let robots = views(problem, stances);
        let members: Vec<_> = players
            .iter()
            .filter(|player| group[player.index])
            .collect();
        let responses = parallel::map(members.len(), |k| {
            let mut response =
                best_response(problem, members[k], &robots, options.tolerance, worthwhile);
            response.safe &= response.gain > worthwhile || !response.was_safe;
            if !response.safe {
                response.tube = None;
            }
            response
        });
        for Response {
            mut player,
            tube,
            gain,
            safe,
            was_safe,
        } in responses
        {
            round.gap = round.gap.max(gain);
            if !safe {
                continue;
            }
            let (index, stance) = (player.index, &mut stances[player.index]);
            if let Some(tube) = tube {
                stance.tube = tube;
            }
            // A damped step between two safe plans need not be safe, so mending is never damped.
            if alpha < 1.0 && was_safe {
                let robot = &problem.robots[index];
                player.optimizer.retreat(robot, &stance.path, alpha);
                player.synthesis.update(
                    (problem, robot),
                    &player.optimizer,
                    (None, &mut stance.tube),
                    1.0,
                );
            }
            stance.publish(problem, &player);
            players[index] = player;
            round.changed = true;
        }
    }
    round
}
