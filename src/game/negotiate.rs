//! The opening rounds of the game, on an augmented Lagrangian of the potential.
//!
//! Hard shared constraints would lock best response in place: a leader could not leave its
//! follower, and the first mover would take the corridor. Here a shared row is a spring with one
//! multiplier for both robots. It starts soft and stiffens each round, until every row holds.

use super::guess::Tactic;
use super::pace::{Pace, Refresh};
use super::player::{Player, Stance, groups, lone_task, views};
use super::progress::{Stopwatch, Timings};
use crate::constraint::{Keyed, Outlook, View};
use crate::parallel;
use crate::problem::Problem;
use crate::trajectory::{BACK_OFF, Bargainer, Task, Terms};

/// Newton steps that a robot takes in a round.
const STEPS: usize = 2;

/// Shares of the Nash gap: what a robot may leave to gain, and what its back-off may cost it.
const PRECISION: f64 = 0.02;
const BACK_OFF_BUDGET: f64 = 0.3;
const WIDEST_BACK_OFF: f64 = 1e-2;

/// Smaller costs count as this. The Nash gap's own floor of 1 would leave cheap plans coarse.
const LEAST_COST: f64 = 0.5;

/// How a round left the negotiation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Open,
    Agreed,
    Deadlocked,
}

pub(super) struct Negotiation {
    pace: Pace,
    side: f64,
    multipliers: Keyed<f64>,
    bargainers: Vec<Bargainer>,
    /// Each robot's own cost.
    costs: Vec<f64>,
    /// The Nash gap that is aimed for.
    tolerance: f64,
    potential: f64,
}

impl Negotiation {
    pub fn new(
        problem: &Problem,
        (players, stances): (&mut [Player], &[Stance]),
        tactic: &Tactic,
        tolerance: f64,
    ) -> Self {
        let bargainer = |player: &Player| Bargainer {
            compliance: player
                .optimizer
                .position_compliance(&problem.robots[player.index]),
            back_off: BACK_OFF,
        };
        let mut negotiation = Self {
            pace: Pace::new(tactic.stiffness),
            side: tactic.side,
            multipliers: Keyed::default(),
            bargainers: players.iter().map(bargainer).collect(),
            costs: Vec::new(),
            tolerance,
            potential: f64::INFINITY,
        };
        negotiation.pace.violation = negotiation.survey(problem, players, stances);
        negotiation
    }

    /// How far the worst row is broken, in its units.
    pub fn violation(&self) -> f64 {
        self.pace.violation
    }

    fn terms(&self) -> Terms<'_> {
        Terms {
            multipliers: &self.multipliers,
            stiffness: self.pace.stiffness,
            bargainers: &self.bargainers,
        }
    }

    /// The change of a cost that is as large as the Nash gap allows.
    fn gap_of(&self, cost: f64) -> f64 {
        self.tolerance * cost.abs().max(LEAST_COST)
    }

    fn task<'a>(
        &'a self,
        problem: &'a Problem,
        index: usize,
        exposure: &'a [f64],
        robots: &'a [View],
    ) -> Task<'a> {
        let alone = lone_task(problem, index, exposure, robots[index].tube);
        let keep_right = self.side * self.pace.bias();
        Task {
            robots,
            outlook: alone.outlook.map(|outlook| Outlook {
                keep_right,
                ..outlook
            }),
            terms: Some(self.terms()),
            restraint: self.pace.restraint,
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

        self.move_robots(problem, players, stances);
        timings.trajectories += watch.lap();
        self.refresh_tubes(problem, players, stances);
        timings.tubes += watch.lap();

        self.pace.round += 1;
        let violation = self.survey(problem, players, stances);
        let strain = self.raise_multipliers(players);
        self.set_back_offs(players);
        let toothless = strain < 0.005 * self.costs.iter().sum::<f64>();
        self.pace
            .observe(violation, toothless, crowding(problem, players));
        let standing = self.judge(problem, players, stances);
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
                let tolerance = PRECISION * self.gap_of(self.costs[player.index]);
                player.stale |= player.optimizer.improve(task, STEPS, tolerance).moved;
            });
            for player in movers {
                stances[player.index].publish(problem, player);
            }
        }
    }

    fn refresh_tubes(&self, problem: &Problem, players: &mut [Player], stances: &mut [Stance]) {
        let refresh = self.pace.refresh();
        let pairs = players.iter_mut().zip(stances);
        let mut due: Vec<_> = pairs
            .filter(|(player, _)| player.stale && refresh != Refresh::Keep)
            .collect();
        parallel::map_mut(&mut due, |(player, stance)| {
            let release = (refresh == Refresh::Redesign).then(|| self.pace.release());
            stance.refresh(problem, player, release);
        });
    }

    /// Linearises every robot's rows afresh, and returns how far the worst is broken.
    fn survey(&mut self, problem: &Problem, players: &mut [Player], stances: &[Stance]) -> f64 {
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
        self.costs = findings.iter().map(|finding| finding.1).collect();
        findings.iter().map(|finding| finding.0).fold(0.0, f64::max)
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

    /// A wide back-off ends the negotiation early. Each robot takes as much as it can afford, and
    /// more once the rounds drag on.
    fn set_back_offs(&mut self, players: &[Player]) {
        for player in players {
            let budget = BACK_OFF_BUDGET * self.gap_of(self.costs[player.index]);
            let price: f64 = player
                .optimizer
                .multipliers()
                .map(|(row, force)| force * row.unit)
                .sum();
            let affordable = (budget / price).max(BACK_OFF) * self.pace.impatience();
            let back_off = &mut self.bargainers[player.index].back_off;
            *back_off = (*back_off * affordable.min(WIDEST_BACK_OFF)).sqrt();
        }
    }

    fn judge(&mut self, problem: &Problem, players: &[Player], stances: &[Stance]) -> Standing {
        let paths: Vec<_> = stances.iter().map(|stance| &stance.path).collect();
        let before = std::mem::replace(&mut self.potential, problem.potential(&paths));
        let steady = (before - self.potential).abs() <= self.gap_of(self.potential);
        let current = players.iter().all(|player| !player.stale);
        match self.pace.violation == 0.0 {
            true if current && (steady || self.pace.restraint > 0.0) => Standing::Agreed,
            _ if self.pace.is_hopeless() => Standing::Deadlocked,
            _ => Standing::Open,
        }
    }
}

/// The mean number of shared rows in a robot's step.
fn crowding(problem: &Problem, players: &[Player]) -> f64 {
    let rows = players
        .iter()
        .flat_map(|player| &player.optimizer.rows().list);
    rows.filter(|row| row.partner.is_some()).count() as f64 / (players.len() * problem.steps) as f64
}
