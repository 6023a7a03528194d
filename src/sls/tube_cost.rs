//! What a tube costs its robot, and which of its columns are to blame for its width.

use crate::problem::Robot;
use crate::simd::{LANES, Lanes, SimdBase, total, vectorized, with_shape};
use crate::tube::{Tube, UNBOUNDED};

/// H(Φ): the robot's feedback weights on the squares of every Φ(t, j) Dⱼ.
pub(crate) fn tube_cost(tube: &Tube, robot: &Robot) -> f64 {
    if let Some(variances) = tube.variances() {
        let stage = |t: usize| {
            let pairs = weights_at(robot, t, variances.steps())
                .iter()
                .zip(variances.stage(t));
            pairs
                .map(|(weight, variance)| weight * variance)
                .sum::<f64>()
        };
        return (0..=variances.steps())
            .filter(|&t| tube.has_response(t))
            .map(stage)
            .sum();
    }
    let mut sum = [0.0; LANES];
    for_costs(tube, robot, |_, _, costs| {
        (0..LANES).for_each(|j| sum[j] += costs[j])
    });
    vectorized!(simd => total(Lanes(sum).load(simd)))
}

#[inline(always)]
fn weights_at(robot: &Robot, t: usize, steps: usize) -> &[f64] {
    if t < steps {
        &robot.feedback
    } else {
        &robot.terminal_feedback
    }
}

/// Each column's share of H in an exact tube, for each source.
pub(super) fn column_costs(tube: &Tube, robot: &Robot) -> [Vec<f64>; 2] {
    let mut sums = [(); 2].map(|()| vec![0.0; (tube.bounds.steps() / LANES + 1) * LANES]);
    for_costs(tube, robot, |source, block, costs| {
        (0..LANES).for_each(|j| sums[source][block * LANES + j] += costs[j])
    });
    sums
}

/// Calls `visit` with the source, the block of columns and the costs of each row of Φ.
#[inline(always)]
fn for_costs(tube: &Tube, robot: &Robot, mut visit: impl FnMut(usize, usize, [f64; LANES])) {
    let steps = tube.bounds.steps();
    vectorized!(simd => with_shape!(robot.system.shape(), |(n, _)| for source in 0..tube.source_count() {
        let (response, disturbance) = tube.source(source);
        for t in (0..=steps).filter(|&t| tube.has_response(t)) {
            let weights = weights_at(robot, t, steps);
            for block in 0..=t / LANES {
                for (k, &weight) in weights.iter().enumerate() {
                    let row = &response.block(t, block)[k * n..][..n];
                    visit(source, block, (disturbance.fold_noise(simd, row, block, true) * weight).to_array());
                }
            }
        }
    }));
}

/// Appends each column's share of sₜ(c), in blocks of lanes, source by source.
pub(super) fn column_reaches(tube: &Tube, t: usize, c: &[(usize, f64)], out: &mut Vec<Lanes>) {
    if !tube.has_response(t) {
        out.extend((0..=t / LANES).map(|_| Lanes([UNBOUNDED; LANES])));
        return;
    }
    vectorized!(simd => tube.reaches(simd, t, c, #[inline(always)] |_, reach| out.push(Lanes(reach.to_array()))));
}

/// Adds `price` times each column's share of sₜ(c) to its entry in `prices`, as far as the window goes.
pub(super) fn price_window(
    tube: &Tube,
    t: usize,
    c: &[(usize, f64)],
    price: f64,
    prices: &mut [f64],
) {
    if prices.is_empty() || !tube.has_response(t) {
        return;
    }
    let mut last = None;
    vectorized!(simd => tube.reaches(simd, t, c, #[inline(always)] |block, reach| {
        // The blocks begin again with the measurements, whose errors the path does not change.
        if last < Some(block) {
            last = Some(block);
            let pairs = prices[block * LANES..].iter_mut().zip(reach.to_array());
            pairs.for_each(|(slot, reach)| *slot += price * reach);
        }
    }));
}
