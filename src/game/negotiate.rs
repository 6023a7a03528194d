//! The opening rounds of the game, on an augmented Lagrangian of the potential.
//!
//! Hard shared constraints would lock best response in place: a leader could not leave its
//! follower, and the first mover would take the corridor. Here a shared row is a spring with one
//! multiplier for both robots. It starts soft and stiffens each round, until every row holds.

use super::guess::Tactic;
use super::player::{Player, Stance, groups, lone_task, views};
use super::progress::{Stopwatch, Timings};
use crate::constraint::{Keyed, Outlook, View};
use crate::parallel;
use crate::problem::Problem;
use crate::trajectory::{BACK_OFF, Bargainer, Task, Terms};

/// How a round left the negotiation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Open,
    Agreed,
    Deadlocked,
}

pub(super) struct Negotiation {
    round: usize,
    side: f64,
    /// Robots that keep improving keep breaking rows a little, so in the end they are held back.
    restraint: f64,
    stiffness: f64,
    multipliers: Keyed<f64>,
    bargainers: Vec<Bargainer>,
    /// Each robot's own cost.
    costs: Vec<f64>,
    /// The Nash gap that is aimed for.
    tolerance: f64,
    potential: f64,
    /// How far the worst row is broken, in its units.
    pub violation: f64,
    /// Whether the last round hardly lowered the violation.
    stalled: bool,
    /// The least violation so far, and its round.
    record: (f64, usize),
}

impl Negotiation {
    pub fn new(problem: &Problem, players: &[Player], tactic: &Tactic, tolerance: f64) -> Self {
        let bargainer = |player: &Player| Bargainer {
            compliance: player
                .optimizer
                .position_compliance(&problem.robots[player.index]),
            back_off: BACK_OFF,
        };
        Self {
            round: 0,
            side: tactic.side,
            restraint: 0.0,
            stiffness: tactic.stiffness * crate::knob("K0", 0.5),
            multipliers: Keyed::default(),
            bargainers: players.iter().map(bargainer).collect(),
            costs: Vec::new(),
            tolerance,
            potential: f64::INFINITY,
            violation: f64::INFINITY,
            stalled: false,
            record: (f64::INFINITY, 0),
        }
    }

    fn terms(&self) -> Terms<'_> {
        Terms {
            multipliers: &self.multipliers,
            stiffness: self.stiffness,
            bargainers: &self.bargainers,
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
            restraint: self.restraint,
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
        self.move_robots(problem, players, stances);
        timings.trajectories += watch.lap();
        self.refresh_tubes(problem, players, stances);
        timings.tubes += watch.lap();

        self.round += 1;
        let before = self.violation;
        self.survey(problem, players, stances);
        self.stalled = self.violation > crate::knob("SV", 0.9) * before && before > 0.0;
        let strain = self.raise_multipliers(players);
        self.set_back_offs(players);
        let standing = self.judge(problem, players, stances);
        let slight = strain < crate::knob("SE", 0.005) * self.costs.iter().sum::<f64>();
        let growth = match () {
            _ if self.violation == 0.0 => 1.0,
            _ if self.stalled && slight && self.violation > 0.1 => crate::knob("KS", 6.0),
            _ if self.violation < 0.1 => crate::knob("KE", 2.5),
            _ => crate::knob("KG", 1.7),
        };
        self.stiffness = (self.stiffness * growth).min(crate::knob("KM", 1e5));
        if self.round as f64 >= crate::knob("RR", 16.0) && self.violation < 0.1 {
            self.restraint = (crate::knob("RG", 2.5) * self.restraint)
                .clamp(1.0, 0.1 * self.stiffness.max(10.0));
        }
        timings.trajectories += watch.lap();
        standing
    }

    fn move_robots(&self, problem: &Problem, players: &mut [Player], stances: &mut [Stance]) {
        for group in groups(players) {
            let robots = views(problem, stances);
            let mut movers: Vec<_> = players
                .iter_mut()
                .filter(|player| group[player.index])
                .collect();
            parallel::map_mut(&mut movers, |player| {
                let task = self.task(problem, player.index, &player.synthesis.exposure, &robots);
                let precision = crate::knob("NT", 0.02)
                    * self.tolerance
                    * self.costs[player.index].max(crate::knob("NF", 0.3));
                let steps = if self.stalled {
                    crate::knob("NS2", 2.0)
                } else {
                    crate::knob("NS", 2.0)
                };
                player.stale |= player
                    .optimizer
                    .improve(task, steps as usize, precision)
                    .moved;
            });
            for player in movers {
                stances[player.index].publish(problem, player);
            }
        }
    }

    /// While rows are far from holding, tubes that are a round old do no harm. When they nearly
    /// hold, a new controller would only unsettle them, so the old one is kept unless they stall.
    fn refresh_tubes(&self, problem: &Problem, players: &mut [Player], stances: &mut [Stance]) {
        let closing = self.violation < crate::knob("DV", 0.03) && self.round > 1;
        let redesign = if closing {
            self.stalled && self.round % crate::knob("DS", 2.0) as usize == 0
        } else {
            self.round % 2 == 1
        };
        if !(closing || redesign) {
            return;
        }
        let release = ((crate::knob("RL", 30.0) - self.round as f64) / 10.0).clamp(0.0, 1.0);
        let mut pairs: Vec<_> = players
            .iter_mut()
            .zip(stances)
            .filter(|(player, _)| player.stale)
            .collect();
        parallel::map_mut(&mut pairs, |(player, stance)| {
            let setting = (problem, &problem.robots[player.index]);
            if redesign {
                player
                    .synthesis
                    .redesign(setting, &player.optimizer, &stance.tube, release);
            }
            player
                .synthesis
                .trace(setting, &player.optimizer, &mut stance.tube);
            player.stale = false;
            stance.publish(problem, player);
        });
    }

    fn survey(&mut self, problem: &Problem, players: &mut [Player], stances: &[Stance]) {
        let robots = views(problem, stances);
        let findings = parallel::map_mut(
            players,
            |Player {
                 index, optimizer, ..
             }| {
                optimizer.survey(self.task(problem, *index, &[], &robots));
                (
                    optimizer.rows().violation(),
                    problem.robots[*index].own_cost(optimizer.path()),
                )
            },
        );
        self.violation = findings.iter().map(|finding| finding.0).fold(0.0, f64::max);
        self.costs = findings.iter().map(|finding| finding.1).collect();
    }

    /// Returns the work that the new multipliers would do in mending the rows.
    fn raise_multipliers(&mut self, players: &[Player]) -> f64 {
        let (mut raised, mut strain) = (Vec::new(), 0.0);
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
                    strain += force * (-row.margin).max(0.0);
                }
            }
        }
        raised.sort_by_key(|entry| entry.0);
        self.multipliers = Keyed(raised);
        strain
    }

    /// A wide back-off ends the negotiation early. Each robot takes as much as costs it a small part
    /// of the Nash gap, and more once the rounds drag on.
    fn set_back_offs(&mut self, players: &[Player]) {
        let impatience = 1.0 + self.round.saturating_sub(20) as f64;
        for ((bargainer, player), cost) in self.bargainers.iter_mut().zip(players).zip(&self.costs)
        {
            let budget = crate::knob("BB", 0.3) * self.tolerance * cost.max(crate::knob("BF", 0.5));
            let price: f64 = player
                .optimizer
                .multipliers()
                .map(|(row, force)| force * row.unit)
                .sum();
            let affordable = (budget / price).max(BACK_OFF) * impatience;
            bargainer.back_off =
                (bargainer.back_off * affordable.min(crate::knob("BM", 1e-2))).sqrt();
        }
    }

    fn judge(&mut self, problem: &Problem, players: &[Player], stances: &[Stance]) -> Standing {
        let paths: Vec<_> = stances.iter().map(|stance| &stance.path).collect();
        let before = std::mem::replace(&mut self.potential, problem.potential(&paths));
        let steady = (before - self.potential).abs()
            <= crate::knob("ST", 1.0)
                * self.tolerance
                * self.potential.abs().max(crate::knob("BF", 0.5));
        if self.violation < 0.7 * self.record.0 || self.violation == 0.0 {
            self.record = (self.violation, self.round);
        }
        if crate::trace(1) {
            eprintln!(
                "  round {} k {:.2e} P {:.5} viol {:.2e} mult {} bo {:.1e}",
                self.round,
                self.stiffness,
                self.potential,
                self.violation,
                self.multipliers.0.len(),
                self.bargainers[0].back_off
            );
        }
        let current = players.iter().all(|player| !player.stale);
        match self.violation == 0.0 {
            true if current && (steady || self.restraint > 0.0) => Standing::Agreed,
            false
                if self.round >= 100
                    || self.round >= if self.record.0 < 0.1 { 40 } else { 20 }
                        && self.round >= self.record.1 + 8 =>
            {
                Standing::Deadlocked
            }
            _ => Standing::Open,
        }
    }
}
