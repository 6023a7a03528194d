//! From tracks to steps: the horizon, and the path that each robot is to follow.

use std::sync::Arc;

use super::controls::Controls;
use super::gait::Gait;
use super::itinerary::{has_untimed_waypoints, last_waypoint};
use super::pose::Pose;
use super::profile::Profile;
use super::reference;
use super::schedule::Trip;
use crate::dynamics::Path;
use crate::geometry::{distance, length};
use crate::problem::{Problem, Robot};
use crate::tuning::schedule::{
    FASTEST, LEAST_STEPS, REGROWTH, RESERVE, RESERVE_STEPS, TRUST_RADII, UNSCHEDULED_SLACK,
};
use crate::{limits, memory, parallel};

#[derive(Debug)]
pub(crate) struct Timetable {
    /// With its horizon chosen, and the robots' trust radii and earliest arrivals.
    pub problem: Arc<Problem>,
    /// For each robot, if it was scheduled.
    pub(super) entries: Vec<Option<Entry>>,
}

#[derive(Debug)]
pub(super) struct Entry {
    /// Its reference, which need not obey the dynamics.
    pub path: Path,
    /// Whether that ends at its goal.
    pub arrives: bool,
    /// Whether it is the whole of the path that the robot had.
    pub unchanged: bool,
    /// Whether it only sketches how the robot turns from one tilt to the next.
    pub is_rough: bool,
}

impl Timetable {
    /// The seconds by which the plan is ahead of the tracks: a smoothed one sets off half a window early.
    pub(super) fn lead(problem: &Problem, profiles: &[Profile]) -> f64 {
        0.5 * profiles
            .iter()
            .map(|it| it.pace.window)
            .fold(problem.dt, f64::max)
    }

    /// The same, where its fixed horizon is one that a schedule chose.
    pub(super) fn automatic(mut self) -> Self {
        Arc::make_mut(&mut Arc::make_mut(&mut self.problem).scenario).horizon =
            Some(crate::scenario::Horizon::Auto);
        self
    }

    /// Kept paths may span the `whole` horizon, which then stays unless another robot needs more.
    /// `None` if the solve is halted.
    pub(super) fn new(problem: &Problem, trips: &[Trip], lead: f64, whole: bool) -> Option<Self> {
        let most = |value: &dyn Fn(&Trip) -> f64| trips.iter().map(value).fold(0.0, f64::max);
        let window = |trip: &Trip| trip.traveller.profile.pace.window.max(problem.dt);
        let makespan = most(&|trip| match whole && trip.kept.is_some() {
            true => 0.0,
            false if trip.is_punctual() => 0.0,
            false => lead + trip.track.duration() + 0.5 * window(trip),
        });
        let wanted = problem
            .scenario
            .horizon
            .map(|_| steps_for(problem, trips, makespan));
        let wanted = match whole {
            true => wanted
                .filter(|&steps| steps > problem.steps)
                .map(|steps| (REGROWTH * steps as f64) as usize),
            false => wanted,
        };
        let [fewest, most_steps] = problem.scenario.allowed_steps();
        let wanted = wanted.map(|steps| {
            steps
                .max(fewest)
                .min(most_steps)
                .min(problem.scenario.most_steps())
        });
        let steps = wanted.map(|steps| within_memory(problem, steps));
        let mut problem = match steps {
            Some(steps) => problem.edited(|scenario| scenario.steps = steps),
            None => problem.clone(),
        };
        problem.cramped = steps != wanted;

        let available = problem.dt
            * (problem.steps as f64 - RESERVE_STEPS).max(0.9 * problem.steps as f64)
            / RESERVE;
        let least = most(&|trip| {
            trip.traveller.profile.pace.forward / (FASTEST * trip.traveller.profile.gait.top_speed)
        });
        let on_the_clock = problem.robots.iter().any(Robot::hurries) || problem.has_traffic();
        let stretch =
            (available / makespan)
                .max(least)
                .min(if on_the_clock { 1.0 } else { f64::MAX });
        let stretch = if trips.iter().any(|trip| {
            trip.kept.is_some()
                || trip.track.done.is_some()
                || trip.traveller.profile.itinerary.is_timed()
        }) {
            1.0
        } else {
            stretch
        };

        let entry = |k: usize| {
            let (trip, profile) = (&trips[k], &trips[k].traveller.profile);
            let time = |t: usize| t as f64 * problem.dt / stretch - lead;
            let pose = |t: usize| trip.track.around(time(t), window(trip));
            let robot = &problem.robots[profile.robot.index];
            let path = match trip.kept {
                _ if problem.halt.is_overdue() => Path::default(),
                Some(kept) => reference::prolonged(&problem, robot, &profile.gait, kept),
                None => {
                    let poses: Vec<Pose> = (0..=problem.steps).map(pose).collect();
                    reference::path(&problem, robot, &profile.gait, &poses)
                }
            };
            let arrives = trip.arrives && time(problem.steps) + 1e-9 >= trip.track.duration();
            Entry {
                path,
                arrives,
                is_rough: profile.gait.righting() > problem.dt
                    || (profile.gait.attitude.is_some() && robot.system.flies()),
                unchanged: whole && steps.is_none() && trip.kept.is_some(),
            }
        };
        let mut entries: Vec<_> = problem.robots.iter().map(|_| None).collect();
        let found = parallel::map(trips.len(), entry);
        if has_untimed_waypoints(&problem) && !problem.halt.is_overdue() {
            let mut timed = problem.clone();
            trips.iter().zip(&found).for_each(|(trip, entry)| {
                time_waypoints(&mut timed, &trip.traveller.profile, &entry.path)
            });
            problem = problem.edited(|scenario| *scenario = timed.timed_scenario());
        }
        for (trip, entry) in trips.iter().zip(found) {
            let profile = &trip.traveller.profile;
            entries[profile.robot.index] = Some(entry);
            let robot = &mut problem.robots[profile.robot.index];
            robot.trust_radius = Some(
                TRUST_RADII
                    * if trip.track.done.is_some() {
                        profile.radius()
                    } else {
                        profile.girth
                    },
            );
            if let Some(time) = &mut robot.cost.time {
                time.earliest = time
                    .earliest
                    .max((problem.steps as f64 - profile.longest_stay) as usize);
            }
        }
        (!problem.halt.is_overdue()).then(|| Self {
            problem: Arc::new(problem),
            entries,
        })
    }
}

/// Gives each of a robot's waypoints that has no time the step at which its `path` passes it.
fn time_waypoints(problem: &mut Problem, profile: &Profile, path: &Path) {
    let (robot, mut last) = (&mut problem.robots[profile.robot.index], 0);
    for k in 0..robot.waypoints.len() {
        let due = robot.waypoints[k..]
            .iter()
            .find(|it| it.is_timed)
            .map_or(path.steps(), |it| it.step);
        if let Some(stop) = profile
            .itinerary
            .stops
            .iter()
            .find(|it| it.waypoint == Some(k) && it.due.is_none())
        {
            let gaps = robot
                .system
                .places(path)
                .map(|at| distance(at, stop.destination.place()));
            let gaps: Vec<_> = gaps.take(due.max(last) + 1).skip(last).collect();
            robot.waypoints[k].step =
                last + super::road::first_approach(&gaps, robot.radius.max(profile.girth));
        }
        last = robot.waypoints[k].step.min(due).max(last);
        robot.waypoints[k].step = if robot.waypoints[k].is_timed {
            robot.waypoints[k].step
        } else {
            last
        };
    }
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
fn within_memory(problem: &Problem, mut steps: usize) -> usize {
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
    let last = last_waypoint(robot);
    // With no position there is no way to measure, and the horizon stays as it is written.
    let Some(goal) = robot.goal.as_ref().filter(|_| robot.system.has_body()) else {
        return if robot.system.has_body() {
            until
        } else {
            until.max((problem.steps as f64 - RESERVE_STEPS) * problem.dt / RESERVE)
        };
    };
    let way = distance(last, robot.place_of(goal, last));
    until
        + match Gait::of(problem, robot) {
            Some(gait) => UNSCHEDULED_SLACK * (way / gait.forward + gait.speeding + gait.steering),
            // It cannot stop, so it must get there just in time.
            None => match length(Controls::new(problem, robot).start_velocity()) {
                ..1e-6 => UNSCHEDULED_SLACK * way,
                speed => way / speed,
            },
        }
}
