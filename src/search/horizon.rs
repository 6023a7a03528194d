//! Fitting a schedule and a horizon to each other.

use super::controls::Controls;
use super::gait::Gait;
use super::itinerary::last_waypoint;
use super::schedule::Trip;
use crate::geometry::{distance, length};
use crate::problem::{Problem, Robot};
use crate::tuning::schedule::{
    FASTEST, LEAST_STEPS, REGROWTH, RESERVE, RESERVE_STEPS, UNSCHEDULED_SLACK,
};
use crate::{limits, memory};

/// For tracks that take `makespan` seconds. `None` if the horizon stays: it is fixed, or kept paths span
/// the `whole` of it and no other robot needs more.
pub(super) fn wanted_steps(
    problem: &Problem,
    trips: &[Trip],
    makespan: f64,
    whole: bool,
) -> Option<usize> {
    let scenario = &problem.scenario;
    let steps = match scenario
        .horizon
        .map(|_| steps_for(problem, trips, makespan))?
    {
        steps if !whole => steps,
        steps if steps > problem.steps => (REGROWTH * steps as f64) as usize,
        _ => return None,
    };
    let [fewest, most] = scenario.allowed_steps();
    Some(steps.max(fewest).min(most).min(scenario.most_steps()))
}

/// The factor on the times of those tracks that makes them fill the horizon, as far as they may change.
pub(super) fn stretch(problem: &Problem, trips: &[Trip], makespan: f64) -> f64 {
    let keeps_its_times = |trip: &Trip| {
        trip.kept.is_some()
            || trip.track.done.is_some()
            || trip.traveller.profile.itinerary.is_timed()
    };
    if trips.iter().any(keeps_its_times) {
        return 1.0;
    }
    let steps = problem.steps as f64;
    let available = problem.dt * (steps - RESERVE_STEPS).max(0.9 * steps) / RESERVE;
    let least = (trips.iter().map(|trip| &trip.traveller.profile))
        .map(|it| it.pace.forward / (FASTEST * it.gait.top_speed))
        .fold(0.0, f64::max);
    let on_the_clock = problem.robots.iter().any(Robot::hurries) || problem.has_traffic();
    let most = if on_the_clock { 1.0 } else { f64::MAX };
    (available / makespan).max(least).min(most)
}

fn steps_for(problem: &Problem, trips: &[Trip], makespan: f64) -> usize {
    let unscheduled = |robot: &&Robot| {
        trips
            .iter()
            .all(|trip| trip.traveller.profile.robot.index != robot.index)
    };
    let needs = problem
        .robots
        .iter()
        .filter(unscheduled)
        .map(|robot| rough_duration(problem, robot));
    let waypoints = problem
        .scenario
        .agents
        .iter()
        .flat_map(|it| it.waypoints.iter().flatten())
        .filter_map(|it| it.due());
    let punctual = trips
        .iter()
        .filter(|it| it.is_punctual())
        .map(|it| it.track.duration() + it.traveller.profile.lead);
    let exact = punctual
        .reduce(f64::max)
        .map(|time| (time / problem.dt).round() as usize);
    let needed = needs.fold(makespan, f64::max);
    let steps = match exact {
        Some(_) if needed == 0.0 => 1,
        _ => ((RESERVE * needed / problem.dt + RESERVE_STEPS).ceil() as usize).max(LEAST_STEPS),
    };
    waypoints
        .map(|time| (time / problem.dt).ceil() as usize)
        .chain(exact)
        .fold(steps, usize::max)
        .min(limits::STEPS)
}

/// So many steps, or about the most that there is memory for.
pub(super) fn within_memory(problem: &Problem, mut steps: usize) -> usize {
    while steps > LEAST_STEPS && !memory::has_room(memory::of_solve(problem, steps)) {
        steps -= steps / 10;
    }
    steps
}

/// Until its last waypoint, and then straight to its goal.
fn rough_duration(problem: &Problem, robot: &Robot) -> f64 {
    let waypoints = problem.scenario.agents[robot.index]
        .waypoints
        .iter()
        .flatten();
    let until = waypoints
        .filter_map(|waypoint| waypoint.due())
        .fold(0.0, f64::max);
    // With no position there is no way to measure, and the horizon stays as it is written.
    if !robot.system.has_body() {
        return until.max((problem.steps as f64 - RESERVE_STEPS) * problem.dt / RESERVE);
    }
    let Some(goal) = &robot.goal else {
        return until;
    };
    let last = last_waypoint(robot);
    let way = distance(last, robot.place_of(goal, last));
    let seconds = match Gait::of(problem, robot) {
        Some(gait) => UNSCHEDULED_SLACK * (way / gait.forward + gait.speeding + gait.steering),
        // It cannot stop, so it must get there just in time.
        None => match length(Controls::new(problem, robot).start_velocity()) {
            ..1e-6 => UNSCHEDULED_SLACK * way,
            speed => way / speed,
        },
    };
    until + seconds
}
