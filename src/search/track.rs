//! From a course to a path that obeys the dynamics, for any model.

use std::f64::consts::FRAC_PI_2;

use super::course::Course;
use super::tracking_cost;
use crate::dynamics::{Path, wrap_angle};
use crate::geometry::{bearing, difference, distance, ground, length};
use crate::problem::{Cost, Problem, Robot, Term};
use crate::trajectory::{ApproximateTube, Optimizer, Task};
use crate::tuning::search::{HEADING_WEIGHT, RUNAWAY, TRACKING_STEPS};

/// A `cost` under a robot's own limits, with no regard for obstacles or others.
pub(super) fn heedless<'a>(
    problem: &'a Problem,
    robot: &Robot,
    cost: &'a Cost,
    tube: &'a ApproximateTube,
) -> Task<'a> {
    Task {
        cost,
        lookout: None,
        ..Task::alone(problem, robot.index, &[], tube)
    }
}

/// The path on which a robot holds the input of [`resting_stage`]; or if that runs away, the one on
/// which feedback holds it near its start.
pub(crate) fn at_rest(problem: &Problem, robot: &Robot) -> Path {
    let stage = resting_stage(robot);
    let coasting = holding(problem, robot, |_| &stage[robot.system.n..]);
    if wildness(robot, &coasting) < RUNAWAY {
        return coasting;
    }
    let standing = Path::from_values(
        stage.repeat(problem.steps + 1),
        robot.system.n,
        robot.system.m,
    );
    let (cost, tube) = (
        tracking_cost(robot, &standing),
        ApproximateTube::none(problem, robot),
    );
    let task = heedless(problem, robot, &cost, &tube);
    let mut optimizer = Optimizer::new(robot, standing);
    let tamer =
        optimizer.realize(task) && wildness(robot, optimizer.path()) < wildness(robot, &coasting);
    if !tamer {
        return coasting;
    }
    let mut path = optimizer.path().clone();
    path.stage_mut(problem.steps)[robot.system.n..].fill(0.0);
    path
}

/// The largest state of a path but for its position, over the largest at its start.
fn wildness(robot: &Robot, path: &Path) -> f64 {
    let size = |state: &[f64]| state.iter().fold(1.0, |most: f64, it| most.max(it.abs()));
    let others = |t: usize| {
        let states = path
            .state(t)
            .iter()
            .enumerate()
            .filter(|(k, _)| !robot.system.position.contains(k));
        states.fold(0.0, |most: f64, (_, it)| most.max(it.abs()))
    };
    (0..=path.steps()).map(others).fold(0.0, f64::max) / size(&robot.start)
}

/// A robot's start, and the input that changes it least, such as a hover.
pub(super) fn resting_stage(robot: &Robot) -> Vec<f64> {
    let system = &robot.system;
    let mut runner = system.step.runner();
    let mut change = |stage: &[f64]| -> Vec<f64> {
        system.run(&mut runner, 0, stage);
        (0..system.n).map(|k| runner.output(k) - stage[k]).collect()
    };
    let allowed = |k: usize, value: f64| {
        let limits = robot
            .limits
            .iter()
            .filter(|limit| limit.component == k && limit.steps.contains(&0));
        limits.fold(value, |value, limit| {
            value.max(limit.bounds[0]).min(limit.bounds[1])
        })
    };
    let mut stage = robot.start.clone();
    stage.extend((system.n..system.width()).map(|k| allowed(k, 0.0)));
    // Gauss-Newton, one input at a time. A robot that starts in motion should coast, not brake.
    let resting = |k: &usize| !system.position.contains(k);
    for k in (0..3).flat_map(|_| system.n..system.width()) {
        let (before, held) = (change(&stage), stage[k]);
        stage[k] += 1e-3;
        let after = change(&stage);
        let (mut pull, mut curvature) = (0.0, 1e-9);
        for i in (0..system.n).filter(resting) {
            let slope = (after[i] - before[i]) / 1e-3;
            (pull, curvature) = (pull + slope * before[i], curvature + slope * slope);
        }
        let better = held - pull / curvature;
        stage[k] = allowed(k, if better.is_finite() { better } else { held });
    }
    stage
}

/// The path of these inputs. Where the dynamics give no finite state it stands still, which the
/// certificate will refuse.
fn holding<'a>(problem: &Problem, robot: &Robot, inputs: impl Fn(usize) -> &'a [f64]) -> Path {
    let system = &robot.system;
    let mut path = Path::zeros(system.n, system.m, problem.steps);
    path.stage_mut(0)[..system.n].copy_from_slice(&robot.start);
    system.roll_out(&mut path, |t, stage| {
        stage[system.n..].copy_from_slice(inputs(t))
    });
    for t in 1..=problem.steps {
        if !path.state(t).iter().all(|value| value.is_finite()) {
            let last = (t - 1) * path.width;
            path.values
                .copy_within(last..last + system.n, t * path.width);
        }
    }
    path
}

/// The direction of travel at each step, or `None` while standing.
pub(super) fn directions(course: &Course) -> Vec<Option<f64>> {
    let moves: Vec<_> = course
        .windows(2)
        .map(|leg| ground(difference(leg[1], leg[0])))
        .collect();
    let longest = moves.iter().map(|&step| length(step)).fold(0.0, f64::max);
    let direction =
        |&step: &[f64; 2]| (length(step) > 1e-3 * longest + 1e-9).then(|| bearing(step));
    moves.iter().map(direction).chain([None]).collect()
}

/// Steers a robot along a course within its limits, facing the given headings. If the course comes
/// from an `earlier` path it needs no smoothing, and that path's inputs are the first try.
pub(super) fn track(
    problem: &Problem,
    robot: &Robot,
    course: &Course,
    headings: &[Option<f64>],
    earlier: Option<&Path>,
) -> Optimizer {
    let system = &robot.system;
    let path = match earlier {
        Some(earlier) => holding(problem, robot, |t| {
            earlier.input(t * earlier.steps() / problem.steps)
        }),
        None => at_rest(problem, robot),
    };
    let travel: f64 = course.windows(2).map(|leg| distance(leg[0], leg[1])).sum();
    let slack = (0.03 * travel).max(robot.radius).max(1e-3);
    let term = |t: usize, k: usize, weight: f64, target: f64| Term {
        index: t * system.width() + k,
        weight,
        target,
        angle: false,
    };
    let mut terms = Vec::new();
    if let Some(k) = system.heading {
        let mut facing = robot.start[k];
        for (t, heading) in headings
            .iter()
            .enumerate()
            .filter_map(|(t, h)| Some((t, (*h)?)))
        {
            facing += wrap_angle(heading - facing);
            terms.push(term(t, k, HEADING_WEIGHT, facing));
        }
    }
    let calm =
        (problem.steps * problem.steps) as f64 / if earlier.is_some() { 20_000.0 } else { 200.0 };
    let smooth: Vec<f64> = (0..system.n)
        .map(|k| {
            if system.position.contains(&k) {
                0.0
            } else {
                calm
            }
        })
        .collect();
    let tube = ApproximateTube::none(problem, robot);
    let mut optimizer = Optimizer::new(robot, path);
    let mut steer = |terms: Vec<Term>, most_steps: usize| {
        let cost = Cost::new(terms, smooth.clone(), 0.0);
        let task = heedless(problem, robot, &cost, &tube);
        optimizer.calibrate(task);
        optimizer.approach(task, most_steps, 0.05 * problem.steps as f64);
    };
    // A robot that is pulled along before it has turned round would set off in the wrong gear.
    let turned_away =
        |first: &Term| (first.target - robot.start[first.index % system.width()]).abs() > FRAC_PI_2;
    if terms.first().is_some_and(turned_away) {
        steer(terms.clone(), 1);
    }
    for (t, place) in course.iter().enumerate() {
        let axes = system.position.iter().zip(place);
        terms.extend(axes.map(|(&axis, &target)| term(t, axis, 1.0 / (slack * slack), target)));
    }
    steer(terms, TRACKING_STEPS);
    optimizer
}
