//! Rows for ending at rest.

use super::{Key, Rows, Scene, clearance};
use crate::constraint::rest::{later_passes, nearness};
use crate::limits::{INPUTS, STATES};
use crate::plan::ConstraintKind::Rest;
use crate::problem::NEAR_REST;

/// Obstacles that pass after the plan get rows if they come `within` this distance.
pub(super) fn rows(scene: Scene, within: f64, rows: &mut Rows) {
    let Some(mut components) = nearness(scene).map(|it| it.components) else {
        return;
    };
    let (me, last) = (scene.me, scene.problem.steps);
    components.sort_by_key(|component| component.0);
    for (k, sides) in components {
        for (side, slope) in [1.0, -1.0].into_iter().enumerate() {
            rows.entry(me.path.held_index(last, k), slope, 0.0);
            rows.close(
                Key::new(Rest, k, last, side),
                sides[side],
                2.0 * NEAR_REST,
                None,
            )
            .tightened = false;
        }
    }
    for (index, part) in scene.problem.parts_for(me.robot).iter().enumerate() {
        let passes = later_passes(scene, part).take(Key::SIDES);
        for (leg, (normal, margin, _)) in passes.enumerate() {
            if margin <= within {
                rows.stage_entries(last * me.path.width, &me.components(&normal), 1.0, 0.0);
                rows.close(
                    Key::new(Rest, STATES + INPUTS + index, last, leg),
                    margin,
                    clearance::unit_of(me.robot),
                    None,
                );
            }
        }
    }
}
