//! Courses from an earlier plan, for a warm start.

use super::course::Course;
use crate::Plan;
use crate::dynamics::Path;
use crate::geometry::{between, difference, distance, ground, shifted, squared_distance};
use crate::problem::{Part, Problem, Robot};
use crate::tuning::schedule::{HOME_RADII, STANDING_RADII};

/// Each robot's earlier path, if it had one with the same model, from the step at which the robots
/// together are nearest to their new starts.
pub(super) fn earlier_paths(problem: &Problem, earlier: &Plan) -> Vec<Option<Path>> {
    let read = |robot: &Robot| {
        let agent = earlier
            .agents
            .iter()
            .find(|agent| agent.name == robot.name)?;
        let shape = (robot.system.n, robot.system.m);
        let fits = earlier.scenario.dt == problem.dt && !agent.inputs.is_empty();
        Path::from_rows(&agent.states, &agent.inputs, shape, agent.inputs.len()).filter(|_| fits)
    };
    let paths: Vec<_> = problem.robots.iter().map(read).collect();
    let known = || {
        problem
            .robots
            .iter()
            .zip(&paths)
            .filter_map(|(robot, path)| Some((robot, path.as_ref()?)))
    };
    let misfit = |t: usize| -> f64 {
        let place = |(robot, path): (&Robot, &Path)| {
            squared_distance(
                robot.system.place(path.stage(t)),
                robot.system.place(&robot.start),
            )
        };
        known().map(place).sum()
    };
    let steps = known().map(|(_, path)| path.steps()).min().unwrap_or(0);
    let nearest = (0..steps)
        .min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)))
        .unwrap_or(0);
    // A start that was dragged happens to be near some later step; one that drove there is on it.
    let elapsed = if steps > 0 && misfit(nearest) < 0.25 * misfit(0) {
        nearest
    } else {
        0
    };
    let rest = |path: Path| Path {
        values: path.values[elapsed * path.width..].to_vec(),
        ..path
    };
    paths.into_iter().map(|path| path.map(rest)).collect()
}

/// For each robot that may go on as the `earlier` plan had it, its path from step `elapsed`: one that
/// was to arrive at the same goal, and comes near no new obstacle.
pub(crate) fn paths_to_keep(
    problem: &Problem,
    earlier: &Plan,
    elapsed: usize,
) -> Vec<Option<Path>> {
    let is_new = |part: &&Part| {
        !part.moves()
            && !earlier
                .scenario
                .obstacles
                .contains(&problem.scenario.obstacles[part.obstacle])
    };
    let new_parts: Vec<_> = problem.parts.iter().filter(is_new).collect();
    let keep = |robot: &Robot| {
        let (then, now) = (
            earlier.scenario.agents.get(robot.index)?,
            &problem.scenario.agents[robot.index],
        );
        let agent = &earlier.agents[robot.index];
        let arrived = earlier
            .goal_misses
            .iter()
            .all(|miss| miss.agent != agent.name || miss.reached);
        let system = &robot.system;
        let path = Path::from_rows(
            &agent.states,
            &agent.inputs,
            system.shape(),
            earlier.scenario.steps,
        )?;
        let end = rest_step(robot, &path, elapsed)?;
        let mut path = Path {
            values: path.values[elapsed * path.width..(end + 1) * path.width].to_vec(),
            ..path
        };
        path.stage_mut(0)[..system.n].copy_from_slice(&robot.start);
        let grazes = |part: &&Part| {
            system
                .places(&path)
                .any(|at| distance(ground(at), part.centre) < part.extent + robot.radius)
        };
        (arrived && then.goal == now.goal && !new_parts.iter().any(grazes)).then_some(path)
    };
    problem.robots.iter().map(keep).collect()
}

/// The first step from `elapsed` on at which a path stands at its goal for good. What comes after
/// is of no use: wheels can only wriggle at a small error to the side.
fn rest_step(robot: &Robot, path: &Path, elapsed: usize) -> Option<usize> {
    let (place, last) = (|t: usize| robot.system.place(path.state(t)), path.steps());
    let state = |t: usize| {
        if t == elapsed {
            &robot.start
        } else {
            path.state(t)
        }
    };
    let miss = |t: usize| {
        robot
            .goal_miss(state(t))
            .unwrap_or_else(|| distance(place(t), place(last)))
    };
    let is_home = |&t: &usize| miss(t) <= HOME_RADII * robot.radius;
    let home = (elapsed..=last).rev().take_while(is_home).last()?;
    let stands = |&t: &usize| {
        distance(place(t), place(last.min(t + 1))) <= STANDING_RADII * robot.radius
            && robot.is_at_goal(state(t))
    };
    (home..=last).find(stands)
}

/// An earlier path as a course, stretched to the horizon and bent to the new start and goal, with
/// its headings.
pub(super) fn course(
    problem: &Problem,
    robot: &Robot,
    earlier: &Path,
) -> (Course, Vec<Option<f64>>) {
    let (system, steps) = (&robot.system, earlier.steps());
    let place = |t: usize| system.place(earlier.stage(t.min(steps)));
    let moved = difference(system.place(&robot.start), place(0));
    let goal = robot
        .goal
        .as_ref()
        .map_or(place(steps), |goal| robot.place_of(goal, place(steps)));
    let at = |t: usize| {
        let share = t as f64 / problem.steps as f64;
        let then = share * steps as f64;
        let old = between(place(then as usize), place(then as usize + 1), then.fract());
        let bent = shifted(
            shifted(old, 1.0 - share, moved),
            share,
            difference(goal, place(steps)),
        );
        (
            bent,
            system.heading.map(|k| earlier.stage(then as usize)[k]),
        )
    };
    (0..=problem.steps).map(at).unzip()
}
