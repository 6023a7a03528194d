//! The Lagrange multipliers of a finished plan, from each robot's trajectory problem under fixed tubes.

use super::state::{Game, census, views};
use crate::parallel;
use crate::plan::Policy;
use crate::problem::Problem;
use crate::trajectory::{Effort, Row, Task};

const MOST_NEWTON_STEPS: usize = 100;
/// What may be left to gain, as a share of the robot's cost.
const PRECISION: f64 = 1e-7;

/// One robot's rows that press, each with its multiplier, and whether its optimiser converged.
pub(crate) type Pressed = (Vec<(Row, f64)>, bool);

/// For each robot, while the others keep their `policies`.
pub(crate) fn multipliers(problem: &Problem, policies: &[Policy]) -> Option<Vec<Pressed>> {
    let game = Game::at(problem, policies)?;
    let (robots, census) = (views(problem, &game.occupancies), census(&game.occupancies));
    Some(parallel::map(policies.len(), |index| {
        let (mut player, tube) = (game.players[index].clone(), &game.occupancies[index].tube);
        player.wake(problem, tube, false);
        let (optimizer, alone) = player.alone(problem, tube);
        let task = Task {
            robots: &robots,
            census: &census,
            effort: Effort::Thorough,
            ..alone
        };
        let tolerance = PRECISION * task.path_cost(optimizer.path()).abs().max(1.0);
        let report = optimizer.improve(task, MOST_NEWTON_STEPS, tolerance);
        let pressed = (optimizer.multipliers()).filter(|(row, value)| row.required && *value > 0.0);
        let pressed = pressed.map(|(row, value)| (row.clone(), value));
        (pressed.collect(), report.converged)
    }))
}
