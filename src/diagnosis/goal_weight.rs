//! Whether a robot would arrive if it cared more.

use crate::constraint::Footprint;
use crate::dynamics::Path;
use crate::game::Outcome;
use crate::parallel;
use crate::problem::{Cost, Problem, Robot, Term};
use crate::trajectory::{Approximate, ApproximateTube, Optimizer, Task};
use crate::tuning::diagnosis::{GOAL_STEPS, GOAL_WEIGHT};

/// A robot's cost, with a high weight on all that its targets are judged by: one at which a miss
/// outweighs the `path_cost` that it could save.
pub(super) fn cost(robot: &Robot, path_cost: f64) -> Cost {
    let (mut cost, system) = (robot.cost.clone(), &robot.system);
    for target in robot.targets() {
        let term = |&k: &usize| {
            Some(Term {
                index: target.step * system.width() + k,
                weight: (GOAL_WEIGHT * robot.cost.scale)
                    .max(path_cost / robot.tolerance(target, k).powi(2)),
                target: target.state[k]?,
                angle: system.heading == Some(k),
            })
        };
        cost.terms.extend(target.judged.iter().filter_map(term));
    }
    cost
}

/// What a robot pays on a path, but for what it pays at the steps of its targets.
pub(super) fn path_cost(robot: &Robot, path: &Path) -> f64 {
    let is_at_target = |term: &&Term| robot.targets().any(|it| it.step == term.index / path.width);
    let at_targets: f64 = robot
        .cost
        .terms
        .iter()
        .filter(is_at_target)
        .map(|term| term.value(path))
        .sum();
    robot.cost.value(path) - at_targets
}

/// For each of these robots, whether it would arrive at that cost, with the others and all tubes held.
pub(super) fn would_arrive(
    problem: &Problem,
    outcome: &mut Outcome,
    missing: &[usize],
) -> Vec<bool> {
    let tubes: Vec<_> = outcome
        .proof
        .tubes
        .drain(..)
        .map(ApproximateTube::of)
        .collect();
    let path = |index: usize| &outcome.policies[index].path;
    let mut footprints = vec![Footprint::default(); tubes.len()];
    for (robot, footprint) in problem.robots.iter().zip(&mut footprints) {
        footprint.update(robot, path(robot.index), &tubes[robot.index]);
    }
    let view = |k: usize| {
        Approximate { tube: &tubes[k] }.view(&problem.robots[k], path(k), &footprints[k])
    };
    let robots: Vec<_> = (0..tubes.len()).map(view).collect();
    let arrivals = parallel::map(missing.len(), |k| {
        let (robot, tube) = (&problem.robots[missing[k]], &tubes[missing[k]]);
        let task = Task {
            cost: &cost(robot, path_cost(robot, path(robot.index))),
            robots: &robots,
            ..Task::alone(problem, robot.index, &[], tube)
        };
        if problem.halt.is_overdue() {
            return false;
        }
        let mut optimizer = Optimizer::new(robot, path(robot.index).clone());
        optimizer.calibrate(task);
        (0..GOAL_STEPS).any(|_| {
            optimizer.approach(task, 1, 0.0);
            robot.misses(optimizer.path()).is_empty() && {
                optimizer.survey(task);
                optimizer.rows().violation() < 0.01
            }
        })
    });
    outcome.proof.tubes = tubes
        .into_iter()
        .map(ApproximateTube::into_memory)
        .collect();
    arrivals
}
