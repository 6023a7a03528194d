//! The pair costs as a quadratic that touches them at the current path and lies above them.

use super::Task;
use super::objective::Surrogate;
use crate::constraint::Footprint;
use crate::geometry::{difference, ground, length};

pub(super) fn expand(task: Task, footprint: &Footprint, into: &mut Surrogate) {
    let (me, width) = (task.robot, task.robot.system.width());
    for other in task
        .robots
        .iter()
        .filter(|other| other.robot.index != me.index)
    {
        let price = task.problem.distance_price(me.index, other.robot.index);
        if price == 0.0 {
            continue;
        }
        let stages = into
            .slopes
            .chunks_exact_mut(width)
            .zip(into.bends.chunks_exact_mut(width));
        let places = footprint.places.iter().zip(&other.footprint.places);
        for ((slopes, bends), (&mine, &theirs)) in stages.zip(places) {
            let offset = ground(difference(mine, theirs));
            let stiffness = match task.problem.pair_costs.power {
                1 => price / length(offset).max(1e-6),
                _ => 2.0 * price,
            };
            for (&axis, offset) in me.system.position.iter().zip(offset) {
                slopes[axis] += stiffness * offset;
                bends[axis] += stiffness.max(0.0);
            }
        }
    }
}
