//! What a schedule must leave to feedback: room beside the way, and a share of the speed.

use super::course::margin;
use super::gait::Gait;
use super::pose::Pose;
use super::reference;
use crate::problem::{Problem, Robot};
use crate::sls::Synthesis;
use crate::trajectory::{ApproximateTube, Optimizer};
use crate::tuning::schedule::{LEAST_SPEED_SHARE, TEST_DRIVE_SPEED, TEST_DRIVE_STEPS};

#[derive(Debug, Clone, Copy)]
pub(super) struct Allowance {
    /// About how far the tube reaches.
    pub tube: f64,
    /// The share of its speeds that is left to the path.
    pub speed: f64,
}

impl Allowance {
    /// The noise of one step says little of a tube under an estimator, so that one is tried out.
    pub fn of(problem: &Problem, robot: &Robot, gait: &Gait) -> Self {
        let plain = Self {
            tube: margin(problem, robot),
            speed: 1.0,
        };
        if robot.sensor.is_none() {
            return plain;
        }
        let problem = problem.of_one(robot, TEST_DRIVE_STEPS);
        let (robot, (cruise, tube)) = (&problem.robots[0], test_drive(&problem, gait));
        // The last steps see the end coming.
        let (bounds, system) = (tube.bounds.stage(3 * problem.steps / 4), &robot.system);
        let taken = |k: usize| {
            let [low, high] = robot.lasting_bounds(k, problem.steps);
            bounds[k] / high.max(-low)
        };
        let others = gait
            .commands
            .iter()
            .copied()
            .chain(system.n..system.width());
        let moving = others.filter(|&k| (cruise[k] - gait.rest[k]).abs() > 1e-6);
        let tried = Self {
            tube: bounds[system.position[0]].max(bounds[system.position[1]]),
            speed: 1.0 - moving.map(taken).fold(0.0, f64::max),
        };
        // Such a controller will be tuned anew before the game.
        if tried.speed >= LEAST_SPEED_SHARE {
            tried
        } else {
            plain
        }
    }
}

/// A stage at which the problem's one robot cruises east, and its tube if it keeps that up.
fn test_drive(problem: &Problem, gait: &Gait) -> (Vec<f64>, ApproximateTube) {
    let (robot, n) = (&problem.robots[0], problem.robots[0].system.n);
    let start = gait.facing_east(robot);
    let stride = TEST_DRIVE_SPEED * gait.forward * problem.dt;
    let pose = |t: usize| Pose {
        at: [start.at[0] + stride * t as f64, start.at[1]],
        ..start
    };
    let poses: Vec<_> = (0..=problem.steps).map(pose).collect();
    let mut path = reference::path(problem, robot, gait, &poses);
    // Only in the middle is it neither setting off nor stopping.
    let cruise = path.stage(problem.steps / 2).to_vec();
    path.stage_mut(0).copy_from_slice(&cruise);
    robot.system.roll_out(&mut path, |_, stage| {
        stage[n..].copy_from_slice(&cruise[n..])
    });
    let optimizer = Optimizer::new(robot, path);
    let (mut synthesis, mut tube) = (
        Synthesis::new(problem, robot),
        ApproximateTube::none(problem, robot),
    );
    synthesis.redesign(problem, &optimizer, &tube, 1.0);
    synthesis.trace(problem, &optimizer, &mut tube);
    (cruise, tube)
}
