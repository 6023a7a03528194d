//! Bounds on states and inputs: the nominal value plus or minus the tube.

use super::{Key, Ledger, Rows, Scene};
use crate::plan::ConstraintKind::Limit;

/// The direction in which the margin to the low and to the high bound grows.
const SLOPES: [f64; 2] = [1.0, -1.0];

/// Appends the rows whose margin is less than `within` times the range of their limit.
pub(crate) fn rows(Scene { me, .. }: Scene, within: f64, rows: &mut Rows) {
    for (subject, limit) in me.robot.limits.iter().enumerate() {
        let range = limit.bounds[1] - limit.bounds[0];
        let first_movable = usize::from(limit.component < me.path.n);
        for t in limit.steps.start.max(first_movable)..limit.steps.end {
            let index = t * me.path.width + limit.component;
            let (value, tube) = (me.path.values[index], me.tube.bounds.values[index]);
            for (side, (bound, slope)) in limit.bounds.into_iter().zip(SLOPES).enumerate() {
                let margin = slope * (value - bound) - tube;
                if margin < within * range {
                    // A tube that nearly fills its limit leaves little room to back off in.
                    let unit = (range - 2.0 * tube).max(0.05 * range).min(1.0);
                    rows.entry(index, slope, 0.0);
                    rows.close(Key::new(Limit, subject, t, side), margin, unit, None);
                }
            }
        }
    }
}

pub(super) fn prove(Scene { me, .. }: Scene, ledger: &mut Ledger) {
    for (subject, limit) in me.robot.limits.iter().enumerate() {
        let mut account = ledger.open(Limit, subject);
        for t in limit.steps.clone() {
            let index = t * me.path.width + limit.component;
            let (value, tube) = (me.path.values[index], me.tube.bounds.values[index]);
            // Without a tube the comparison is exact, so a robot may start on its limit.
            let size = if tube == 0.0 { 0.0 } else { value.abs() + tube };
            let room = (value - limit.bounds[0]).min(limit.bounds[1] - value);
            account.record(t, room - tube, size);
        }
    }
}
