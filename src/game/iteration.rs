//! Iterative best response: the paper's Algorithm 1.
//!
//! A robot takes its best response only if that gains enough, or mends a broken row. A round in
//! which none does has therefore measured the Nash gap of the very plan that it leaves.

use super::best_response::{Accuracy, best_response};
use super::player::{Player, Strategy, groups};
use super::state::{Game, NashGap, census, views};
use super::{Monitor, Phase, Stopwatch};
use crate::problem::Problem;
use crate::trajectory::{Guide, Task};
use crate::tuning::cycling::{DAMPING, LEAST_ALPHA, PROGRESS};
use crate::tuning::departure::RESPONSE_WORK;
use crate::{Options, parallel};

pub(super) async fn iterate_best_responses(
    game: &mut Game<'_>,
    options: &Options,
    monitor: Monitor<'_>,
) {
    (game.phase, game.agreed) = (Phase::Respond, game.policies());
    let mut findings = inherited_findings(&game.players);
    let (mut alpha, mut least_gap, may_cycle) =
        (options.alpha, f64::INFINITY, !game.problem.has_potential());
    while game.response_rounds < options.max_rounds {
        if game.work > game.budget || !monitor.proceed(game).await {
            break;
        }
        let watch = Stopwatch::start();
        game.rounds += 1;
        game.response_rounds += 1;
        // As in the paper, the last round is not damped. With no potential, a whole response may leave
        // the others more to gain than before, so there it only measures.
        let last = game.response_rounds == options.max_rounds;
        let round = play_round(
            game,
            &mut findings,
            Accuracy::for_gap(options.tolerance),
            if last { f64::from(!may_cycle) } else { alpha },
        );
        game.gap = Some(NashGap {
            size: round.gap,
            current: round.measured && !round.changed,
        });
        monitor.spend(|timings| timings.responses += watch.elapsed());
        if !round.changed {
            break;
        }
        if may_cycle && round.gap > PROGRESS * least_gap {
            alpha = (DAMPING * alpha).max(LEAST_ALPHA.min(options.alpha));
        }
        least_gap = least_gap.min(round.gap);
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

impl Round {
    fn note(&mut self, gain: f64, measured: bool) {
        self.gap = self.gap.max(gain);
        self.measured &= measured;
    }
}

/// What a robot found in a response that it did not take. It stands until a robot near it moves.
#[derive(Clone)]
struct Finding {
    gain: f64,
    measured: bool,
    neighbours: Vec<usize>,
}

/// Those of the robots that are asleep, with none near them that is not.
fn inherited_findings(players: &[Player]) -> Vec<Option<Finding>> {
    let inherited = |player: &Player| {
        let (gain, measured) = player.finding.filter(|_| player.asleep)?;
        Some(Finding {
            gain,
            measured,
            neighbours: Vec::new(),
        })
    };
    let mut findings: Vec<_> = players.iter().map(inherited).collect();
    players
        .iter()
        .flat_map(Player::partners)
        .for_each(|other| findings[other] = None);
    findings
}

/// Lets each robot respond once, taking `alpha` of the way.
fn play_round(
    game: &mut Game,
    findings: &mut [Option<Finding>],
    accuracy: Accuracy,
    alpha: f64,
) -> Round {
    let (problem, players, strategies) = (game.problem, &mut game.players, &mut game.strategies);
    let mut round = Round {
        gap: 0.0,
        measured: true,
        changed: false,
    };
    for group in groups(problem, players) {
        let due = |it: &&mut Player| it.asleep && group[it.index] && findings[it.index].is_none();
        for player in players.iter_mut().filter(due) {
            player.wake(problem, &strategies[player.index].guide, false);
        }
        let members = players.iter().filter(|player| group[player.index]);
        let (settled, members): (Vec<_>, Vec<_>) =
            members.partition(|player| findings[player.index].is_some());
        for finding in settled
            .iter()
            .filter_map(|player| findings[player.index].as_ref())
        {
            round.note(finding.gain, finding.measured);
        }
        let step = |it: &&Player| it.optimizer.work_of_a_step(&problem.robots[it.index]);
        if game.work + RESPONSE_WORK * members.iter().map(step).sum::<usize>() > game.budget {
            // The robots that are left may still gain what they last did.
            round.note(game.gap.as_ref().map_or(0.0, |gap| gap.size), false);
            break;
        }
        let (robots, census) = (views(problem, strategies), census(strategies));
        let responses = parallel::map(members.len(), |k| {
            let respond = || best_response(problem, members[k], (&robots, &census), accuracy);
            (!problem.halt.is_overdue()).then(|| (members[k].index, respond()))
        });
        if problem.halt.is_overdue() {
            round.note(game.gap.as_ref().map_or(0.0, |gap| gap.size), false);
            break;
        }
        let mut outdated = false;
        for (index, response) in responses.into_iter().flatten() {
            round.note(response.gain, response.measured);
            game.work += response.work;
            let Some((mut player, guide)) = response
                .better
                .filter(|_| alpha > 0.0 || !response.was_safe)
            else {
                findings[index] = Some(Finding {
                    gain: response.gain,
                    measured: response.measured,
                    neighbours: response.neighbours,
                });
                continue;
            };
            // Robots that shared no row may have made for the same place. The later one responds again.
            if std::mem::replace(&mut outdated, true)
                && !still_holds(problem, strategies, &mut player, &guide)
            {
                continue;
            }
            for (other, finding) in findings.iter_mut().enumerate() {
                let near = |it: &mut Finding| {
                    it.neighbours.contains(&index) || response.neighbours.contains(&other)
                };
                finding.take_if(|it| near(it) || problem.share_costs(index, other));
            }
            let strategy = &mut strategies[index];
            strategy.guide = guide;
            // A damped step between two safe plans need not be safe, so mending is never damped.
            if alpha < 1.0 && response.was_safe {
                match problem.has_potential() {
                    true => player
                        .optimizer
                        .retreat(&problem.robots[index], &strategy.path, alpha),
                    false => {
                        let (optimizer, task) = player.alone(problem, &strategy.guide);
                        optimizer.blend(task, &strategy.path, alpha);
                    }
                }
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

/// Whether a response's rows hold against the others as they now are.
fn still_holds(
    problem: &Problem,
    strategies: &[Strategy],
    player: &mut Player,
    guide: &Guide,
) -> bool {
    let robots = &views(problem, strategies);
    let (optimizer, task) = player.alone(problem, guide);
    optimizer.survey(Task { robots, ..task });
    optimizer.rows().violation() == 0.0
}
