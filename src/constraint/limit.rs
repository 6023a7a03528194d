//! Bounds on states and inputs: the nominal value plus or minus the tube.

use super::{Key, Ledger, Rows, Scene};
use crate::certificate::Tube;
use crate::dynamics::Path;
use crate::plan::ConstraintKind::Limit;
use crate::problem;

/// The direction in which the margin to the low and to the high bound grows.
const SLOPES: [f64; 2] = [1.0, -1.0];

/// A bound is near if its margin is less than this share of the limit's range.
const NEAR: f64 = 0.2;

/// Calls `visit` with the step, the index in the path and the margins to both bounds of each value
/// of a limit that the robot can change.
#[inline(always)]
fn for_margins(
    limit: &problem::Limit,
    (path, tube): (&Path, &Tube),
    mut visit: impl FnMut(usize, usize, [f64; 2]),
) {
    let first_movable = usize::from(limit.component < path.n);
    for t in limit.steps.start.max(first_movable)..limit.steps.end {
        let index = t * path.width + limit.component;
        let (value, tube) = (path.values[index], tube.bounds.values[index]);
        visit(
            t,
            index,
            [
                value - limit.bounds[0] - tube,
                limit.bounds[1] - value - tube,
            ],
        );
    }
}

/// Appends the rows of the near bounds, and for each limit that wants `all`, of the far ones too.
pub(crate) fn rows(Scene { me, .. }: Scene, all: &[bool], rows: &mut Rows) {
    for (subject, (limit, &all)) in me.robot.limits.iter().zip(all).enumerate() {
        let range = limit.bounds[1] - limit.bounds[0];
        let within = if all { f64::INFINITY } else { NEAR * range };
        for_margins(limit, (me.path, me.tube), |t, index, margins| {
            for side in 0..2 {
                if margins[side] < within {
                    // A tube that nearly fills its limit leaves little room to back off in.
                    let free = range - 2.0 * me.tube.bounds.values[index];
                    let unit = free.max(0.05 * range).min(1.0);
                    rows.entry(index, SLOPES[side], 0.0);
                    rows.close(Key::new(Limit, subject, t, side), margins[side], unit, None);
                }
            }
        });
    }
}

/// The least margin that a `change` of the path leaves to a far bound, where 1 is just near.
pub(crate) fn far_room(limit: &problem::Limit, plan: (&Path, &Tube), change: &[f64]) -> f64 {
    let (near, mut least) = (NEAR * (limit.bounds[1] - limit.bounds[0]), f64::MAX);
    for_margins(limit, plan, |_, index, margins| {
        for (margin, slope) in margins.into_iter().zip(SLOPES) {
            let left = margin + slope * change[index];
            if margin >= near && left < least {
                least = left;
            }
        }
    });
    if near.is_finite() {
        least / near
    } else {
        f64::INFINITY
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
