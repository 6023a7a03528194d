//! One robot in the game: what it keeps to itself, and what the others see.

use crate::certificate::Tube;
use crate::constraint::{Footprint, Outlook, View};
use crate::dynamics::Path;
use crate::problem::{Problem, Robot};
use crate::sls::Synthesis;
use crate::trajectory::{Effort, Optimizer, Task};

/// A robot's solver state.
#[derive(Debug, Clone)]
pub(super) struct Player {
    pub index: usize,
    pub optimizer: Optimizer,
    pub synthesis: Synthesis,
    /// Whether the path has moved since the controller and tube were made.
    pub stale: bool,
}

/// A robot's plan as the others see it.
#[derive(Debug)]
pub(super) struct Stance {
    pub path: Path,
    pub tube: Tube,
    pub footprint: Footprint,
}

impl Stance {
    pub fn new(problem: &Problem, robot: &Robot, path: &Path) -> Self {
        let tube = Tube::none(problem, robot);
        let footprint = Footprint::new(robot, path, &tube);
        Self {
            path: path.clone(),
            tube,
            footprint,
        }
    }

    /// Shows the others a player's latest path, in a tube made for it. With a `release`, as
    /// [`Synthesis::redesign`] takes it, the controller is made anew too.
    pub fn refresh(&mut self, problem: &Problem, player: &mut Player, release: Option<f64>) {
        let setting = (problem, &problem.robots[player.index]);
        if let Some(release) = release {
            player
                .synthesis
                .redesign(setting, &player.optimizer, &self.tube, release);
        }
        player
            .synthesis
            .trace(setting, &player.optimizer, &mut self.tube);
        player.stale = false;
        self.publish(problem, player);
    }

    /// Shows the others a player's latest path.
    pub fn publish(&mut self, problem: &Problem, player: &Player) {
        self.path.clone_from(player.optimizer.path());
        self.footprint
            .update(&problem.robots[player.index], &self.path, &self.tube);
    }
}

pub(super) fn views<'a>(problem: &'a Problem, stances: &'a [Stance]) -> Vec<View<'a>> {
    let view = |(
        robot,
        Stance {
            path,
            tube,
            footprint,
        },
    ): (_, &'a Stance)| View {
        robot,
        path,
        tube,
        footprint,
    };
    problem.robots.iter().zip(stances).map(view).collect()
}

/// A robot's own cost under hard constraints, with nobody else about.
pub(crate) fn lone_task<'a>(
    problem: &'a Problem,
    index: usize,
    exposure: &'a [f64],
    tube: &'a Tube,
) -> Task<'a> {
    let robot = &problem.robots[index];
    let journey = robot.goal_miss(&robot.start).unwrap_or(0.0);
    let reach = match problem.parts.is_empty() {
        true => f64::INFINITY,
        false => (0.1 * journey).max(3.0 * robot.radius).max(1e-2),
    };
    Task {
        problem,
        robot,
        cost: &robot.cost,
        exposure,
        tube,
        robots: &[],
        outlook: Some(Outlook {
            reach,
            keep_right: 0.0,
        }),
        terms: None,
        effort: Effort::Quick,
        restraint: 0.0,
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
