//! One robot in the game: what it keeps to itself, and what the others see.

use super::sway::{self, Sway};
use crate::constraint::Footprint;
use crate::dynamics::Path;
use crate::problem::{Cost, Problem, Robot};
use crate::search::tracking_cost;
use crate::sls::Synthesis;
use crate::trajectory::{Approximate, ApproximateTube, Optimizer, Pin, Row, Task, View};

/// A robot's solver state.
#[derive(Debug, Clone)]
pub(super) struct Player {
    pub index: usize,
    pub optimizer: Optimizer,
    pub synthesis: Synthesis,
    /// Whether the path has moved since the controller and tube were made.
    pub stale: bool,
    /// Made when it first may need one.
    pub sway: Option<Sway>,
    /// The cost of straying from a path, while that takes the place of its own.
    pub tracking: Option<Cost>,
    /// Whether it keeps an earlier plan, and takes no turn until another needs it to.
    pub asleep: bool,
    /// See [`crate::search::Earlier::Plan`].
    pub finding: Option<(f64, bool)>,
}

/// Enough of a player to go back to.
#[derive(Debug, Clone)]
pub(super) struct Snapshot {
    path: Path,
    pins: Vec<Pin>,
    sway: Option<Sway>,
    synthesis: Synthesis,
}

impl Player {
    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            path: self.optimizer.path().clone(),
            pins: self.optimizer.pins().to_vec(),
            sway: self.sway.clone(),
            synthesis: self.synthesis.clone(),
        }
    }

    /// Its optimiser must then be calibrated.
    pub fn go_back(&mut self, problem: &Problem, snapshot: Snapshot) {
        self.optimizer = Optimizer::new(&problem.robots[self.index], snapshot.path);
        self.optimizer.set_pins(snapshot.pins);
        (self.sway, self.synthesis) = (snapshot.sway, snapshot.synthesis);
    }

    /// Scales its rows to the cost that it has now, unless the solve is halted.
    pub fn calibrate(&mut self, problem: &Problem, tube: &ApproximateTube) {
        self.synthesis.tube_model.clear();
        if !problem.halt.is_overdue() {
            let (optimizer, task) = self.alone(problem, tube);
            optimizer.calibrate(task);
        }
    }

    /// Readies it to take turns: under its own cost, or else `keeping` to its path.
    pub fn wake(&mut self, problem: &Problem, tube: &ApproximateTube, keeping: bool) {
        let robot = &problem.robots[self.index];
        self.asleep = false;
        self.tracking = keeping.then(|| tracking_cost(robot, self.optimizer.path()));
        self.calibrate(problem, tube);
    }

    /// See [`Sway::adjust`]. The `tube` counts unless it is stale.
    pub fn adjust_sway(&mut self, problem: &Problem, tube: &ApproximateTube) -> bool {
        let (robot, tube) = (
            &problem.robots[self.index],
            (!self.stale).then_some(&**tube),
        );
        if self.sway.is_none() && tube.is_some_and(|it| sway::overfills_goal(robot, it)) {
            self.sway = Sway::of(problem, robot);
        }
        (self.sway.as_mut())
            .is_some_and(|sway| sway.adjust(problem, robot, &mut self.optimizer, tube))
    }

    /// See [`Sway::is_in_the_way`]. False if it cannot sway.
    pub fn stands_in_the_way(
        &self,
        problem: &Problem,
        tube: &ApproximateTube,
        matters: impl Fn(&Row, f64) -> bool,
    ) -> bool {
        let robot = &problem.robots[self.index];
        let sway = self.sway.clone().or_else(|| Sway::of(problem, robot));
        sway.is_some_and(|it| it.is_in_the_way(robot, &self.optimizer, tube, matters))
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
        tube: &'a ApproximateTube,
    ) -> (&'a mut Optimizer, Task<'a>) {
        let task = Task::alone(problem, self.index, &self.synthesis.exposure, tube);
        (
            &mut self.optimizer,
            Task {
                tube_model: &self.synthesis.tube_model,
                cost: self.tracking.as_ref().unwrap_or(task.cost),
                ..task
            },
        )
    }
}

/// A robot's plan as the others see it.
#[derive(Debug)]
pub(super) struct Occupancy {
    pub path: Path,
    pub tube: ApproximateTube,
    pub footprint: Footprint,
}

impl Occupancy {
    /// A player's first path, in the tube of its first controller.
    pub fn new(problem: &Problem, player: &mut Player) -> Self {
        let mut occupancy = Self {
            path: Path::default(),
            tube: ApproximateTube::none(problem, &problem.robots[player.index]),
            footprint: Footprint::default(),
        };
        occupancy.refresh(problem, player, (!player.asleep).then_some(1.0));
        occupancy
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
            synthesis.redesign(problem, optimizer, &self.tube, release);
            synthesis.trace(problem, optimizer, &mut self.tube);
        } else if player.asleep {
            synthesis.trace(problem, optimizer, &mut self.tube);
        } else {
            synthesis.follow(problem, optimizer, &mut self.tube);
        }
        player.stale = false;
        self.publish(problem, player);
    }

    /// Shows the others a player's latest path.
    pub fn publish(&mut self, problem: &Problem, player: &Player) {
        self.path.clone_from(player.optimizer.path());
        self.footprint
            .update(&problem.robots[player.index], &self.path, &self.tube);
    }

    pub fn view<'a>(&'a self, robot: &'a Robot) -> View<'a> {
        Approximate { tube: &self.tube }.view(robot, &self.path, &self.footprint)
    }
}

/// Splits the players into groups that share no row and no cost, and so may move at the same time. The groups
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
