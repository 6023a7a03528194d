//! Courses from an earlier plan, for a warm start.

use super::course::Course;
use crate::Plan;
use crate::dynamics::Path;
use crate::geometry::{between, difference, shifted, squared_distance};
use crate::problem::{Problem, Robot};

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
