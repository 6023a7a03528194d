//! What a robot does between its steps, and after the last.

use super::plant::Plant;
use super::typed::by_lane;
use crate::expression::{BATCH, Batch, Scalar};
use crate::problem::{Rest, Robot};

/// The pieces in which a step of a continuous scene is integrated and judged.
pub(super) const SUBSTEPS: usize = 8;

/// Appends the flow's departure from its own chord after each substep from `slots` but the last.
pub(super) fn append_arc(plant: &Plant, slots: &[Batch], n: usize, arcs: &mut Vec<Batch>) {
    let (first, mut at, mut next) = (arcs.len(), slots.to_vec(), slots[..n].to_vec());
    for _ in 0..SUBSTEPS {
        plant.advance(&mut at, &mut next, 1.0 / SUBSTEPS as f64);
        arcs.extend_from_slice(&next);
    }
    arcs.truncate(arcs.len() - n);
    for (index, state) in arcs[first..].iter_mut().enumerate() {
        let (share, k) = ((index / n + 1) as f64 / SUBSTEPS as f64, index % n);
        *state = by_lane(|lane| {
            state.0[lane] - slots[k].0[lane] - share * (next[k].0[lane] - slots[k].0[lane])
        });
    }
}

/// How far each state moves if the robot keeps its last rates for all of its stop time.
pub(super) fn stop(
    plant: &Plant,
    (robot, rest): (&Robot, &Rest),
    planned: &[f64],
    slots: &[Batch],
) -> Vec<Batch> {
    let (standing, n) = (rest.standing(robot, planned), robot.system.n);
    let times: [f64; BATCH] = std::array::from_fn(|lane| {
        rest.stop_time(&standing, |k| (slots[k].0[lane] - standing.stage[k]).abs())
    });
    let inputs: Vec<_> = standing.stage[n..]
        .iter()
        .map(|&value| Batch::constant(value))
        .collect();
    let rates = plant.rates_under(slots, &inputs);
    let travel = |k: usize| {
        by_lane(|lane| {
            if rest.pose.contains(&k) {
                times[lane] * rates[k].0[lane]
            } else {
                0.0
            }
        })
    };
    (0..n).map(travel).collect()
}

/// One robot's stages at the ends of each substep, given its two `stages` and the step's `arc`.
pub(super) fn waypoints(stages: &[Batch], arc: &[Batch]) -> Vec<Batch> {
    let ((from, to), n) = (
        stages.split_at(stages.len() / 2),
        arc.len() / (SUBSTEPS - 1),
    );
    let mut all = from.to_vec();
    for (index, departures) in arc.chunks_exact(n).enumerate() {
        let share = (index + 1) as f64 / SUBSTEPS as f64;
        all.extend((0..n).map(|k| {
            by_lane(|lane| {
                from[k].0[lane] + share * (to[k].0[lane] - from[k].0[lane]) + departures[k].0[lane]
            })
        }));
        all.extend_from_slice(&from[n..]);
    }
    all.extend_from_slice(to);
    all
}

/// One robot's last `stage`, and twice the stage in which it stands after its `stop`.
pub(super) fn afterwards(stage: &[Batch], stop: &[Batch]) -> Vec<Batch> {
    let mut standing = stage.to_vec();
    standing
        .iter_mut()
        .zip(stop)
        .for_each(|(state, travel)| *state = state.plus(*travel));
    [stage, &standing, &standing].concat()
}
