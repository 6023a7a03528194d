//! Where a robot should roughly be at each step, before its dynamics are considered.

use std::f64::consts::PI;

use super::route::Floor;
use crate::geometry::{between, difference, direction, distance, ground, rightward, shifted};
use crate::problem::{Link, Problem, Robot};
use crate::tuning::search::{BOW, RAMP};

/// A place for each step from 0 to T.
pub(super) type Course = Vec<[f64; 3]>;

pub(super) fn of_path(robot: &Robot, path: &crate::dynamics::Path) -> Course {
    (0..=path.steps())
        .map(|t| robot.system.place(path.stage(t)))
        .collect()
}

/// About how far a robot's tube reaches from its path.
pub(super) fn margin(problem: &Problem, robot: &Robot) -> f64 {
    let ground = &robot.system.position[..2];
    let misread = robot
        .sensor
        .iter()
        .flat_map(|sensor| ground.iter().map(|&k| sensor.error_of(k)));
    planar_noise(problem, robot) * (2.0 / problem.dt).clamp(3.0, 40.0)
        + noise_share(problem) * misread.fold(0.0, f64::max)
}

fn noise_share(problem: &Problem) -> f64 {
    if problem.mode == crate::Mode::Nominal {
        0.0
    } else {
        problem.noise_scale
    }
}

/// The most that noise moves a robot over the ground in its first step.
pub(super) fn planar_noise(problem: &Problem, robot: &Robot) -> f64 {
    let system = &robot.system;
    let mut runner = system.noise.runner();
    system.run(&mut runner, 0, &robot.start);
    let entries = system.noise_entries.iter().enumerate();
    let planar = entries.filter(|(_, entry)| system.position[..2].contains(&entry.0));
    let noise = planar
        .map(|(index, _)| runner.output(index).abs())
        .fold(0.0, f64::max);
    noise_share(problem) * noise
}

/// Through the waypoints to the goal, round the obstacles, with the widest margin that has a way.
pub(super) fn to_targets(problem: &Problem, robot: &Robot, side: f64, margin: f64) -> Course {
    let mut course = vec![robot.system.place(&robot.start)];
    for target in robot.waypoints.iter().chain(&robot.goal) {
        let (from, steps) = (
            course[course.len() - 1],
            (target.step + 1).saturating_sub(course.len()),
        );
        let to = robot.place_of(target, from);
        let route =
            |share: f64| Floor::new(problem, robot, share * margin).route(ground(from), ground(to));
        let corners = [1.0, 0.5, 0.2, 0.0].into_iter().find_map(route);
        let corners = corners.unwrap_or_else(|| vec![ground(from), ground(to)]);
        let bow = if problem.parts.is_empty() {
            side * BOW
        } else {
            0.0
        };
        course.extend((1..=steps).map(|k| {
            let share = travelled(k as f64 / steps as f64);
            let aside = rightward(ground(difference(to, from)));
            let [x, y] = shifted(along(&corners, share), bow * libm::sin(PI * share), aside);
            [x, y, between(from, to, share)[2]]
        }));
    }
    course.resize(problem.steps + 1, course[course.len() - 1]);
    course
}

/// The share of the way that is done after a share of the time.
fn travelled(time: f64) -> f64 {
    let ramp = |time: f64| 0.5 * time * time / RAMP / (1.0 - RAMP);
    match time {
        early if early < RAMP => ramp(early),
        late if late > 1.0 - RAMP => 1.0 - ramp(1.0 - late),
        cruising => (cruising - 0.5 * RAMP) / (1.0 - RAMP),
    }
}

/// The point at a share of a polyline's length.
fn along(corners: &[[f64; 2]], share: f64) -> [f64; 2] {
    let mut left = share
        * corners
            .windows(2)
            .map(|leg| distance(leg[0], leg[1]))
            .sum::<f64>();
    for leg in corners.windows(2) {
        let length = distance(leg[0], leg[1]);
        if left < length {
            return between(leg[0], leg[1], left / length);
        }
        left -= length;
    }
    corners[corners.len() - 1]
}

/// Behind a leader, along its trail and no faster than the link needs.
pub(super) fn behind(robot: &Robot, link: &Link, leader: &Course) -> Course {
    let mut at = robot.system.place(&robot.start);
    let level = |place: [f64; 3], height: f64| [place[0], place[1], height];
    let first = distance(at, level(leader[0], at[2]));
    let leash = link
        .max_distance
        .map_or(f64::INFINITY, |most| first.max(0.7 * most));
    let mut aim = 0;
    let mut follow = |t: usize| {
        let excess = distance(at, level(leader[t], at[2])) - leash;
        while aim < t && distance(at, level(leader[aim], at[2])) < 0.5 * leash {
            aim += 1;
        }
        if let Some(way) = direction(difference(level(leader[aim], at[2]), at)) {
            at = shifted(at, excess.max(0.0), way);
        }
        at
    };
    (0..leader.len()).map(&mut follow).collect()
}
