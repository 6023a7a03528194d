//! First guesses. A local optimiser cannot pick a side of an obstacle, choose to reverse, or steer
//! a robot at rest sideways, so each robot starts on a path that already moves the right way.

mod allowance;
mod assignment;
mod attitude;
mod braking;
mod controls;
mod course;
mod cover;
mod crowd;
mod dice;
mod dodge;
mod drive;
mod envelope;
mod field;
mod gait;
mod graph;
mod handling;
mod horizon;
mod itinerary;
mod lattice;
mod layout;
mod lone;
mod manoeuvre;
mod moving;
mod opening;
mod pace;
mod pose;
mod primitives;
mod profile;
mod reference;
mod road;
mod roadmap;
mod route;
mod schedule;
mod sipp;
#[cfg(test)]
mod tests;
mod timetable;
mod track;
mod traffic;
mod traveller;
mod walk;
mod walls;
mod warm_start;
mod way;

pub(crate) use assignment::assign_goals;
pub(crate) use braking::{brake, braking, stand_still};
pub(crate) use course::planar_noise;
pub(crate) use dodge::{Dodger, Passer};
pub(crate) use gait::Gait;
pub(crate) use itinerary::lane_speed;
pub(crate) use manoeuvre::Manoeuvre;
pub(crate) use opening::{Aim, Opening, Openings, Terms};
pub(crate) use pose::Pose;
pub(crate) use reference::tracking_cost;
pub(crate) use schedule::has_no_route;
pub(crate) use track::at_rest;
pub(crate) use warm_start::{Earlier, WarmStart};
pub(crate) use way::{Way, ways};

use std::f64::consts::{FRAC_PI_2, FRAC_PI_3, PI};

use course::Course;

use crate::dynamics::wrap_angle;
use crate::geometry::{bearing, difference, ground};
use crate::parallel;
use crate::plan::Law;
use crate::problem::{Cost, Link, Problem, Robot};
use crate::sls::Synthesis;
use crate::trajectory::{ApproximateTube, Optimizer, Task};

/// The path that a robot opens the game with.
#[derive(Debug, Clone)]
pub(crate) struct FirstGuess {
    pub optimizer: Optimizer,
    /// How far from its goal the robot ends with the floor to itself, where that was tried.
    pub lone_miss: Option<f64>,
    /// The cost of straying from its schedule, if it has one.
    pub tracking: Option<Cost>,
    /// If it keeps its earlier plan: the law, and the gain as [`Earlier::Plan`] has it.
    pub kept: Option<(Law, Option<(f64, bool)>)>,
}

impl FirstGuess {
    fn new(optimizer: Optimizer) -> Self {
        Self {
            optimizer,
            lone_miss: None,
            tracking: None,
            kept: None,
        }
    }
}

/// One for each robot, unless the solve is halted.
pub(crate) fn first_guesses(problem: &Problem, opening: &Opening) -> Option<Vec<FirstGuess>> {
    let mut opened: Vec<Option<FirstGuess>> = vec![None; problem.robots.len()];
    // Leaders go first, a rank at a time; robots that follow in a ring go last, and stay put.
    while opened.iter().any(Option::is_none) {
        let waiting = || {
            problem
                .robots
                .iter()
                .filter(|robot| opened[robot.index].is_none())
        };
        let ready = |robot: &&Robot| {
            led_by(problem, robot).is_none_or(|link| opened[link.leader].is_some())
        };
        let mut rank: Vec<_> = waiting().filter(ready).collect();
        if rank.is_empty() {
            rank = waiting().collect();
        }
        let guesses = parallel::map(rank.len(), |k| {
            let leader = led_by(problem, rank[k])
                .and_then(|link| Some((link, &opened[link.leader].as_ref()?.optimizer)));
            (!problem.halt.is_overdue()).then(|| open_one(problem, rank[k], opening, leader))
        });
        for (robot, guess) in rank.iter().zip(guesses) {
            opened[robot.index] = Some(guess?);
        }
    }
    opened.into_iter().collect()
}

/// The link that tells a robot with no task of its own where to go.
fn led_by<'a>(problem: &'a Problem, robot: &Robot) -> Option<&'a Link> {
    let is_idle = robot.goal.is_none() && robot.waypoints.is_empty() && robot.midline.is_none();
    problem
        .links
        .iter()
        .find(|link| is_idle && link.follower == robot.index)
}

fn open_one(
    problem: &Problem,
    robot: &Robot,
    opening: &Opening,
    leader: Option<(&Link, &Optimizer)>,
) -> FirstGuess {
    let entry = (opening.timetable()).and_then(|it| it.entries[robot.index].as_ref());
    let earlier = opening.warm.of(robot);
    if let Earlier::Plan { policy, gain } = earlier
        && policy.path.steps() == problem.steps
        && entry.is_none_or(|it| it.unchanged)
    {
        return FirstGuess {
            kept: Some((policy.law.clone(), *gain)),
            ..FirstGuess::new(Optimizer::new(robot, policy.path.clone()))
        };
    }
    if let Some(entry) = entry {
        return reference::follow(problem, robot, entry);
    }
    let (synthesis, tube) = (
        Synthesis::new(problem, robot),
        ApproximateTube::none(problem, robot),
    );
    let task = Task::alone(problem, robot.index, &synthesis.exposure, &tube);
    let earlier = match earlier {
        Earlier::Path(path) if !opening.is_scheduled() => {
            let mut optimizer = Optimizer::new(robot, path.clone());
            optimizer.calibrate(task);
            return FirstGuess {
                lone_miss: robot.goal_miss(path.state(problem.steps)),
                ..FirstGuess::new(optimizer)
            };
        }
        Earlier::Guess(path) => Some(path),
        _ => None,
    };
    let follow = |course: &Course, headings: &[Option<f64>]| {
        let mut optimizer = track::track(problem, robot, course, headings, earlier);
        optimizer.calibrate(task);
        optimizer
    };
    let mut lone_miss = None;
    let optimizer = if let Some(earlier) = earlier {
        let (course, headings) = course::bent(problem, robot, earlier);
        follow(&course, &headings)
    } else if let Some((link, leader)) = leader {
        let ahead = course::of_path(&problem.robots[link.leader], leader.path());
        let course = course::behind(robot, link, &ahead);
        let towards =
            |(to, from): (&[f64; 3], &[f64; 3])| Some(bearing(ground(difference(*to, *from))));
        follow(
            &course,
            &ahead.iter().zip(&course).map(towards).collect::<Vec<_>>(),
        )
    } else if !robot.system.has_body()
        || (robot.finds_own_way() && robot.midline.is_none() && robot.waypoints.is_empty())
    {
        let mut optimizer = Optimizer::new(robot, track::at_rest(problem, robot));
        optimizer.calibrate(task);
        lone::best(task, optimizer, std::iter::empty())
    } else {
        let margin = opening.margin * course::margin(problem, robot);
        let course = match &robot.midline {
            Some(midline) => course::along_lane(problem, robot, midline),
            None => {
                course::to_targets(problem, robot, (opening.terms.side, opening.detour), margin)
            }
        };
        let (first, others) = headings_to_try(robot, &course);
        let others = others
            .into_iter()
            .map(|headings| follow(&course, &headings));
        let optimizer = lone::best(task, follow(&course, &first), others);
        lone_miss = robot.goal_miss(optimizer.path().state(problem.steps));
        optimizer
    };
    FirstGuess {
        lone_miss,
        ..FirstGuess::new(optimizer)
    }
}

type Headings = Vec<Option<f64>>;

/// Facing along the course. Also, if the robot starts or ends turned away from it or it doubles
/// back: backing along it, or changing gear wherever it doubles back.
fn headings_to_try(robot: &Robot, course: &Course) -> (Headings, Vec<Headings>) {
    let Some(heading) = robot.system.heading.filter(|_| !robot.system.flies()) else {
        return (vec![None; course.len()], Vec::new());
    };
    let forwards = track::directions(course);
    let mut moving = forwards.iter().flatten();
    let (first, last) = (moving.next(), moving.last());
    let goal = robot.goal.as_ref().and_then(|goal| goal.state[heading]);
    let away = |(way, facing): (&f64, f64)| wrap_angle(way - facing).abs() > FRAC_PI_3;
    let turned =
        first.zip(Some(robot.start[heading])).is_some_and(away) || last.zip(goal).is_some_and(away);
    let backwards: Headings = forwards.iter().map(|way| way.map(|way| way + PI)).collect();

    let mut facing = robot.start[heading];
    let mut nearer = |way: f64| {
        facing = if wrap_angle(way - facing).abs() > FRAC_PI_2 {
            way + PI
        } else {
            way
        };
        facing
    };
    let shunting: Headings = forwards.iter().map(|way| way.map(&mut nearer)).collect();
    let shunts = shunting != forwards && shunting != backwards;
    (
        forwards,
        [(turned, backwards), (shunts, shunting)]
            .into_iter()
            .filter(|c| c.0)
            .map(|c| c.1)
            .collect(),
    )
}
