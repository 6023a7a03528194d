//! One robot in the game: what it keeps to itself, and what the others see.

use crate::dynamics::Path;
use crate::problem::{Cost, Problem, Robot};
use crate::search::Station;
use crate::sls::Synthesis;
use crate::trajectory::{Footprint, Guide, Guided, Optimizer, Task, View};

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
    pub fallback: Option<Box<(Optimizer, Synthesis)>>,
}

impl Player {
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
    footprint: Footprint,
}

impl Strategy {
    /// A player's first path, in the tube of its first controller.
    pub fn new(problem: &Problem, player: &mut Player) -> Self {
        let mut strategy = Self {
            path: Path::default(),
            guide: Guide::none(problem, &problem.robots[player.index]),
            footprint: Footprint::default(),
        };
        strategy.refresh(problem, player, Some(1.0));
        strategy
    }

    /// Shows the others a player's latest path, in a tube made for it. With a `release`, as
    /// [`Synthesis::redesign`] takes it, the controller is made anew too.
    pub fn refresh(&mut self, problem: &Problem, player: &mut Player, release: Option<f64>) {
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
        Guided {
            guide: &self.guide,
            footprint: &self.footprint,
        }
        .view(robot, &self.path)
    }
}

/// Splits the players into groups that share no row, and so may move at the same time. The groups
/// depend on the plan alone, never on the number of cores.
pub(super) fn groups(players: &[Player]) -> Vec<Vec<bool>> {
    let mut groups: Vec<Vec<bool>> = Vec::new();
    for player in players {
        let partners = || {
            player
                .optimizer
                .rows()
                .list
                .iter()
                .filter_map(|row| row.partner)
        };
        let free = groups
            .iter()
            .position(|members| partners().all(|other| !members[other]));
        let group = free.unwrap_or_else(|| {
            groups.push(vec![false; players.len()]);
            groups.len() - 1
        });
        groups[group][player.index] = true;
    }
    groups
}
