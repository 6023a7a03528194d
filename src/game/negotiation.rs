//! The opening rounds of the game, on an augmented Lagrangian of the potential.
//!
//! Hard shared constraints would lock best response in place: a leader could not leave its
//! follower, and the first mover would take the corridor. Here a shared row is a penalty with one
//! multiplier for both robots. It starts soft and stiffens each round, until every row holds.

use super::penalty_schedule::{PenaltySchedule, Refresh};
use super::player::{Player, groups};
use super::state::{Game, census, views};
use super::{Monitor, Stopwatch, fit};
use crate::constraint::Census;
use crate::search::{Aim, Terms};
use crate::sls::weights::fill_on_the_way;
use crate::trajectory::{Keyed, Lookout, PenaltyScale, SharedPenalties, Task, View};
use crate::tuning::lagrangian::BACK_OFF;
use crate::tuning::negotiation::{
    BACK_OFF_BUDGET, LEAST_COST, NEWTON_STEPS, PRECISION, SWAY_FROM, WAKE_FROM, WEAK_PENALTY, WIDE,
    WIDEST_BACK_OFF,
};
use crate::{Options, parallel};

/// Each round the robots move, the tubes follow, and the multipliers rise where rows break. True
/// once every row holds; false if the rows stop closing, the work runs out, or the solve is stopped.
pub(super) async fn negotiate(
    game: &mut Game<'_>,
    terms: Terms,
    options: &Options,
    monitor: Monitor<'_>,
) -> bool {
    let mut negotiation = Negotiation::new(game, terms, options.tolerance);
    while !negotiation.is_out_of_rounds() && game.may_negotiate() && monitor.proceed(game).await {
        let mut watch = Stopwatch::start();
        game.rounds += 1;
        negotiation.move_robots(game);
        monitor.spend(|timings| timings.trajectories += watch.lap());
        negotiation.refresh_tubes(game);
        monitor.spend(|timings| timings.tubes += watch.lap());
        negotiation.tighten(game);
        if game.problem.halt.is_overdue() {
            return false;
        }
        let agreed = negotiation.has_agreed(game);
        monitor.spend(|timings| timings.trajectories += watch.lap());
        if agreed || negotiation.schedule.is_hopeless() {
            return agreed;
        }
    }
    false
}

struct Negotiation {
    schedule: PenaltySchedule,
    terms: Terms,
    multipliers: Keyed<f64>,
    scales: Vec<PenaltyScale>,
    /// Each robot's own cost.
    costs: Vec<f64>,
    /// The Nash gap that is aimed for.
    tolerance: f64,
    potential: f64,
}

impl Negotiation {
    fn new(game: &mut Game, terms: Terms, tolerance: f64) -> Self {
        let (problem, players) = (game.problem, &game.players);
        let scale = |player: &Player| PenaltyScale {
            // One that is asleep does not give way, and leaves the back-off to the other.
            compliance: match player.asleep || terms.leader == Some(player.index) {
                true => 0.0,
                false => player
                    .optimizer
                    .position_compliance(&problem.robots[player.index]),
            },
            back_off: if player.asleep {
                WIDEST_BACK_OFF
            } else {
                BACK_OFF
            },
        };
        let mut negotiation = Self {
            schedule: PenaltySchedule::new(terms.penalty),
            terms,
            multipliers: Keyed::default(),
            scales: players.iter().map(scale).collect(),
            costs: vec![0.0; players.len()],
            tolerance,
            potential: f64::INFINITY,
        };
        negotiation.survey(game);
        negotiation.schedule.violation = game.violation;
        negotiation
    }

    fn shared_penalties(&self) -> SharedPenalties<'_> {
        SharedPenalties {
            multipliers: &self.multipliers,
            weight: self.schedule.weight,
            scales: &self.scales,
        }
    }

    /// The change of a cost that is as large as the Nash gap allows.
    fn gap_of(&self, cost: f64) -> f64 {
        self.tolerance * cost.abs().max(LEAST_COST)
    }

    fn is_out_of_rounds(&self) -> bool {
        matches!(self.terms.aim, Aim::Optimum { most_rounds } if self.schedule.round >= most_rounds)
    }

    /// A robot's task `alone`, but among the others.
    fn among<'a>(&'a self, alone: Task<'a>, robots: &'a [View], census: &'a Census) -> Task<'a> {
        let keep_right = self.terms.side * self.schedule.bias();
        Task {
            robots: if self.terms.leader == Some(alone.robot.index) {
                &[]
            } else {
                robots
            },
            census,
            lookout: alone.lookout.map(|lookout| Lookout {
                keep_right,
                ..lookout
            }),
            shared: Some(self.shared_penalties()),
            proximal_weight: self.schedule.proximal_weight,
            ..alone
        }
    }

    /// Raises the multipliers, the penalty and the back-offs, by what the round left broken.
    fn tighten(&mut self, game: &mut Game) {
        self.schedule.round += 1;
        if self.terms.aim != Aim::Closure {
            let problem = game.problem;
            let pairs = game.players.iter_mut().zip(&game.occupancies);
            for (player, occupancy) in pairs.filter(|(player, _)| !player.asleep) {
                player.adjust_sway(problem, &occupancy.tube);
            }
        }
        self.survey(game);
        if self.schedule.round >= WAKE_FROM && self.wake_those_in_the_way(game) {
            self.survey(game);
        }
        // A schedule leaves room for bodies, so what still does not fit there is a tube.
        let is_late = self.terms.aim == Aim::Safety && self.schedule.round >= SWAY_FROM;
        if is_late && game.violation > 0.0 && fit::clear_stands(game) {
            self.survey(game);
        }
        let work = self.raise_multipliers(&game.players);
        self.set_back_offs(&game.players);
        let weak = work < WEAK_PENALTY * self.costs.iter().sum::<f64>();
        self.schedule.observe(game.violation, weak, crowding(game));
    }

    /// True if there is one.
    fn wake_those_in_the_way(&mut self, game: &mut Game) -> bool {
        let rows = game
            .players
            .iter()
            .flat_map(|player| &player.optimizer.rows().list);
        let blockers = rows
            .filter(|row| row.margin < 0.0)
            .filter_map(|row| row.partner);
        let mut sleepers: Vec<usize> = blockers
            .filter(|&other| game.players[other].asleep)
            .collect();
        sleepers.sort_unstable();
        sleepers.dedup();
        let keeping = !matches!(self.terms.aim, Aim::Optimum { .. });
        for &index in &sleepers {
            let (player, robot) = (&mut game.players[index], &game.problem.robots[index]);
            player.wake(game.problem, &game.occupancies[index].tube, keeping);
            self.scales[index].compliance = player.optimizer.position_compliance(robot);
        }
        !sleepers.is_empty()
    }

    fn move_robots(&self, game: &mut Game) {
        let (problem, players, occupancies) =
            (game.problem, &mut game.players, &mut game.occupancies);
        for group in groups(problem, players) {
            let mut movers: Vec<_> = players
                .iter_mut()
                .filter(|player| group[player.index] && !player.asleep)
                .filter(|it| self.terms.aim != Aim::Repair || it.optimizer.rows().violation() > 0.0)
                .collect();
            if movers.is_empty() || problem.halt.is_overdue() {
                continue;
            }
            let (robots, census) = (views(problem, occupancies), census(occupancies));
            parallel::map_mut(&mut movers, |player| {
                let (index, tube) = (player.index, robots[player.index].supports.tube);
                let (optimizer, task) = player.alone(problem, tube);
                let tolerance = PRECISION * self.gap_of(self.costs[index]);
                player.stale |= optimizer
                    .improve(self.among(task, &robots, &census), NEWTON_STEPS, tolerance)
                    .moved;
            });
            for player in movers {
                occupancies[player.index].publish(problem, player);
            }
        }
    }

    fn refresh_tubes(&self, game: &mut Game) {
        let problem = game.problem;
        let refresh = if self.terms.aim == Aim::Closure {
            Refresh::Trace
        } else {
            self.schedule.refresh()
        };
        let pairs = game.players.iter_mut().zip(&mut game.occupancies);
        let mut due: Vec<_> = pairs
            .filter(|(player, _)| player.stale && refresh != Refresh::Keep)
            .collect();
        parallel::map_mut(&mut due, |(player, occupancy)| {
            let release = (refresh == Refresh::Redesign).then(|| self.schedule.release());
            occupancy.refresh(problem, player, release);
            player.synthesis.tube_model.clear();
            // Elsewhere the slopes are too small to be worth their time.
            if problem.retuned
                || fill_on_the_way(&problem.robots[player.index], &occupancy.tube) > WIDE
            {
                (player.synthesis).model_tube(
                    problem,
                    &player.optimizer,
                    (&occupancy.path, &occupancy.tube),
                );
            }
        });
    }

    /// Linearises every robot's rows afresh, and notes how far the worst is broken.
    fn survey(&mut self, game: &mut Game) {
        let (problem, players) = (game.problem, &mut game.players);
        if problem.halt.is_overdue() {
            return;
        }
        let (robots, census) = (views(problem, &game.occupancies), census(&game.occupancies));
        let findings = parallel::map_mut(players, |player| {
            if player.asleep || problem.halt.is_overdue() {
                return (0.0, 0.0);
            }
            let own = player.tracking.is_none();
            let (optimizer, task) = player.alone(problem, robots[player.index].supports.tube);
            optimizer.survey(self.among(task, &robots, &census));
            let cost = if own {
                task.robot.own_cost(optimizer.path())
            } else {
                task.cost.value(optimizer.path())
            };
            (optimizer.rows().violation(), cost)
        });
        self.costs = findings.iter().map(|finding| finding.1).collect();
        game.violation = findings.iter().map(|finding| finding.0).fold(0.0, f64::max);
    }

    /// Returns the work that the new multipliers would do in mending the rows.
    fn raise_multipliers(&mut self, players: &[Player]) -> f64 {
        let (mut raised, mut work, leader) = (Vec::new(), 0.0, self.terms.leader);
        for player in players {
            let mut old = self.multipliers.reader();
            let rows = player.optimizer.rows().list.iter();
            let speaks = |other: usize| {
                other > player.index || players[other].asleep || leader == Some(other)
            };
            for row in rows.filter(|row| row.partner.is_some_and(speaks)) {
                let force = self
                    .shared_penalties()
                    .penalty(row, player.index, old(row.key))
                    .force(0.0);
                if force > 0.0 {
                    raised.push((row.key, force));
                    work += force * (-row.margin).max(0.0);
                }
            }
        }
        raised.sort_by_key(|entry| entry.0);
        self.multipliers = Keyed(raised);
        work
    }

    /// A wide back-off ends the negotiation early. Each robot takes as much as it can afford, and
    /// more once the rounds drag on.
    fn set_back_offs(&mut self, players: &[Player]) {
        for player in players.iter().filter(|player| !player.asleep) {
            let budget = BACK_OFF_BUDGET * self.gap_of(self.costs[player.index]);
            let price: f64 = player
                .optimizer
                .multipliers()
                .map(|(row, force)| force * row.unit)
                .sum();
            let affordable = (budget / price).max(BACK_OFF) * self.schedule.impatience();
            let back_off = &mut self.scales[player.index].back_off;
            *back_off = (*back_off * affordable.min(WIDEST_BACK_OFF)).sqrt();
        }
    }

    /// Whether every row holds in tubes that are up to date, and the potential has settled.
    fn has_agreed(&mut self, game: &Game) -> bool {
        let before = std::mem::replace(&mut self.potential, game.potential());
        let steady = (before - self.potential).abs() <= self.gap_of(self.potential);
        let current = game.players.iter().all(|player| !player.stale);
        game.violation == 0.0
            && current
            && (steady
                || !matches!(self.terms.aim, Aim::Optimum { .. })
                || self.schedule.proximal_weight > 0.0)
    }
}

/// The mean number of shared rows in a robot's step.
fn crowding(game: &Game) -> f64 {
    let rows = game
        .players
        .iter()
        .flat_map(|player| &player.optimizer.rows().list);
    rows.filter(|row| row.partner.is_some()).count() as f64
        / (game.players.len() * game.problem.steps) as f64
}
