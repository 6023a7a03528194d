//! Whether a robot would arrive if it cared more.

use crate::constraint::Footprint;
use crate::game::Outcome;
use crate::parallel;
use crate::problem::{Cost, Problem, Robot, Term};
use crate::trajectory::{Guide, Guided, Optimizer, Task};
use crate::tuning::diagnosis::{KEEN, KEEN_STEPS};

/// A robot's cost, with a high weight on all that its targets are judged by.
pub(super) fn cost(robot: &Robot) -> Cost {
    let (mut cost, system) = (robot.cost.clone(), &robot.system);
    for target in robot.waypoints.iter().chain(&robot.goal) {
        let term = |&k: &usize| {
            Some(Term {
                index: target.step * system.width() + k,
                weight: KEEN * cost.scale,
                target: target.state[k]?,
                angle: system.heading == Some(k),
            })
        };
        cost.terms
            .extend(target.judged.iter().filter_map(term).collect::<Vec<_>>());
    }
    cost
}

/// For each of these robots, whether it would arrive at that cost, with the others and all tubes held.
pub(super) fn would_arrive(
    problem: &Problem,
    outcome: &mut Outcome,
    missing: &[usize],
) -> Vec<bool> {
    let guides: Vec<_> = outcome.proof.tubes.drain(..).map(Guide::of).collect();
    let path = |index: usize| &outcome.policies[index].path;
    let mut footprints = vec![Footprint::default(); guides.len()];
    for (robot, footprint) in problem.robots.iter().zip(&mut footprints) {
        footprint.update(robot, path(robot.index), &guides[robot.index]);
    }
    let view =
        |k: usize| Guided { guide: &guides[k] }.view(&problem.robots[k], path(k), &footprints[k]);
    let robots: Vec<_> = (0..guides.len()).map(view).collect();
    let arrivals = parallel::map(missing.len(), |k| {
        let (robot, guide) = (&problem.robots[missing[k]], &guides[missing[k]]);
        let task = Task {
            cost: &cost(robot),
            robots: &robots,
            ..Task::alone(problem, robot.index, &[], guide)
        };
        if problem.halt.is_overdue() {
            return false;
        }
        let mut optimizer = Optimizer::new(robot, path(robot.index).clone());
        optimizer.calibrate(task);
        (0..KEEN_STEPS).any(|_| {
            optimizer.approach(task, 1, 0.0);
            robot.misses(optimizer.path()).is_empty() && {
                optimizer.survey(task);
                optimizer.rows().violation() < 0.01
            }
        })
    });
    outcome.proof.tubes = guides.into_iter().map(Guide::into_memory).collect();
    arrivals
}
