//! A robot's task as the search sees it: places to pass in order, and one to end at.

use super::gait::Gait;
use super::pose::Destination;
use super::profile::Profile;
use super::roadmap::Roadmap;
use super::traffic::Curfew;
use crate::geometry::{
    Place, Point, bearing, convex, difference, direction, distance, ground, length, raised, shifted,
};
use crate::problem::{Area, Problem, Robot, Role, Target};

/// Places that are tried along each side of a region.
const SAMPLES: usize = 32;
/// What a metre too little of room counts as, in metres of driving.
const SHALLOW: f64 = 20.0;

/// A place on the way.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stop {
    pub destination: Destination,
    /// The second of the plan until which it stays there.
    pub due: Option<f64>,
    /// The index of its waypoint, if that is what it is.
    pub waypoint: Option<usize>,
}

#[derive(Debug, Clone)]
pub(super) struct Itinerary {
    pub stops: Vec<Stop>,
    pub destination: Destination,
    /// Whether its task says where to end. Otherwise it ends at its last stop, or where it starts.
    pub has_end: bool,
    /// Its timed limits on its position.
    pub curfews: Vec<Curfew>,
}

impl Itinerary {
    /// One that stays at a place.
    pub fn at(place: Place) -> Self {
        Self {
            stops: Vec::new(),
            destination: Destination::anyhow(place),
            has_end: false,
            curfews: Vec::new(),
        }
    }

    pub fn of(problem: &Problem, robot: &Robot, gait: &Gait) -> Self {
        let (mut all, curfews) = (
            Self::at(robot.system.place(&robot.start)),
            curfews(problem, robot),
        );
        let mut passing = curfews
            .iter()
            .filter(|it| it.times[1].is_finite())
            .peekable();
        let waypoints = robot.waypoints.iter().enumerate().map(Some).chain([None]);
        for waypoint in waypoints {
            let time = waypoint.map_or(f64::INFINITY, |it| it.1.step as f64 * problem.dt);
            while let Some(curfew) = passing.next_if(|it| it.times[0] < time) {
                let at = inside(curfew, all.destination.at, robot.girth);
                if at != all.destination.at {
                    all.add(
                        Destination::anyhow(raised(at, all.destination.height)),
                        Some(curfew.times[1]),
                        None,
                    );
                }
            }
            if let Some((index, target)) = waypoint.filter(|it| {
                robot
                    .system
                    .position
                    .iter()
                    .any(|&k| it.1.state[k].is_some())
            }) {
                all.add(
                    gait.destination(robot, target, all.destination.place()),
                    target.is_timed.then_some(time),
                    Some(index),
                );
            }
        }
        if let Some(goal) = &robot.goal {
            all.destination = gait.destination(robot, goal, all.destination.place());
            all.has_end = goal.zone.is_some()
                || robot
                    .system
                    .ground_axes()
                    .iter()
                    .any(|&k| goal.state[k].is_some());
        }
        for curfew in curfews
            .iter()
            .filter(|it| it.times[1].is_infinite() && robot.goal.is_none())
        {
            (all.destination.at, all.has_end) =
                (inside(curfew, all.destination.at, robot.girth), true);
        }
        Self { curfews, ..all }
    }

    fn add(&mut self, destination: Destination, due: Option<f64>, waypoint: Option<usize>) {
        self.stops.push(Stop {
            destination,
            due,
            waypoint,
        });
        self.destination = destination;
    }

    /// Its stops, and then its destination.
    pub fn places(&self) -> impl Iterator<Item = Point> {
        self.stops
            .iter()
            .map(|it| it.destination.at)
            .chain([self.destination.at])
    }

    pub fn goes_anywhere(&self) -> bool {
        self.has_end || !self.stops.is_empty()
    }

    /// Whether its tracks must keep their times.
    pub fn is_timed(&self) -> bool {
        !self.curfews.is_empty() || self.stops.iter().any(|it| it.due.is_some())
    }

    /// The heading that halves the bend at stop `k`, for one that comes `from` a place.
    pub fn through(&self, k: usize, from: Point) -> Option<f64> {
        let (at, next) = (self.stops.get(k)?.destination.at, self.places().nth(k + 1)?);
        let [before, after] = [difference(at, from), difference(next, at)].map(direction);
        direction(shifted(before?, 1.0, after?)).map(bearing)
    }
}

/// The speed that its lane asks for.
pub(crate) fn lane_speed(problem: &Problem, robot: &Robot) -> Option<f64> {
    problem.scenario.agents[robot.index].lane.as_ref()?.speed
}

/// Whether it is paid for progress along its lane.
pub(super) fn races(problem: &Problem, robot: &Robot) -> bool {
    let cost = problem.scenario.agents[robot.index].cost.as_ref();
    cost.is_some_and(|it| it.progress > Some(0.0))
}

/// The place of its last waypoint, or else of its start.
pub(super) fn last_waypoint(robot: &Robot) -> Place {
    let start = robot.system.place(&robot.start);
    (robot.waypoints.iter()).fold(start, |at, target| robot.place_of(target, at))
}

/// Whether a schedule has to choose the time of any waypoint.
pub(super) fn has_untimed_waypoints(problem: &Problem) -> bool {
    let mut waypoints = problem.robots.iter().flat_map(|it| &it.waypoints);
    waypoints.any(|it| !it.is_timed)
}

/// In order of their beginnings. One that lasts to the end of the plan never ends.
fn curfews(problem: &Problem, robot: &Robot) -> Vec<Curfew> {
    let mut curfews = Vec::<Curfew>::new();
    for limit in robot.limits.iter().filter(|it| {
        it.role == Role::Bound && it.steps.len() <= problem.steps && !it.steps.is_empty()
    }) {
        let Some(axis) = robot
            .system
            .ground_axes()
            .iter()
            .position(|&k| k == limit.component)
        else {
            continue;
        };
        let until = if limit.steps.end > problem.steps {
            f64::INFINITY
        } else {
            (limit.steps.end - 1) as f64 * problem.dt
        };
        let times = [limit.steps.start as f64 * problem.dt, until];
        let curfew = match curfews.last_mut() {
            Some(last) if last.times == times && axis == 1 => last,
            _ => curfews.push_mut(Curfew {
                times,
                within: [[f64::NEG_INFINITY, f64::INFINITY]; 2],
            }),
        };
        curfew.within[axis] = limit.bounds;
    }
    curfews.sort_by(|a, b| a.times[0].total_cmp(&b.times[0]));
    curfews
}

/// A place itself if it keeps a curfew, or else the nearest that does with `room` to spare.
fn inside(curfew: &Curfew, at: Point, room: f64) -> Point {
    let along = |k: usize| {
        let ([low, high], room) = (
            curfew.within[k],
            room.min(0.5 * (curfew.within[k][1] - curfew.within[k][0])),
        );
        at[k].max(low + room).min(high - room)
    };
    if curfew.depth(at) > 0.0 {
        at
    } else {
        [0, 1].map(along)
    }
}

/// Gives each robot that may end anywhere in a region the nearest place in it that has room, and that no other takes.
pub(super) fn choose_places<'a>(profiles: &mut [Profile], map: impl Fn(usize) -> &'a Roadmap<'a>) {
    let is_free = |it: &Profile| {
        let is_named = |goal: &Target| {
            it.robot
                .system
                .ground_axes()
                .iter()
                .all(|&k| goal.state[k].is_some())
        };
        it.itinerary.has_end
            && !it.follows_lane()
            && !it
                .robot
                .goal
                .as_ref()
                .is_some_and(|goal| goal.zone.is_none() || is_named(goal))
    };
    let taken = |it: &Profile| (it.itinerary.destination.at, it.robot.radius + it.comfort());
    let mut all: Vec<_> = profiles
        .iter()
        .filter(|it| !is_free(it))
        .map(taken)
        .collect();
    for (k, profile) in profiles.iter_mut().enumerate().filter(|it| is_free(it.1)) {
        if let Some(at) = best_place(profile, map(k), &all).filter(|_| !map(k).halt.is_overdue()) {
            profile.itinerary.destination.at = at;
        }
        all.push(taken(profile));
    }
}

fn best_place(profile: &Profile, map: &Roadmap, taken: &[(Point, f64)]) -> Option<Point> {
    let (itinerary, area) = (
        &profile.itinerary,
        profile.robot.goal.as_ref().and_then(|it| it.area()),
    );
    let lasting = || {
        itinerary
            .curfews
            .iter()
            .filter(|it| it.times[1].is_infinite())
    };
    let from = itinerary
        .stops
        .last()
        .map_or(profile.start.place(), |it| it.destination.place());
    let there = |at: Point| raised(at, itinerary.destination.height);
    let (distances, radius) = (
        map.distances(&map.links(from)),
        profile.robot.radius + profile.comfort(),
    );
    let price = |at: Point| {
        let depth = lasting()
            .map(|it| it.depth(at))
            .chain(area.map(|it| it.depth_at(at)))
            .fold(f64::MAX, f64::min);
        let others = taken
            .iter()
            .map(|&(other, room)| distance(at, other) - room)
            .fold(map.walls.gap(there(at)), f64::min);
        let lever = area.map_or(0.0, |it| length(it.point));
        let lack = (profile.girth + 2.0 * profile.tube + lever - depth).max(0.0)
            + 2.0 * (radius - others).max(0.0);
        let way = if there(at) == from {
            0.0
        } else {
            map.distance_to(&distances, there(at))
        };
        (depth > 0.0 && way.is_finite()).then_some((way + SHALLOW * lack, at))
    };
    let boxes = area.map_or(vec![[[f64::NEG_INFINITY; 2], [f64::INFINITY; 2]]], bounds);
    let samples = boxes.into_iter().flat_map(|[low, high]| {
        let [east, north] = [0, 1].map(|k| {
            let limits = lasting()
                .map(|it| it.within[k])
                .chain([map.layout.extent[k]]);
            limits.fold([low[k], high[k]], |all, it| {
                [all[0].max(it[0]), all[1].min(it[1])]
            })
        });
        let along = |[low, high]: [f64; 2], k: usize| {
            low + (high - low) * (k as f64 + 0.5) / SAMPLES as f64
        };
        (0..SAMPLES * SAMPLES).map(move |k| [along(east, k % SAMPLES), along(north, k / SAMPLES)])
    });
    samples
        .chain([ground(from)])
        .filter_map(price)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|it| it.1)
}

/// The lower left and upper right corner of each shape.
pub(super) fn bounds(area: &Area) -> Vec<[Point; 2]> {
    let around = |(corners, radius): &(Vec<Point>, f64)| {
        let [low, high] = convex::bounds(corners);
        [low.map(|it| it - radius), high.map(|it| it + radius)]
    };
    area.shapes.iter().map(around).collect()
}
