//! Keeping station. A wheeled robot at rest cannot correct sideways noise, so its tube widens for as
//! long as it stands. Where there is no room for that, it sways: it turns a little to and fro, or
//! rolls back and forth if it cannot turn on the spot.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::course::planar_noise;
use super::cover::placed;
use super::pose::Pose;
use super::schedule::Trip;
use crate::geometry::{bearing_vector, shifted};
use crate::problem::{Limit, Problem, Role};
use crate::tuning::station::{CROWD_RADII, FREE_SWAY, RATE_SHARE, ROOM_SHARE, TOLERANCE_SHARE};

/// Adds sways to a robot's `poses` where it needs them, and returns the limits that hold it to them.
pub(super) fn keep(problem: &Problem, trip: &Trip, poses: &mut [Pose]) -> Vec<Limit> {
    let profile = &trip.traveller.profile;
    let noise = planar_noise(problem, profile.robot);
    let mut limits = Vec::new();
    let stands = stands(poses);
    // Without a reason to hurry, the game turns a stand into a slower drive.
    let idle = stands.first() == Some(&(0..poses.len()));
    if profile.pace.sideways > 0.0 || !(idle || profile.robot.hurries()) {
        return limits;
    }
    for stand in stands {
        let at_goal = stand.end == poses.len() && trip.arrives;
        if noise * stand.len() as f64 > room(problem, trip, poses[stand.start], at_goal) {
            sway(problem, trip, poses, stand, &mut limits);
        }
    }
    limits
}

/// The runs of steps in which a robot stays in one place and heading.
fn stands(poses: &[Pose]) -> Vec<Range<usize>> {
    let mut first = 0;
    let span = |run: &[Pose]| {
        first += run.len();
        first - run.len()..first
    };
    poses
        .chunk_by(|a, b| a == b)
        .map(span)
        .filter(|run| run.len() > 4)
        .collect()
}

/// How far a robot's tube may grow in a pose.
fn room(problem: &Problem, trip: &Trip, pose: Pose, at_goal: bool) -> f64 {
    let (profile, walls) = (&trip.traveller.profile, &trip.traveller.map.walls);
    let gaps =
        placed(&profile.cover.discs, pose).map(|(centre, radius)| (walls.gap(centre), radius));
    let mut room = gaps
        .filter(|(gap, _)| *gap < walls.reach)
        .map(|(gap, radius)| gap - radius)
        .fold(f64::MAX, f64::min);
    if problem.robots.len() > 1 {
        room = room.min(CROWD_RADII * profile.girth);
    }
    let goal = profile.robot.goal.as_ref().filter(|_| at_goal);
    let tolerances = profile
        .robot
        .system
        .position
        .iter()
        .filter_map(|&k| goal?.tolerances[k]);
    ROOM_SHARE * tolerances.fold(room, f64::min)
}

fn sway(
    problem: &Problem,
    trip: &Trip,
    poses: &mut [Pose],
    stand: Range<usize>,
    limits: &mut Vec<Limit>,
) {
    let (profile, centre) = (&trip.traveller.profile, poses[stand.start]);
    let (robot, pace, facing) = (profile.robot, profile.pace, bearing_vector(centre.heading));
    let goal = robot
        .goal
        .as_ref()
        .filter(|_| stand.end == poses.len() && trip.arrives);
    let tolerance = |k: usize| {
        goal.filter(|goal| goal.judged.contains(&k))
            .map(|goal| TOLERANCE_SHARE * robot.tolerance(goal, k))
    };
    let turning = robot.system.heading.filter(|_| pace.spin > 0.0);
    let axis = usize::from(facing[1].abs() > facing[0].abs());
    let component = turning.unwrap_or(robot.system.position[axis]);
    let (free, rate, ramp) = match turning {
        Some(_) if profile.cover.is_round() => (FREE_SWAY, pace.spin, profile.gait.steering),
        Some(_) => (
            FREE_SWAY * 0.5 * profile.girth / robot.radius,
            pace.spin,
            profile.gait.steering,
        ),
        None => (0.5 * profile.girth, pace.backward, profile.gait.speeding),
    };
    let amplitude = tolerance(component).map_or(free, |most| most.min(free));
    // A rate that is a state has a tolerance too.
    let slowest = robot.system.speeds.iter().filter_map(|&k| tolerance(k));
    let speed = slowest
        .filter(|_| ramp > 0.0)
        .fold(RATE_SHARE * rate, f64::min);
    let frequency = (speed / amplitude).min((RATE_SHARE * rate / ramp / amplitude).sqrt());
    let quarter = (FRAC_PI_2 / frequency / problem.dt)
        .ceil()
        .clamp(1.0, stand.len() as f64) as usize;

    for k in 0..(stand.len() - 2) / (2 * quarter) * 2 * quarter {
        let (t, offset) = (
            stand.start + k,
            amplitude * libm::sin(FRAC_PI_2 * k as f64 / quarter as f64),
        );
        match turning {
            Some(_) => poses[t].heading += offset,
            None => poses[t].at = shifted(centre.at, offset, facing),
        }
        if k % (2 * quarter) == quarter {
            let (middle, sign) = if turning.is_some() {
                (centre.heading, 1.0)
            } else {
                (centre.at[axis], facing[axis])
            };
            let peak = 0.95 * offset * sign;
            let bounds = if peak > 0.0 {
                [middle + peak, f64::INFINITY]
            } else {
                [f64::NEG_INFINITY, middle + peak]
            };
            limits.push(Limit {
                component,
                bounds,
                steps: t..t + 1,
                role: Role::Guide,
            });
        }
    }
}
