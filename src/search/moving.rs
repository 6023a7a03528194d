//! Movers and moving obstacles as traffic. Their times are on the tracks' clock, which is `lead` behind the plan's.

use super::cover::discs_of;
use super::traffic::Leg;
use crate::geometry::{distance, length};
use crate::problem::{Part, Problem};
use crate::scenario::{Mover, Obstacle};
use crate::tuning::schedule::{MOVER_LEGS, WIDEST_REACH};

/// Those of all movers and moving obstacles, under one `owner`.
pub(super) fn legs(problem: &Problem, owner: usize, lead: f64) -> Vec<Leg> {
    let movers = problem.movers.reports.iter();
    let parts = problem.parts.iter().filter(|part| part.moves());
    movers
        .flat_map(|mover| of_mover(problem, mover, owner, lead))
        .chain(parts.flat_map(|part| of_part(problem, part, owner, lead)))
        .collect()
}

/// Its reach, until that has grown too wide to plan round.
fn of_mover(problem: &Problem, mover: &Mover, owner: usize, lead: f64) -> Vec<Leg> {
    let span = problem.steps as f64 * problem.dt / MOVER_LEGS as f64;
    let leg = |k: usize| {
        let times = [k, k + 1].map(|it| it as f64 * span);
        let reach = mover.tightest(times[1]);
        Leg {
            owner,
            times: times.map(|it| it - lead),
            ends: times.map(|it| reach.centre(it)),
            radius: mover.radius + reach.radius(times[1]),
            heights: [0.0; 2],
            half_height: f32::INFINITY,
        }
    };
    let widest = WIDEST_REACH * (mover.radius + problem.largest_radius);
    let is_narrow = |it: &Leg| it.radius.max(distance(it.ends[0], it.ends[1])) < widest;
    (0..MOVER_LEGS).map(leg).take_while(is_narrow).collect()
}

/// A row of discs, for as long as it exists.
fn of_part(problem: &Problem, part: &Part, owner: usize, lead: f64) -> Vec<Leg> {
    let obstacle = &problem.scenario.obstacles[part.obstacle];
    let (centres, radius) = discs_of(part);
    let (middle, half_height) = match part.volume.as_ref().map(|it| it.bounds[2]) {
        // The discs are balls, and so reach higher by their radius.
        Some([low, high]) => (
            low.midpoint(high),
            (0.5 * (high - low) - 0.5 * radius).max(0.0),
        ),
        None => (0.0, f64::INFINITY),
    };
    let mut legs = Vec::new();
    for span in key_times(obstacle).windows(2) {
        let early = span[0];
        let late = if span[1].is_finite() { span[1] } else { early };
        for &centre in &centres {
            let at = |time: f64| obstacle.placed(centre, time);
            let swing = (obstacle.turn(late) - obstacle.turn(early)).abs() * length(centre);
            // Short legs are in few buckets.
            let count = ((distance(at(early), at(late)) + swing) / (2.0 * radius))
                .clamp(1.0, 1000.0)
                .ceil() as usize;
            let time = |k: usize| match k == count {
                true => span[1],
                false => early + (late - early) * k as f64 / count as f64,
            };
            let leg = |k| Leg {
                owner,
                times: [time(k) - lead, time(k + 1) - lead],
                ends: [at(time(k)), at(time(k + 1))],
                radius,
                heights: [middle as f32; 2],
                half_height: half_height as f32,
            };
            let is_short = |it: &Leg| distance(it.ends[0], it.ends[1]) < 8.0 * radius;
            legs.extend((0..count).map(leg).filter(is_short));
        }
    }
    legs
}

/// From the plan's start on: when it appears, passes each key of its path, and leaves. None if it has left.
fn key_times(obstacle: &Obstacle) -> Vec<f64> {
    let ([from, until], path) = (obstacle.span(), obstacle.path());
    let first = from.max(0.0);
    if first > until {
        return Vec::new();
    }
    let keys = path.iter().map(|key| key.time);
    let keys = keys.filter(|&time| first < time && time < until);
    [first].into_iter().chain(keys).chain([until]).collect()
}
