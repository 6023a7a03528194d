//! Where a robot should roughly be at each step, before its dynamics are considered.

use std::f64::consts::PI;

use super::controls::Controls;
use super::gait::Gait;
use super::itinerary::lane_speed;
use super::route::Floor;
use crate::dynamics::Path;
use crate::geometry::{
    between, difference, direction, distance, ground, length, rightward, shifted,
};
use crate::problem::{Link, Problem, Robot};
use crate::scenario::Midline;
use crate::tuning::search::{BOW, RAMP};

/// A place for each step from 0 to T.
pub(super) type Course = Vec<[f64; 3]>;

pub(super) fn of_path(robot: &Robot, path: &Path) -> Course {
    (0..=path.steps())
        .map(|t| robot.system.place(path.stage(t)))
        .collect()
}

/// About how far a robot's tube reaches from its path.
pub(super) fn margin(problem: &Problem, robot: &Robot) -> f64 {
    let ground = robot.system.ground_axes();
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
pub(crate) fn planar_noise(problem: &Problem, robot: &Robot) -> f64 {
    let system = &robot.system;
    let mut runner = system.noise.runner();
    system.run(&mut runner, 0, &robot.start);
    let entries = system.noise_entries.iter().enumerate();
    let planar = entries.filter(|(_, entry)| system.ground_axes().contains(&entry.0));
    let noise = planar
        .map(|(index, _)| runner.output(index).abs())
        .fold(0.0, f64::max);
    noise_share(problem) * noise
}

/// Through the waypoints to the goal, round the obstacles, with the widest margin that has a way. A
/// `detour` takes the other side of the first obstacle, if there is a way there.
pub(super) fn to_targets(
    problem: &Problem,
    robot: &Robot,
    (side, detour): (f64, bool),
    margin: f64,
) -> Course {
    let mut course = vec![robot.system.place(&robot.start)];
    for target in robot.waypoints.iter().chain(&robot.goal) {
        let (from, steps) = (
            course[course.len() - 1],
            (target.step + 1).saturating_sub(course.len()),
        );
        let to = robot.place_of(target, from);
        let route = |share: f64| {
            let (floor, [from, to]) = (
                Floor::new(problem, robot, share * margin),
                [from, to].map(ground),
            );
            let shortest = floor.route(from, to, None)?;
            let other = detour.then(|| floor.route(from, to, Some(floor.ray_across(&shortest)?)));
            other.flatten().or(Some(shortest))
        };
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

/// Along a lane, from the robot's present speed: to its goal, or else at the lane's speed or its own.
pub(super) fn along_lane(problem: &Problem, robot: &Robot, midline: &Midline) -> Course {
    let (start, horizon) = (
        robot.system.place(&robot.start),
        problem.steps as f64 * problem.dt,
    );
    let frenet = |at: [f64; 3]| midline.frenet([ground(at)].into_iter())[0].values;
    let [first, offset] = frenet(start);
    let coasting = horizon * length(Controls::new(problem, robot).start_velocity());
    let speed = lane_speed(problem, robot);
    let goal = robot.goal.as_ref().map(|goal| robot.place_of(goal, start));
    let cruising = || {
        Gait::of(problem, robot)
            .filter(|_| coasting == 0.0)
            .map(|gait| 0.5 * gait.forward)
    };
    let way = goal
        .map(|goal| frenet(goal)[0] - first)
        .filter(|&way| way > 0.0);
    let way = way
        .or(speed.or_else(cruising).map(|speed| speed * horizon))
        .unwrap_or(coasting);
    let place = |t: usize| {
        let share = t as f64 / problem.steps as f64;
        let fading = (1.0 - share).powi(4);
        let [x, y] = midline.place(first + share * (way + (coasting - way) * fading), offset);
        [x, y, between(start, goal.unwrap_or(start), share)[2]]
    };
    (0..=problem.steps).map(place).collect()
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

/// An earlier path as a course, stretched to the horizon and bent to the new start and goal, with
/// its headings.
pub(super) fn bent(problem: &Problem, robot: &Robot, earlier: &Path) -> (Course, Vec<Option<f64>>) {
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
