//! Waypoints with `within`, and goal regions: the planned depth in the zone, less the length of the
//! largest error. A distance changes by no more than the place does.

use super::{Exact, Margins, Scene};
use crate::plan::ConstraintKind;

/// The subject is the index of a waypoint, or their number for the goal.
pub(super) fn prove(Scene { me, .. }: Scene<Exact>, margins: &mut Margins) {
    for (subject, target) in me.robot.targets().enumerate() {
        if let Some(zone) = &target.zone {
            let (state, bounds) = (
                me.path.state(target.step),
                me.tube.bounds.stage(target.step),
            );
            let margin = zone.depth(state) - zone.reach(bounds);
            margins.open(ConstraintKind::Goal, subject).record(
                target.step,
                margin,
                1.0 + zone.magnitude(state),
            );
        }
    }
}
