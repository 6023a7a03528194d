//! One robot in the game: what it keeps to itself, and what the others see.

use crate::constraint::Footprint;
use crate::dynamics::Path;
use crate::problem::{Cost, Problem, Robot};
use crate::search::{Station, tracking_cost};
use crate::sls::Synthesis;
use crate::trajectory::{Guide, Guided, Optimizer, Pin, Task, View};

/// A robot's solver state.
#[derive(Debug, Clone)]
pub(super) struct Player {
    pub index: usize,
    pub optimizer: Optimizer,
    pub synthesis: Synthesis,
    /// Whether the path has moved since the controller and tube were made.
    pub stale: bool,
    pub station: Option<Station>,
    /// The cost of straying from a path, while that takes the place of its own.
    pub tracking: Option<Cost>,
    /// While it leaves a schedule: its last plan whose tube fitted its limits.
    pub fallback: Option<Box<Snapshot>>,
    /// Whether it keeps an earlier plan, and takes no turn until another needs it to.
    pub asleep: bool,
    /// See [`crate::search::Legacy::finding`].
    pub finding: Option<(f64, bool)>,
}

/// Enough of a player to go back to.
#[derive(Debug, Clone)]
pub(super) struct Snapshot {
    path: Path,
    pins: Vec<Pin>,
    synthesis: Synthesis,
}

impl Player {
    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            path: self.optimizer.path().clone(),
            pins: self.optimizer.pins().to_vec(),
            synthesis: self.synthesis.clone(),
        }
    }

    /// Its optimiser must then be calibrated.
    pub fn go_back(&mut self, problem: &Problem, snapshot: Snapshot) {
        self.optimizer = Optimizer::new(&problem.robots[self.index], snapshot.path);
        self.optimizer.set_pins(snapshot.pins);
        self.synthesis = snapshot.synthesis;
    }

    /// Scales its rows to the cost that it has now, unless the solve is halted.
    pub fn calibrate(&mut self, problem: &Problem, guide: &Guide) {
        if !problem.halt.is_overdue() {
            let (optimizer, task) = self.alone(problem, guide);
            optimizer.calibrate(task);
        }
    }

    /// Readies it to take turns: under its own cost, or else `keeping` to its path.
    pub fn wake(&mut self, problem: &Problem, guide: &Guide, keeping: bool) {
        let robot = &problem.robots[self.index];
        self.asleep = false;
        self.tracking = keeping.then(|| tracking_cost(robot, self.optimizer.path()));
        if let Some(station) = &self.station {
            station.keep(problem, robot, &mut self.optimizer);
        }
        self.calibrate(problem, guide);
    }

    /// The robots that it shared a row with, when it last surveyed them.
    pub fn partners(&self) -> impl Iterator<Item = usize> {
        self.optimizer
            .rows()
            .list
            .iter()
            .filter_map(|row| row.partner)
    }

    /// Its optimiser, and its task with nobody else about.
    pub fn alone<'a>(
        &'a mut self,
        problem: &'a Problem,
        guide: &'a Guide,
    ) -> (&'a mut Optimizer, Task<'a>) {
        let task = Task::alone(problem, self.index, &self.synthesis.exposure, guide);
        (
            &mut self.optimizer,
            Task {
                cost: self.tracking.as_ref().unwrap_or(task.cost),
                ..task
            },
        )
    }
}

/// A robot's plan as the others see it.
#[derive(Debug)]
pub(super) struct Strategy {
    pub path: Path,
    pub guide: Guide,
    pub footprint: Footprint,
}

impl Strategy {
    /// A player's first path, in the tube of its first controller.
    pub fn new(problem: &Problem, player: &mut Player) -> Self {
        let mut strategy = Self {
            path: Path::default(),
            guide: Guide::none(problem, &problem.robots[player.index]),
            footprint: Footprint::default(),
        };
        strategy.refresh(problem, player, (!player.asleep).then_some(1.0));
        strategy
    }

    /// Shows the others a player's latest path, in a tube made for it. With a `release`, as
    /// [`Synthesis::redesign`] takes it, the controller is made anew too.
    pub fn refresh(&mut self, problem: &Problem, player: &mut Player, release: Option<f64>) {
        if problem.halt.is_overdue() {
            return;
        }
        let Player {
            optimizer,
            synthesis,
            ..
        } = player;
        if let Some(release) = release {
            synthesis.redesign(problem, optimizer, &self.guide, release);
        }
        synthesis.trace(problem, optimizer, &mut self.guide);
        player.stale = false;
        self.publish(problem, player);
    }

    /// Shows the others a player's latest path.
    pub fn publish(&mut self, problem: &Problem, player: &Player) {
        self.path.clone_from(player.optimizer.path());
        self.footprint
            .update(&problem.robots[player.index], &self.path, &self.guide);
    }

    pub fn view<'a>(&'a self, robot: &'a Robot) -> View<'a> {
        Guided { guide: &self.guide }.view(robot, &self.path, &self.footprint)
    }
}

/// Splits the players into groups that share no row and no charge, and so may move at the same time. The groups
/// depend on the plan alone, never on the number of cores.
pub(super) fn groups(problem: &Problem, players: &[Player]) -> Vec<Vec<bool>> {
    let mut groups: Vec<Vec<bool>> = Vec::new();
    for player in players {
        let charged = !problem.scenario.interactions.is_empty();
        let is_free = |members: &Vec<bool>| {
            let pays = |other: usize| members[other] && problem.share_costs(player.index, other);
            player.partners().all(|other| !members[other])
                && !(charged && (0..player.index).any(pays))
        };
        let free = groups.iter().position(is_free);
        let group = free.unwrap_or_else(|| {
            groups.push(vec![false; players.len()]);
            groups.len() - 1
        });
        groups[group][player.index] = true;
    }
    groups
}
