//! What a robot does between its steps, and after the last.

use super::plant::{Entry, Plant, disturb};
use super::typed::by_lane;
use crate::expression::{Batch, Scalar};

/// The straight legs in which a step of a continuous scene is judged.
pub(super) const LEGS: usize = 8;

/// How a robot gets from one step to the next.
#[derive(Clone, Copy)]
pub(super) enum Stepping {
    /// By the plan's own step, with the noise added at its end.
    Jump,
    /// The same, and its way with no noise is recorded.
    Arc,
    /// Where the equations lead, with the noise acting all the way, which is recorded.
    Flow,
}

impl Stepping {
    pub fn of(plant: &Plant, continuous: bool) -> Self {
        match (continuous, plant.discrete) {
            (false, _) => Self::Jump,
            (true, true) => Self::Arc,
            (true, false) => Self::Flow,
        }
    }

    /// Sets the `next` state after `slots` under the noise E w, and appends any record to `arcs`.
    pub fn advance(
        self,
        plant: &Plant,
        mut slots: Vec<Batch>,
        (matrix, w): (&[Entry], &[Batch]),
        next: &mut [Batch],
        arcs: &mut Vec<Batch>,
    ) {
        match self {
            Self::Flow => return follow(plant, &slots, w, next, arcs),
            Self::Arc => follow(plant, &slots, &[], next, arcs),
            Self::Jump => {}
        }
        plant.step(&mut slots, plant.substeps);
        next.copy_from_slice(&slots[..next.len()]);
        disturb(next, matrix, w);
    }
}

/// Follows the equations through a step from `slots`, with the noise `w` as a rate, and sets `next`.
/// Appends the way's departure from its own chord after each leg but the last.
fn follow(plant: &Plant, slots: &[Batch], w: &[Batch], next: &mut [Batch], arcs: &mut Vec<Batch>) {
    let (first, n, mut at) = (arcs.len(), next.len(), slots.to_vec());
    for _ in 0..LEGS {
        // At least four times as finely as the plan's own step.
        plant.integrate(
            &mut at,
            w,
            1.0 / LEGS as f64,
            plant.substeps.div_ceil(LEGS / 4),
        );
        arcs.extend_from_slice(&at[..n]);
    }
    next.copy_from_slice(&at[..n]);
    arcs.truncate(arcs.len() - n);
    for (index, state) in arcs[first..].iter_mut().enumerate() {
        let (share, k) = ((index / n + 1) as f64 / LEGS as f64, index % n);
        *state = by_lane(|lane| {
            state.0[lane] - slots[k].0[lane] - share * (next[k].0[lane] - slots[k].0[lane])
        });
    }
}

/// One robot's stages at the ends of each leg, given its two `stages` and the step's `arc`.
pub(super) fn waypoints(stages: &[Batch], arc: &[Batch]) -> Vec<Batch> {
    let ((from, to), n) = (stages.split_at(stages.len() / 2), arc.len() / (LEGS - 1));
    let mut all = from.to_vec();
    for (index, departures) in arc.chunks_exact(n).enumerate() {
        let share = (index + 1) as f64 / LEGS as f64;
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

/// One robot's last `stage`, then that stage moved to each of so many `places` of its `stop`, of `n`
/// states each, and to the last once more. It stays at the last that it has.
pub(super) fn afterwards(
    stage: &[Batch],
    (stop, n): (&[Batch], usize),
    places: usize,
) -> Vec<Batch> {
    let mut all = stage.repeat(places + 2);
    let travels = stop.chunks(n).chain(stop.rchunks(n).take(1).cycle());
    for (moved, travel) in all.chunks_mut(stage.len()).skip(1).zip(travels) {
        (moved.iter_mut().zip(travel)).for_each(|(state, travel)| *state = state.plus(*travel));
    }
    all
}
