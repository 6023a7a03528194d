//! Rows for the bounds on states and inputs.

use super::{Key, Rows, Scene};
use crate::dynamics::Path;
use crate::plan::ConstraintKind::Limit;
use crate::problem;
use crate::tube::Tube;
use crate::tuning::trajectory::NEAR_LIMIT;

/// The direction in which the margin to the low and to the high bound grows.
const SLOPES: [f64; 2] = [1.0, -1.0];

/// One state of the nominal path must change in one step by at least so much, in that direction.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pin {
    pub step: usize,
    pub component: usize,
    pub change: f64,
    /// A change that would be large.
    pub unit: f64,
}

/// Calls `visit` with the step, the index in the path and the margins to both bounds of each value
/// of a limit that the robot can change.
#[inline(always)]
fn for_margins(
    limit: &problem::Limit,
    path: &Path,
    tube: &Tube,
    mut visit: impl FnMut(usize, usize, [f64; 2]),
) {
    let first_movable = usize::from(limit.component < path.n);
    let on_arcs = limit.component < path.n && !tube.arcs.is_empty();
    for t in limit.steps.start.max(first_movable)..limit.steps.end {
        let index = t * path.width + limit.component;
        let mut margins = limit
            .room(path.values[index])
            .map(|room| room - tube.bounds.values[index]);
        if on_arcs {
            let arcs = t.saturating_sub(1).max(limit.steps.start)..(t + 1).min(limit.steps.end - 1);
            for (margin, slope) in margins.iter_mut().zip(SLOPES) {
                *margin -= arcs
                    .clone()
                    .map(|t| {
                        let sag = tube.arcs.along(t, [(limit.component, -slope)]);
                        sag.min(tube.arcs.overshoot(t, limit.component))
                    })
                    .fold(0.0, f64::max);
            }
        }
        visit(t, index, margins);
    }
}

/// Appends the rows of the near bounds, and for each limit that wants `all`, of the far ones too.
pub(crate) fn rows(Scene { me, .. }: Scene, all: &[bool], rows: &mut Rows) {
    for (subject, (limit, &all)) in me.robot.limits.iter().zip(all).enumerate() {
        let range = limit.bounds[1] - limit.bounds[0];
        let within = if all {
            f64::INFINITY
        } else {
            NEAR_LIMIT * range
        };
        for_margins(limit, me.path, me.tube, |t, index, margins| {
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

/// Appends a row for each pin. They count as one more limit.
pub(crate) fn pin_rows(Scene { me, .. }: Scene, pins: &[Pin], rows: &mut Rows) {
    for &Pin {
        step,
        component,
        change,
        unit,
    } in pins
    {
        let ([from, to], side) = (
            [step, step + 1].map(|t| t * me.path.width + component),
            change.signum(),
        );
        rows.entry(from, -side, 0.0);
        rows.entry(to, side, 0.0);
        let margin = side * (me.path.values[to] - me.path.values[from] - change);
        let row = rows.close(
            Key::new(Limit, me.robot.limits.len(), step, 0),
            margin,
            unit,
            None,
        );
        (row.tightened, row.required) = (false, false);
    }
}

/// The least margin that a `change` of the path leaves to a far bound, where 1 is just near.
pub(crate) fn far_room(limit: &problem::Limit, path: &Path, tube: &Tube, change: &[f64]) -> f64 {
    let (near, mut least) = (NEAR_LIMIT * (limit.bounds[1] - limit.bounds[0]), f64::MAX);
    for_margins(limit, path, tube, |_, index, margins| {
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
