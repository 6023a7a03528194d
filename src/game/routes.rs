//! What robots would gain by taking another route altogether, which no local response can see.

use super::best_response::{Accuracy, best_response};
use super::state::{Game, census, views};
use crate::dynamics::Path;
use crate::plan::Policy;
use crate::problem::Problem;
use crate::trajectory::Optimizer;
use crate::{Options, parallel};

/// For each robot, the most that a safe response from one of its `routes` gains while the others keep
/// their `policies`, measured as the Nash gap is. `None` if the solve is halted.
pub(crate) fn gains_by_other_routes(
    problem: &Problem,
    policies: &[Policy],
    routes: &[Vec<&Path>],
    options: &Options,
) -> Option<Vec<f64>> {
    let game = Game::at(problem, policies)?;
    if problem.halt.is_overdue() {
        return None;
    }
    let (robots, census) = (views(problem, &game.occupancies), census(&game.occupancies));
    let gains = parallel::map(routes.len(), |index| {
        let gain = |route: &&Path| {
            let mut player = game.players[index].clone();
            player.optimizer = Optimizer::new(&problem.robots[index], Path::clone(route));
            player.wake(problem, &game.occupancies[index].tube, false);
            let response = best_response(
                problem,
                &player,
                (&robots, &census),
                Accuracy::for_gap(options.tolerance),
            );
            response.better.map_or(0.0, |_| response.gain)
        };
        routes[index].iter().map(gain).fold(0.0, f64::max)
    });
    (!problem.halt.is_overdue()).then_some(gains)
}
