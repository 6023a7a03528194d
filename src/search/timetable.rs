//! From tracks to steps: the horizon, and the path that each robot is to follow.

use std::sync::Arc;

use super::controls::Controls;
use super::gait::Gait;
use super::pose::Pose;
use super::reference;
use super::schedule::Trip;
use super::station;
use super::track::resting_stage;
use crate::dynamics::Path;
use crate::geometry::{distance, ground, length};
use crate::parallel;
use crate::problem::{Problem, Robot};
use crate::tuning::schedule::{
    FASTEST, LEAST_STEPS, RESERVE, RESERVE_STEPS, TRUST_RADII, UNSCHEDULED_SLACK,
};

#[derive(Debug)]
pub(crate) struct Timetable {
    /// With its horizon chosen, and with what the search asks of the optimiser.
    pub problem: Arc<Problem>,
    /// For each robot that was scheduled. They need not obey the dynamics.
    pub(super) references: Vec<Option<Path>>,
    /// For each robot, whether its reference ends at its goal.
    pub(super) arrivals: Vec<bool>,
}

impl Timetable {
    pub(super) fn new(problem: &Problem, trips: &[Trip]) -> Self {
        let most = |value: &dyn Fn(&Trip) -> f64| trips.iter().map(value).fold(0.0, f64::max);
        let window = |trip: &Trip| trip.traveller.profile.pace.window.max(problem.dt);
        // A smoothed track sets off half a window early.
        let lead = 0.5 * most(&window);
        let makespan = most(&|trip| lead + duration(trip) + 0.5 * window(trip));
        let mut problem = match problem.scenario.horizon {
            Some(_) => {
                problem.edited(|scenario| scenario.steps = steps_for(problem, trips, makespan))
            }
            None => problem.clone(),
        };

        let available = problem.dt
            * (problem.steps as f64 - RESERVE_STEPS).max(0.9 * problem.steps as f64)
            / RESERVE;
        let least = most(&|trip| {
            trip.traveller.profile.pace.forward / (FASTEST * trip.traveller.profile.gait.top_speed)
        });
        let on_the_clock = problem.robots.iter().any(Robot::hurries)
            || problem.parts.iter().any(|part| part.moves());
        let stretch =
            (available / makespan)
                .max(least)
                .min(if on_the_clock { 1.0 } else { f64::MAX });
        trace!(
            "steps {} makespan {makespan:.1} stretch {stretch:.2}",
            problem.steps
        );

        let entry = |k: usize| {
            let (trip, profile) = (&trips[k], &trips[k].traveller.profile);
            let time = |t: usize| t as f64 * problem.dt / stretch - lead;
            let mut poses: Vec<Pose> = (0..=problem.steps)
                .map(|t| trip.track.around(time(t), window(trip)))
                .collect();
            let limits = station::keep(&problem, trip, &mut poses);
            let risen = |t: usize| (time(t) / duration(trip).max(1e-9)).clamp(0.0, 1.0);
            let robot = &problem.robots[profile.robot.index];
            let path = reference::path(&problem, robot, &profile.gait, &poses, risen);
            (
                path,
                limits,
                trip.arrives && time(problem.steps) >= duration(trip),
            )
        };
        let entries = parallel::map(trips.len(), entry);
        let (mut references, mut arrivals) = (
            vec![None; problem.robots.len()],
            vec![false; problem.robots.len()],
        );
        for (trip, (path, limits, arrives)) in trips.iter().zip(entries) {
            let (profile, index) = (&trip.traveller.profile, trip.traveller.profile.robot.index);
            (references[index], arrivals[index]) = (Some(path), arrives);
            let guidance = &mut problem.robots[index].guidance;
            guidance.limits = limits;
            guidance.trust_radius = Some(TRUST_RADII * profile.girth);
        }
        Self {
            problem: Arc::new(problem),
            references,
            arrivals,
        }
    }

    /// The problem in which each scheduled robot only wants to keep to its reference.
    pub fn tracking(&self, problem: &Problem) -> Problem {
        let mut tracking = problem.clone();
        tracking.pair_costs = Default::default();
        for (robot, reference) in tracking.robots.iter_mut().zip(&self.references) {
            if let Some(reference) = reference {
                robot.cost = reference::cost(robot, reference);
            }
        }
        tracking
    }
}

/// A flyer may take longer to climb than to cross the floor.
fn duration(trip: &Trip) -> f64 {
    let profile = &trip.traveller.profile;
    trip.track
        .duration()
        .max(reference::climb(profile.robot).abs() / profile.pace.forward)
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
    let steps = (RESERVE * needs.fold(makespan, f64::max) / problem.dt + RESERVE_STEPS).ceil();
    (steps as usize)
        .max(LEAST_STEPS)
        .min(problem.scenario.most_steps())
}

/// Until its last waypoint, and then straight to its goal.
fn rough_duration(problem: &Problem, robot: &Robot) -> f64 {
    let waypoints = problem.scenario.agents[robot.index]
        .waypoints
        .iter()
        .flatten();
    let until = waypoints.map(|waypoint| waypoint.time).fold(0.0, f64::max);
    let last = robot
        .waypoints
        .iter()
        .fold(robot.system.place(&robot.start), |at, target| {
            robot.place_of(target, at)
        });
    let Some(goal) = &robot.goal else {
        return until;
    };
    let way = distance(last, robot.place_of(goal, last));
    until
        + match Gait::of(problem, robot) {
            Some(gait) => UNSCHEDULED_SLACK * (way / gait.forward + gait.speeding + gait.steering),
            // It cannot stop, so it must get there just in time.
            None => match length(ground(
                Controls::new(problem, robot).twist(&resting_stage(robot)),
            )) {
                ..1e-6 => UNSCHEDULED_SLACK * way,
                speed => way / speed,
            },
        }
}
