//! A schedule as a loop takes it: where each robot is to be at each step, and the stages that get it there.

use serde::{Deserialize, Serialize};

use super::controls::Controls;
use super::pose::Pose;
use super::{Earlier, Gait, WarmStart, reference, schedule};
use crate::dynamics::Path;
use crate::geometry::distance;
use crate::problem::{Problem, Robot};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Way {
    /// One for each step, until it stands for good.
    #[serde(rename = "spots")]
    pub poses: Vec<Pose>,
    /// The step of each waypoint that has no time.
    pub waypoints: Vec<usize>,
}

impl Gait {
    /// A stage at rest there.
    pub fn standing_at(&self, robot: &Robot, pose: Pose) -> Vec<f64> {
        let mut stage = self.rest.clone();
        self.place(robot, &mut stage, pose);
        stage
    }

    /// A stage at which it drives east at this `speed`.
    pub fn cruising(&self, problem: &Problem, robot: &Robot, speed: f64) -> Vec<f64> {
        let (mut controls, mut stage) = (Controls::new(problem, robot), self.rest.clone());
        self.command(
            &mut controls,
            &mut stage,
            self.facing_east(robot),
            [speed, 0.0, 0.0],
        );
        stage
    }

    /// Stages that lead from a robot's start through these poses, one for each step. They need not obey the dynamics.
    pub fn reference(&self, problem: &Problem, robot: &Robot, poses: &[Pose]) -> Path {
        let mut path = reference::commands(problem, robot, self, poses);
        // The last pose has none after it to tell its speed.
        let (last, system) = (problem.steps, &robot.system);
        for k in self.held(robot) {
            path.stage_mut(last)[k] = path.stage(last - 1)[k];
            path.stage_mut(0)[k] = robot.start[k];
        }
        reference::fill_inputs(problem, robot, self, &mut path);
        path.stage_mut(0)[..system.n].copy_from_slice(&robot.start);
        path
    }
}

/// For each robot that can be scheduled, a way that is clear of the others'. One with `kept` poses
/// leaves them only to let another pass.
pub(crate) fn ways(
    problem: &Problem,
    attempt: usize,
    kept: &[Option<Vec<Pose>>],
) -> Vec<Option<Way>> {
    let gaits: Vec<_> = problem
        .robots
        .iter()
        .map(|robot| Gait::of(problem, robot))
        .collect();
    let earlier = |robot: &Robot| {
        let (gait, poses) = (
            gaits[robot.index].as_ref()?,
            kept.get(robot.index)?.as_ref()?,
        );
        let stages = poses.iter().flat_map(|&pose| gait.standing_at(robot, pose));
        Some(Earlier::Path(Path::from_values(
            stages.collect(),
            robot.system.n,
            robot.system.m,
        )))
        .filter(|_| !poses.is_empty())
    };
    let warm = match kept.iter().any(Option::is_some) {
        true => WarmStart::of_each(
            problem
                .robots
                .iter()
                .map(|it| earlier(it).unwrap_or_default()),
        ),
        false => WarmStart::default(),
    };
    let timetable = schedule::schedule(problem, attempt, &warm);
    let way = |robot: &Robot| {
        let (timetable, gait) = (timetable.as_ref()?, gaits[robot.index].as_ref()?);
        let path = &timetable.entries[robot.index].as_ref()?.path;
        let mut poses: Vec<_> = (0..=path.steps())
            .map(|t| gait.pose(robot, path.state(t)))
            .collect();
        let end = poses[poses.len() - 1];
        let is_end = |it: &Pose| {
            distance(
                [it.at[0], it.at[1], it.heading, it.height],
                [end.at[0], end.at[1], end.heading, end.height],
            ) < 1e-9
        };
        poses.truncate(
            poses
                .iter()
                .rposition(|it| !is_end(it))
                .map_or(1, |t| t + 2),
        );
        let pairs = robot
            .waypoints
            .iter()
            .zip(&timetable.problem.robots[robot.index].waypoints);
        let waypoints = pairs
            .filter(|pair| !pair.0.is_timed)
            .map(|pair| pair.1.step.min(poses.len() - 1));
        Some(Way {
            waypoints: waypoints.collect(),
            poses,
        })
    };
    problem.robots.iter().map(way).collect()
}
