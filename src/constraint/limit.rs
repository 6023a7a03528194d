//! Bounds on states and inputs: the nominal value plus or minus the tube, and for a state
//! along its arc from step to step.

use super::{Exact, Margins, Scene};
use crate::plan::ConstraintKind::Limit;
use crate::problem::Role;
use crate::tube::least_on_arc;

pub(super) fn prove(Scene { me, .. }: Scene<Exact>, margins: &mut Margins) {
    for (subject, limit) in me.robot.limits.iter().enumerate() {
        let mut recorder = margins.open(Limit, subject);
        for t in limit.steps.clone() {
            let index = t * me.path.width + limit.component;
            let (value, tube) = (me.path.values[index], me.tube.bounds.values[index]);
            // Without a tube the comparison is exact, so a robot may start on its limit.
            let exact = tube == 0.0 && !matches!(limit.role, Role::Goal { .. });
            let size = if exact { 0.0 } else { value.abs() + tube };
            let [low, high] = limit.room(value);
            recorder.record(t, low.min(high) - tube, size);
            if limit.component < me.path.n && t > limit.steps.start {
                let earlier = index - me.path.width;
                let (before, earlier_tube) =
                    (me.path.values[earlier], me.tube.bounds.values[earlier]);
                for (side, outward) in [-1.0, 1.0].into_iter().enumerate() {
                    let sag = me.tube.arcs.along(t - 1, [(limit.component, outward)]);
                    let ends = [
                        limit.room(before)[side] - earlier_tube,
                        [low, high][side] - tube,
                    ];
                    if sag > 0.0 && limit.bounds[side].is_finite() {
                        let beyond = me.tube.arcs.overshoot(t - 1, limit.component);
                        let least = least_on_arc(ends, sag).max(ends[0].min(ends[1]) - beyond);
                        recorder.record(t, least, size + sag);
                    }
                }
            }
        }
    }
}
