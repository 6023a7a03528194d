//! The opening rounds of the game, on an augmented Lagrangian of the potential.
//!
//! Hard shared constraints would lock best response in place: a leader could not leave its
//! follower, and the first mover would take the corridor. Here a shared row is a spring with one
//! multiplier for both robots. It starts soft and stiffens each round, until every row holds.

use super::player::{Player, Stance, groups, lone_task, views};
use super::progress::{Stopwatch, Timings};
use crate::constraint::{Keyed, Outlook, View};
use crate::parallel;
use crate::problem::Problem;
use crate::trajectory::{Task, Terms};

/// How a round left the negotiation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Open,
    Agreed,
    Deadlocked,
}

pub(super) struct Negotiation {
    round: usize,
    /// 1 to pass on the right where it is a close call, -1 on the left, 0 to leave it.
    side: f64,
    stiffness: f64,
    multipliers: Keyed<f64>,
    compliances: Vec<f64>,
    potential: f64,
    /// How far the worst row is broken, in its units.
    pub violation: f64,
    /// The least violation so far, and its round.
    record: (f64, usize),
}

impl Negotiation {
    pub fn new(problem: &Problem, players: &[Player], side: f64, stiffness: f64) -> Self {
        let compliance = |p: &Player| p.optimizer.position_compliance(&problem.robots[p.index]);
        Self {
            round: 0,
            side,
            stiffness: stiffness * crate::knob("K0", 0.3),
            multipliers: Keyed::default(),
            compliances: players.iter().map(compliance).collect(),
            potential: f64::INFINITY,
            violation: f64::INFINITY,
            record: (f64::INFINITY, 0),
        }
    }

    fn terms(&self) -> Terms<'_> {
        Terms {
            multipliers: &self.multipliers,
            stiffness: self.stiffness,
            compliances: &self.compliances,
        }
    }

    fn task<'a>(
        &'a self,
        problem: &'a Problem,
        index: usize,
        exposure: &'a [f64],
        robots: &'a [View],
    ) -> Task<'a> {
        let alone = lone_task(problem, index, exposure, robots[index].tube);
        let keep_right = self.side * (1.0 - self.round as f64 / 5.0).max(0.0);
        Task {
            robots,
            outlook: alone.outlook.map(|outlook| Outlook {
                keep_right,
                ..outlook
            }),
            terms: Some(self.terms()),
            ..alone
        }
    }

    /// One round: each robot moves, the tubes follow, and the multipliers rise where rows break.
    pub fn play(
        &mut self,
        problem: &Problem,
        players: &mut [Player],
        stances: &mut [Stance],
        timings: &mut Timings,
    ) -> Standing {
        let mut watch = Stopwatch::start();
        if self.round == 0 {
            self.survey(problem, players, stances);
        }
        let tolerance = crate::knob("NT", 1e-5)
            * (self.potential.abs() / players.len() as f64)
                .clamp(1.0, 1e12)
                .min(if self.round == 0 { 1.0 } else { f64::MAX });
        let mut moved = vec![false; players.len()];
        for group in groups(players) {
            let robots = views(problem, stances);
            let mut movers: Vec<_> = players
                .iter_mut()
                .filter(|player| group[player.index])
                .collect();
            let reports = parallel::map_mut(&mut movers, |player| {
                let task = self.task(problem, player.index, &player.synthesis.exposure, &robots);
                player
                    .optimizer
                    .improve(task, crate::knob("NS", 2.0) as usize, tolerance)
            });
            for (player, report) in movers.iter().zip(reports) {
                moved[player.index] = report.moved;
                stances[player.index].publish(problem, player);
            }
        }
        timings.trajectories += watch.lap();

        let release = (2.0 - self.round as f64 / 10.0).clamp(0.0, 1.0);
        let mut pairs: Vec<_> = players
            .iter_mut()
            .zip(stances.iter_mut())
            .filter(|(p, _)| moved[p.index])
            .collect();
        parallel::map_mut(&mut pairs, |(player, stance)| {
            let robot = &problem.robots[player.index];
            player.synthesis.update(
                (problem, robot),
                &player.optimizer,
                (None, &mut stance.tube),
                release,
            );
            stance.publish(problem, player);
        });
        timings.tubes += watch.lap();

        self.round += 1;
        self.survey(problem, players, stances);
        self.raise_multipliers(players);
        let standing = self.judge(problem, stances);
        self.stiffness = (self.stiffness * crate::knob("KG", 1.5)).min(1e7);
        timings.trajectories += watch.lap();
        standing
    }

    fn survey(&mut self, problem: &Problem, players: &mut [Player], stances: &[Stance]) {
        let robots = views(problem, stances);
        let violations = parallel::map_mut(players, |player| {
            player
                .optimizer
                .survey(self.task(problem, player.index, &[], &robots));
            player.optimizer.rows().violation()
        });
        self.violation = violations.into_iter().fold(0.0, f64::max);
    }

    fn raise_multipliers(&mut self, players: &[Player]) {
        let mut raised = Vec::new();
        for player in players {
            let mut old = self.multipliers.reader();
            let rows = player.optimizer.rows().list.iter();
            for row in rows.filter(|row| row.partner.is_some_and(|other| other > player.index)) {
                let force = self
                    .terms()
                    .penalty(row, player.index, old(row.key))
                    .force(0.0);
                if force > 0.0 {
                    raised.push((row.key, force));
                }
            }
        }
        raised.sort_by_key(|entry| entry.0);
        self.multipliers = Keyed(raised);
    }

    fn judge(&mut self, problem: &Problem, stances: &[Stance]) -> Standing {
        let paths: Vec<_> = stances.iter().map(|stance| &stance.path).collect();
        let before = std::mem::replace(&mut self.potential, problem.potential(&paths));
        let steady = (before - self.potential).abs()
            <= crate::knob("ST", 1e-3) * self.potential.abs().max(0.1);
        if self.violation < 0.7 * self.record.0 || self.violation == 0.0 {
            self.record = (self.violation, self.round);
        }
        if crate::trace(1) {
            eprintln!(
                "  round {} k {:.2e} P {:.5} viol {:.2e} mult {}",
                self.round,
                self.stiffness,
                self.potential,
                self.violation,
                self.multipliers.0.len()
            );
        }
        match self.violation == 0.0 {
            true if steady || self.round >= 40 => Standing::Agreed,
            false if self.round >= 100 || self.round >= 30 && self.round >= self.record.1 + 12 => {
                Standing::Deadlocked
            }
            _ => Standing::Open,
        }
    }
}
