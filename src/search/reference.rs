//! From poses to a path that obeys the dynamics: commands by inverting the equations, a rollout
//! under feedback, and a few Newton steps that bring it within the limits.

use super::FirstGuess;
use super::controls::{Controls, rate_of};
use super::gait::Gait;
use super::pose::Pose;
use super::timetable::Entry;
use super::track::{at_rest, heedless};
use crate::dynamics::Path;
use crate::geometry::difference;
use crate::problem::{Cost, Problem, Robot, Term};
use crate::trajectory::{ApproximateTube, Optimizer, Task};
use crate::tuning::search::{FINAL_WEIGHT, ROUGH_SHARE, STATE_WEIGHT, TRACKING_STEPS};

/// Stages that nearly give these poses.
pub(super) fn path(problem: &Problem, robot: &Robot, gait: &Gait, poses: &[Pose]) -> Path {
    let mut path = commands(problem, robot, gait, poses);
    fill_inputs(problem, robot, gait, &mut path);
    if let Some(attitude) = gait
        .attitude
        .as_ref()
        .filter(|_| gait.righting() > problem.dt)
    {
        attitude.right(problem, robot, gait, &mut path);
    }
    path.stage_mut(0)[..robot.system.n].copy_from_slice(&robot.start);
    path
}

/// Stages in these poses, with the commands that lead from each to the next.
pub(super) fn commands(problem: &Problem, robot: &Robot, gait: &Gait, poses: &[Pose]) -> Path {
    let (system, mut controls) = (&robot.system, Controls::new(problem, robot));
    let (mut path, mut stage) = (
        Path::zeros(system.n, system.m, problem.steps),
        gait.rest.clone(),
    );
    let mut earlier = stage.clone();
    for (t, &pose) in poses.iter().enumerate() {
        let next = poses.get(t + 1).unwrap_or(&pose);
        let [east, north] = difference(next.at, pose.at);
        let twist = [east, north, next.heading - pose.heading].map(|change| change / problem.dt);
        gait.command(&mut controls, &mut stage, pose.towards(*next, 0.5), twist);
        if let Some(&state) = system.position.get(2) {
            let value = (next.height - pose.height) / problem.dt;
            controls.fit(&mut stage, &gait.lift, &[rate_of(state, value)]);
        }
        let now = path.stage_mut(t);
        now.copy_from_slice(&stage);
        gait.place(robot, now, pose);
        // A command that is a state is taken between two steps.
        gait.held(robot)
            .for_each(|k| now[k] = earlier[k].midpoint(stage[k]));
        earlier.copy_from_slice(&stage);
    }

    path
}

/// Sets the inputs that take those commands from one stage to the next.
pub(super) fn fill_inputs(problem: &Problem, robot: &Robot, gait: &Gait, path: &mut Path) {
    let (system, mut controls) = (&robot.system, Controls::new(problem, robot));
    let inputs = (system.n..system.width()).filter(|k| !gait.commands.contains(k));
    let free: Vec<usize> = system
        .heading
        .filter(|_| gait.leans)
        .into_iter()
        .chain(inputs)
        .collect();
    for t in 0..problem.steps {
        let change = |state: usize| path.state(t + 1)[state] - path.state(t)[state];
        let rate = |state: usize| rate_of(state, change(state) / problem.dt);
        if let Some(attitude) = gait.attitude.as_ref().filter(|_| !gait.leans) {
            let wanted: Vec<_> = attitude.steered.iter().copied().map(rate).collect();
            controls.meet(path.stage_mut(t), &attitude.steering, &wanted);
            continue;
        }
        let wanted: Vec<_> = gait
            .held(robot)
            .chain(system.position.get(2).copied())
            .map(rate)
            .collect();
        controls.fit(path.stage_mut(t), &free, &wanted);
    }
    path.stage_mut(problem.steps)[system.n..].fill(0.0);
}

/// An `earlier` path, and then rest where it ends.
pub(super) fn prolonged(problem: &Problem, robot: &Robot, gait: &Gait, earlier: &Path) -> Path {
    let (system, end) = (&robot.system, earlier.steps());
    let mut rest = gait.rest.clone();
    gait.place(robot, &mut rest, gait.pose(robot, earlier.state(end)));

    let stage = |t: usize| if t < end { earlier.stage(t) } else { &rest };
    let mut path = Path::from_values(
        (0..=problem.steps).flat_map(stage).copied().collect(),
        system.n,
        system.m,
    );
    path.stage_mut(0)[..system.n].copy_from_slice(&robot.start);
    path.stage_mut(problem.steps)[system.n..].fill(0.0);
    path
}

/// Straying by a radius, by a radian, or by an input's whole range costs 1 a step.
pub(crate) fn tracking_cost(robot: &Robot, reference: &Path) -> Cost {
    let (system, steps) = (&robot.system, reference.steps());
    let weight = |k: usize| {
        let size = robot
            .lasting_bounds(k, steps)
            .map(f64::abs)
            .into_iter()
            .fold(0.0, f64::max);
        let size = if size.is_finite() {
            size.max(1e-6)
        } else {
            1.0
        };
        match k {
            _ if system.position.contains(&k) => robot.radius.max(0.01).powi(-2),
            _ if system.heading == Some(k) => 1.0,
            _ if k < system.n => STATE_WEIGHT / (size * size),
            _ => 1.0 / (size * size),
        }
    };
    let weights: Vec<f64> = (0..system.width()).map(weight).collect();
    let term = |index: usize| {
        let last = index >= steps * system.width();
        let weight = weights[index % system.width()] * if last { FINAL_WEIGHT } else { 1.0 };
        Term {
            index,
            weight,
            target: reference.values[index],
            angle: false,
        }
    };
    let terms = (0..reference.values.len() - system.m).map(term).collect();
    Cost {
        scale: weights[system.position.first().copied().unwrap_or(0)],
        ..Cost::new(terms, vec![0.0; system.n], 0.0)
    }
}

/// The path on which a robot follows its reference within its limits.
pub(super) fn follow(problem: &Problem, robot: &Robot, entry: &Entry) -> FirstGuess {
    let (tube, cost) = (
        ApproximateTube::none(problem, robot),
        tracking_cost(robot, &entry.path),
    );
    let task = heedless(problem, robot, &cost, &tube);
    let mut optimizer = Optimizer::new(robot, entry.path.clone());
    // Firm feedback on a place that it cannot keep up with would tip over a robot that leans.
    let mut gentle = cost.clone();
    let is_placed = |term: &&mut Term| {
        entry.is_rough
            && robot
                .system
                .position
                .contains(&(term.index % robot.system.width()))
    };
    gentle
        .terms
        .iter_mut()
        .filter(is_placed)
        .for_each(|term| term.weight *= ROUGH_SHARE);
    if !optimizer.realize(Task {
        cost: &gentle,
        ..task
    }) {
        optimizer = Optimizer::new(robot, at_rest(problem, robot));
    }
    optimizer.calibrate(task);
    optimizer.approach(
        task,
        TRACKING_STEPS * if entry.is_rough { 4 } else { 1 },
        1e-3 * problem.steps as f64,
    );
    optimizer.calibrate(task);
    FirstGuess {
        optimizer,
        lone_miss: entry.arrives.then_some(0.0),
        tracking: Some(cost),
        kept: None,
    }
}
