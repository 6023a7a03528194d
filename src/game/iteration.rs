//! Iterative best response: the paper's Algorithm 1.
//!
//! A robot takes its best response only if that gains enough, or mends a broken row. A round in
//! which none does has therefore measured the Nash gap of the very plan that it leaves.

use super::best_response::{Accuracy, best_response};
use super::player::{Occupancy, Player, groups};
use super::state::{Game, census, views};
use super::{Monitor, Phase, Stopwatch};
use crate::problem::Problem;
use crate::trajectory::{ApproximateTube, Task, work};
use crate::tuning::best_response::EXPECTED_STEPS;
use crate::tuning::cycling::{DAMPING, LEAST_ALPHA, PROGRESS};
use crate::{Options, Termination, parallel};

pub(super) async fn iterate_best_responses(
    game: &mut Game<'_>,
    options: &Options,
    monitor: Monitor<'_>,
) -> Termination {
    (game.phase, game.agreed) = (Phase::Respond, game.policies());
    let mut findings = inherited_findings(&game.players);
    let (mut alpha, mut least_gap, may_cycle) =
        (options.alpha, f64::INFINITY, !game.problem.has_potential());
    while game.response_rounds < options.max_rounds {
        if game.work_left() == 0 || !monitor.proceed(game).await {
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
        // A round that was cut short before anyone gained has measured nothing.
        game.gap = Some(round.gap).filter(|&gap| gap > 0.0 || !round.cut_short);
        monitor.spend(|timings| timings.responses += watch.elapsed());
        match round {
            Round { changed: true, .. } => {}
            Round {
                measured: true,
                gap,
                ..
            } if gap <= options.tolerance => return Termination::Converged,
            Round {
                cut_short: false, ..
            } if !last => return Termination::Stalled,
            _ => break,
        }
        if may_cycle && round.gap > PROGRESS * least_gap {
            alpha = (DAMPING * alpha).max(LEAST_ALPHA.min(options.alpha));
        }
        least_gap = least_gap.min(round.gap);
    }
    Termination::Budget
}

/// How a round went.
struct Round {
    /// The largest gain that a robot found.
    gap: f64,
    /// Whether every robot's optimiser converged.
    measured: bool,
    changed: bool,
    /// Whether some robots had no turn, for want of work or time.
    cut_short: bool,
}

impl Round {
    fn note(&mut self, gain: f64, measured: bool) {
        self.gap = self.gap.max(gain);
        self.measured &= measured;
    }

    /// The robots that are left may still gain what they did in the round before.
    fn cut_short(mut self, last_gap: Option<f64>) -> Self {
        self.note(last_gap.unwrap_or(0.0), false);
        Self {
            cut_short: true,
            ..self
        }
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
    let (problem, players, occupancies) = (game.problem, &mut game.players, &mut game.occupancies);
    let mut round = Round {
        gap: 0.0,
        measured: true,
        changed: false,
        cut_short: false,
    };
    for group in groups(problem, players) {
        let due = |it: &&mut Player| it.asleep && group[it.index] && findings[it.index].is_none();
        for player in players.iter_mut().filter(due) {
            player.wake(problem, &occupancies[player.index].tube, false);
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
        let step = |it: &&Player| {
            work::of_newton_step(
                problem,
                &problem.robots[it.index],
                it.optimizer.rows().list.len(),
            )
        };
        if problem.meter.read() + EXPECTED_STEPS * members.iter().map(step).sum::<u64>()
            > game.most_work
        {
            return round.cut_short(game.gap);
        }
        let (robots, census) = (views(problem, occupancies), census(occupancies));
        let responses = parallel::map(members.len(), |k| {
            let respond = || best_response(problem, members[k], (&robots, &census), accuracy);
            (!problem.halt.is_overdue()).then(|| (members[k].index, respond()))
        });
        if problem.halt.is_overdue() {
            return round.cut_short(game.gap);
        }
        let mut outdated = false;
        for (index, response) in responses.into_iter().flatten() {
            round.note(response.gain, response.measured);
            let Some((mut player, tube)) = response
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
                && !still_holds(problem, occupancies, &mut player, &tube)
            {
                continue;
            }
            for (other, finding) in findings.iter_mut().enumerate() {
                let near = |it: &mut Finding| {
                    it.neighbours.contains(&index) || response.neighbours.contains(&other)
                };
                finding.take_if(|it| near(it) || problem.share_costs(index, other));
            }
            let occupancy = &mut occupancies[index];
            occupancy.tube = tube;
            // A damped step between two safe plans need not be safe, so mending is never damped.
            if alpha < 1.0 && response.was_safe {
                match problem.has_potential() {
                    true => {
                        player
                            .optimizer
                            .retreat(&problem.robots[index], &occupancy.path, alpha)
                    }
                    false => {
                        let (optimizer, task) = player.alone(problem, &occupancy.tube);
                        optimizer.blend(task, &occupancy.path, alpha);
                    }
                }
                occupancy.refresh(problem, &mut player, None);
            } else {
                occupancy.publish(problem, &player);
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
    occupancies: &[Occupancy],
    player: &mut Player,
    tube: &ApproximateTube,
) -> bool {
    let robots = &views(problem, occupancies);
    let (optimizer, task) = player.alone(problem, tube);
    optimizer.survey(Task { robots, ..task });
    optimizer.rows().violation() == 0.0
}
