//! From tracks to steps: the path that each robot is to follow.

use std::sync::Arc;

use super::itinerary::has_untimed_waypoints;
use super::pose::Pose;
use super::profile::Profile;
use super::road::first_approach;
use super::schedule::Trip;
use super::{horizon, reference};
use crate::dynamics::Path;
use crate::geometry::distance;
use crate::parallel;
use crate::problem::Problem;
use crate::tuning::schedule::TRUST_RADII;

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
        let window = |trip: &Trip| trip.traveller.profile.pace.window.max(problem.dt);
        let makespan = (trips.iter())
            .filter(|trip| !(trip.is_punctual() || (whole && trip.kept.is_some())))
            .map(|trip| lead + trip.track.duration() + 0.5 * window(trip))
            .fold(0.0, f64::max);
        let wanted = horizon::wanted_steps(problem, trips, makespan, whole);
        let steps = wanted.map(|steps| horizon::within_memory(problem, steps));
        let mut problem = match steps {
            Some(steps) => problem.edited(|scenario| scenario.steps = steps),
            None => problem.clone(),
        };
        problem.cramped = steps != wanted;

        let stretch = horizon::stretch(&problem, trips, makespan);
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
            let size = match trip.track.done {
                Some(_) => profile.radius(),
                None => profile.girth,
            };
            robot.trust_radius = Some(TRUST_RADII * size);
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
            robot.waypoints[k].step = last + first_approach(&gaps, robot.radius.max(profile.girth));
        }
        last = robot.waypoints[k].step.min(due).max(last);
        if !robot.waypoints[k].is_timed {
            robot.waypoints[k].step = last;
        }
    }
}
