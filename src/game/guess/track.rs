//! From a course to a path that obeys the dynamics, for any model.

use super::course::Course;
use crate::certificate::Tube;
use crate::dynamics::{Path, wrap_angle};
use crate::game::player::lone_task;
use crate::geometry::{bearing, difference, distance, ground, length};
use crate::problem::{Cost, Problem, Robot, Term};
use crate::trajectory::{Optimizer, Task};

const MOST_STEPS: usize = 8;

/// The path on which a robot holds the input that changes its start least, such as a hover.
pub(super) fn at_rest(problem: &Problem, robot: &Robot) -> Path {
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
        let (mut pull, mut spring) = (0.0, 1e-9);
        for i in (0..system.n).filter(resting) {
            let slope = (after[i] - before[i]) / 1e-3;
            (pull, spring) = (pull + slope * before[i], spring + slope * slope);
        }
        let better = held - pull / spring;
        stage[k] = allowed(k, if better.is_finite() { better } else { held });
    }
    holding(problem, robot, |_| &stage[system.n..])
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

/// Steers `path` along a course within the robot's limits, facing the given headings.
pub(super) fn track(
    problem: &Problem,
    robot: &Robot,
    course: &Course,
    headings: &[Option<f64>],
) -> Optimizer {
    let (system, path) = (&robot.system, at_rest(problem, robot));
    let travel: f64 = course.windows(2).map(|leg| distance(leg[0], leg[1])).sum();
    let slack = (0.03 * travel).max(robot.radius).max(1e-3);
    let mut terms = Vec::new();
    let mut facing = system.heading.map_or(0.0, |k| robot.start[k]);
    for (t, (place, heading)) in course.iter().zip(headings).enumerate() {
        let mut aim = |k: usize, weight: f64, target: f64| {
            terms.push(Term {
                index: t * path.width + k,
                weight,
                target,
                angle: false,
            });
        };
        for (&axis, &target) in system.position.iter().zip(place) {
            aim(axis, 1.0 / (slack * slack), target);
        }
        if let (Some(k), Some(heading)) = (system.heading, heading) {
            facing += wrap_angle(heading - facing);
            aim(k, crate::knob("HW", 10.0), facing);
        }
    }
    let calm = problem.steps as f64 * problem.steps as f64 / 200.0;
    let smooth = (0..system.n).map(|k| {
        if system.position.contains(&k) {
            0.0
        } else {
            calm
        }
    });
    let cost = Cost::new(terms, smooth.collect(), 0.0);
    let tube = Tube::none(problem, robot);
    let task = Task {
        cost: &cost,
        outlook: None,
        ..lone_task(problem, robot.index, &[], &tube)
    };
    let mut optimizer = Optimizer::new(robot, path);
    optimizer.calibrate(task);
    optimizer.approach(task, MOST_STEPS, 0.05 * problem.steps as f64);
    optimizer
}
