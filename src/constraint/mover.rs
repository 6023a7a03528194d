//! Clearance from all that a mover can reach, in each step in which the robot may be moving.
//!
//! The reach's radius is convex in time, so a plane that parts the two at both ends of a step does so
//! all through it.

use std::iter::once;

use super::body::{self, Solid};
use super::clearance::{self, Hazard};
use super::obstacle::Passage;
use super::{Exact, Margins, Scene, Supports};
use crate::geometry::{between, difference, direction, distance, ground, length, nearest_share};
use crate::plan::ConstraintKind::Mover;
use crate::problem::Speedometer;
use crate::tube::UNBOUNDED;

/// For each step, whether the robot may be moving on the way to the next. The last is as the one before.
pub(crate) fn moving_steps<S: Supports>(Scene { problem, me, .. }: Scene<S>) -> Vec<bool> {
    let (mut speedometer, path, tube) = (Speedometer::new(me.robot), me.path, me.tube);
    let mut moving: Vec<bool> = (0..problem.steps)
        .map(|t| {
            let range = |k: usize| {
                let ends = [t, t + usize::from(k < path.n)]
                    .map(|t| (path.stage(t)[k], tube.bounds.stage(t)[k]));
                let beyond = |side: f64| match k < path.n && !tube.arcs.is_empty() {
                    true => tube
                        .arcs
                        .along(t, [(k, side)])
                        .min(tube.arcs.overshoot(t, k)),
                    false => 0.0,
                };
                let [low, high] = [-1.0, 1.0].map(|side| {
                    ends.iter()
                        .map(|(value, bound)| side * value + bound)
                        .fold(f64::MIN, f64::max)
                        + beyond(side)
                });
                [-low, high]
            };
            speedometer.may_move(
                (0..path.width).map(range),
                [t, t + 1].map(|t| t as f64 * problem.dt),
            )
        })
        .collect();
    moving.extend(moving.last().copied());
    moving
}

/// The subject is the index of the mover.
pub(super) fn prove(scene: Scene<Exact>, margins: &mut Margins) {
    let Scene { problem, me, .. } = scene;
    let movers = &problem.movers;
    if movers.reports.is_empty() || !me.robot.system.has_body() {
        return;
    }
    let moving = moving_steps(scene);
    for (index, steps) in me
        .footprint
        .visits(&movers.parts.index, scene.ample_gap())
        .each()
    {
        let part = &movers.parts[index];
        let (passage, recorder) = (
            Passage { me, part },
            &mut margins.open(Mover, part.obstacle),
        );
        let steps = steps.filter(|&t| moving[t] && part.exists(t));
        match me.robot.shaped {
            true => body::prove(
                scene,
                once(Solid::Obstacle(part)),
                steps,
                |t, end| passage.rough_margin(t, end),
                recorder,
            ),
            false => clearance::prove(scene, &passage, steps, recorder),
        }
    }
    let seconds = me.tube.stop.as_ref().map_or(0.0, |it| it.moving_for);
    for (index, mover) in movers.reports.iter().enumerate().filter(|_| seconds > 0.0) {
        // The last tube holds the way to the stop.
        let (last, at) = (problem.steps, ground(me.place(problem.steps)));
        let times = [0.0, seconds.min(UNBOUNDED)].map(|more| last as f64 * problem.dt + more);
        let reach = mover.tightest(times[1]);
        let [from, to] = times.map(|time| reach.centre(time));
        let nearest = between(from, to, nearest_share(from, to, at));
        let normal = direction(difference(at, nearest)).unwrap_or([1.0, 0.0]);
        let taken =
            me.robot.radius + me.reach(last, &normal) + mover.radius + reach.radius(times[1]);
        let is_endless =
            seconds >= UNBOUNDED && (from != to || reach.radius(times[1]) > reach.radius(times[0]));
        let margin = if is_endless {
            -UNBOUNDED
        } else {
            distance(at, nearest) - taken
        };
        margins
            .open(Mover, index)
            .record(last, margin, 1.0 + length(at) + length(to) + taken);
    }
}
