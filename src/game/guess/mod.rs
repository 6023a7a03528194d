//! First guesses. A local optimiser cannot pick a side of an obstacle, choose to reverse, or steer
//! a robot at rest sideways, so each robot starts on a path that already moves the right way.

mod course;
mod recall;
mod route;
mod track;

use std::f64::consts::{FRAC_PI_3, PI};

use course::Course;

use super::player::{Player, lone_task};
use crate::certificate::Tube;
use crate::dynamics::{Path, wrap_angle};
use crate::geometry::{bearing, difference, ground};
use crate::problem::{Link, Problem, Robot};
use crate::sls::Synthesis;
use crate::trajectory::Optimizer;
use crate::{Plan, parallel};

/// One way to open the game.
#[derive(Debug, Clone)]
pub(super) struct Tactic {
    /// 1 to pass on the right where it is a close call, -1 on the left.
    pub side: f64,
    /// How stiff shared rows start, relative to the usual.
    pub stiffness: f64,
    /// The room kept from obstacles, relative to the usual.
    berth: f64,
    /// For a warm start, the earlier path of each robot that had one.
    earlier: Vec<Option<Path>>,
}

impl Tactic {
    const PLAIN: Self = Self {
        side: 1.0,
        stiffness: 1.0,
        berth: 1.0,
        earlier: Vec::new(),
    };

    /// The tactics worth trying on a problem, most promising first.
    pub fn repertoire(_problem: &Problem) -> Vec<Self> {
        vec![
            Self::PLAIN,
            Self {
                side: -1.0,
                berth: 3.0,
                ..Self::PLAIN
            },
        ]
    }

    pub fn recalling(problem: &Problem, earlier: &Plan) -> Self {
        Self {
            earlier: recall::earlier_paths(problem, earlier),
            stiffness: 10.0,
            ..Self::PLAIN
        }
    }
}

pub(super) struct Opening {
    pub players: Vec<Player>,
    /// How far from its goal each robot ends with the floor to itself, where that was tried.
    pub lone_misses: Vec<Option<f64>>,
}

pub(super) fn open(problem: &Problem, tactic: &Tactic) -> Opening {
    let count = problem.robots.len();
    let mut opened: Vec<Option<(Player, Option<f64>)>> = vec![None; count];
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
        let players = parallel::map(rank.len(), |k| {
            let leader = led_by(problem, rank[k])
                .and_then(|link| Some((link, &opened[link.leader].as_ref()?.0)));
            open_one(problem, rank[k], tactic, leader)
        });
        for (robot, player) in rank.iter().zip(players) {
            opened[robot.index] = Some(player);
        }
    }
    let (players, lone_misses) = opened.into_iter().flatten().unzip();
    Opening {
        players,
        lone_misses,
    }
}

/// The link that tells a robot with no aim of its own where to go.
fn led_by<'a>(problem: &'a Problem, robot: &Robot) -> Option<&'a Link> {
    let aimless = robot.goal.is_none() && robot.waypoints.is_empty();
    problem
        .links
        .iter()
        .find(|link| aimless && link.follower == robot.index)
}

fn open_one(
    problem: &Problem,
    robot: &Robot,
    tactic: &Tactic,
    leader: Option<(&Link, &Player)>,
) -> (Player, Option<f64>) {
    let synthesis = Synthesis::new(problem, robot);
    let tube = Tube::none(problem, robot);
    let task = lone_task(problem, robot.index, &synthesis.exposure, &tube);
    let follow = |course: &Course, headings: &[Option<f64>]| {
        let mut optimizer = track::track(
            problem,
            robot,
            track::at_rest(problem, robot),
            course,
            headings,
        );
        optimizer.calibrate(task);
        optimizer
    };
    let (optimizer, lone_miss) = match (tactic.earlier.get(robot.index), leader) {
        (Some(Some(earlier)), _) => {
            let (course, headings) = recall::course(problem, robot, earlier);
            (follow(&course, &headings), None)
        }
        (_, Some((link, leader))) => {
            let (system, path) = (&problem.robots[link.leader].system, leader.optimizer.path());
            let ahead: Course = (0..=problem.steps)
                .map(|t| system.place(path.stage(t)))
                .collect();
            let course = course::behind(robot, link, &ahead);
            let towards =
                |(to, from): (&[f64; 3], &[f64; 3])| Some(bearing(ground(difference(*to, *from))));
            let headings: Vec<_> = ahead.iter().zip(&course).map(towards).collect();
            (follow(&course, &headings), None)
        }
        _ => {
            let berth = tactic.berth * course::berth(problem, robot);
            let course = course::to_targets(problem, robot, tactic.side, berth);
            let candidates = headings_to_try(robot, &course).into_iter().map(|headings| {
                let mut optimizer = follow(&course, &headings);
                let cost = robot.own_cost(optimizer.path());
                optimizer.approach(
                    task,
                    crate::knob("SS", 10.0) as usize,
                    1e-3 * cost.max(0.01),
                );
                optimizer.survey(task);
                (
                    robot.own_cost(optimizer.path()) + 2.0 * optimizer.theft(),
                    optimizer,
                )
            });
            let best = candidates
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, optimizer)| optimizer);
            let optimizer =
                best.unwrap_or_else(|| Optimizer::new(robot, track::at_rest(problem, robot)));
            let miss = robot.goal_miss(optimizer.path().state(problem.steps));
            (optimizer, miss)
        }
    };
    (
        Player {
            index: robot.index,
            optimizer,
            synthesis,
        },
        lone_miss,
    )
}

/// Facing along the course, and also backing along it if the robot starts or ends turned away.
fn headings_to_try(robot: &Robot, course: &Course) -> Vec<Vec<Option<f64>>> {
    let Some(heading) = robot.system.heading.filter(|_| !robot.system.flies()) else {
        return vec![vec![None; course.len()]];
    };
    let forwards = track::directions(course);
    let mut moving = forwards.iter().flatten();
    let (first, last) = (moving.next(), moving.last());
    let goal = robot.goal.as_ref().and_then(|goal| goal.state[heading]);
    let away = |(way, facing): (&f64, f64)| wrap_angle(way - facing).abs() > FRAC_PI_3;
    let turned =
        first.zip(Some(robot.start[heading])).is_some_and(away) || last.zip(goal).is_some_and(away);
    let backwards = turned.then(|| forwards.iter().map(|way| way.map(|way| way + PI)).collect());
    [forwards].into_iter().chain(backwards).collect()
}
