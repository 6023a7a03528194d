//! Rows that keep a robot within reach of a waypoint, or in its goal region: one for each edge.

use super::{Key, Rows, Scene};
use crate::plan::ConstraintKind::Goal;
use crate::problem::Zone;

pub(super) fn rows(Scene { me, .. }: Scene, rows: &mut Rows) {
    for (subject, target) in me.robot.targets().enumerate().filter(|it| it.1.step > 0) {
        let (Some(zone), t) = (&target.zone, target.step) else {
            continue;
        };
        let reach = zone.reach(me.tube.bounds.stage(t));
        let (unit, bend) = match zone {
            Zone::Ball { radius, .. } => (radius.min(1.0), 1.0 / radius),
            Zone::Area(_) => ((2.0 * me.robot.girth).max(0.01), 0.0),
        };
        for (index, side) in zone
            .sides(me.path.state(t))
            .iter()
            .enumerate()
            .filter(|it| it.1.room.is_finite())
        {
            rows.stage_entries(t * me.path.width, &side.slopes, 1.0, bend);
            rows.close(
                Key::new(Goal, subject, t, index),
                side.room - reach,
                unit,
                None,
            );
        }
    }
}
