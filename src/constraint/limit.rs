//! Bounds on states and inputs: the nominal value plus or minus the tube.

use super::{Exact, Margins, Scene};
use crate::plan::ConstraintKind::Limit;
use crate::problem::Role;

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
        }
    }
}
