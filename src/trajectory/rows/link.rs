//! Rows that keep a leader in its follower's range and sight.

use super::{Key, Rows, Scene};
use crate::constraint::proximity::leashes;
use crate::constraint::sight::cones;
use crate::geometry::length;
use crate::plan::ConstraintKind::{Proximity, Sight};

pub(super) fn proximity_rows(scene: Scene, rows: &mut Rows) {
    for leash in leashes(scene) {
        let follows = leash.robots[0].robot.index == scene.me.robot.index;
        let partner = leash.robots[usize::from(follows)].robot.index;
        let unit = 0.25 * leash.length;
        for t in 1..=scene.problem.steps {
            let (distance, along) = leash.span(t);
            let (sign, bend) = (if follows { 1.0 } else { -1.0 }, 1.0 / distance.max(unit));
            for (&axis, slope) in scene.me.robot.system.position.iter().zip(along) {
                rows.entry(t * scene.me.path.width + axis, sign * slope, bend);
            }
            let key = Key::new(Proximity, leash.subject, t, 0);
            rows.close(key, leash.margin(t, 0.1 * unit), unit, Some(partner));
        }
    }
}

pub(super) fn sight_rows(scene: Scene, rows: &mut Rows) {
    let me = scene.me;
    for cone in cones(scene) {
        let follows = cone.follower.robot.index == me.robot.index;
        let partner = if follows { cone.leader } else { cone.follower }
            .robot
            .index;
        let unit = (cone.follower.robot.radius + cone.leader.robot.radius).max(1e-3);
        for t in 1..=scene.problem.steps {
            let (first, distance) = (t * me.path.width, length(cone.offset(t)).max(unit));
            for (index, side) in cone.sides(t, 0.1 * unit).enumerate() {
                if follows {
                    // Heading and position curve the margin only together.
                    rows.stage_entries(first, &side.slopes[..2], 1.0, 1.0 / distance);
                    rows.stage_entries(first, &side.slopes[2..], 1.0, distance);
                } else {
                    rows.stage_entries(first, &me.components(&side.normal), 1.0, 0.0);
                }
                let key = Key::new(Sight, cone.subject, t, index);
                rows.close(key, side.margin, unit, Some(partner));
            }
        }
    }
}
